"""Figures as PDF, SVG or PNG files for a paper. Kaleido, an optional extra, draws them."""

import asyncio
from collections.abc import Mapping
from pathlib import Path

from aw_core.errors import AWError
from aw_core.plots.export import PRINT, for_print
from aw_core.plots.style import Figure


def require_kaleido() -> None:
    """Refuse before any work is done, if images cannot be drawn."""
    try:
        from kaleido import Kaleido  # noqa: F401
    except ImportError:
        raise AWError(
            "PDF, SVG and PNG files need Kaleido 1.5 or later. Install it with "
            "'pip install \"kaleido>=1.5\"', or leave out --format to get HTML."
        ) from None


def write_images(figures: Mapping[Path, Figure]) -> None:
    """Write each figure in the format that its path's suffix names."""
    require_kaleido()
    from kaleido.errors import BrowserClosedError, BrowserFailedError, ChromeNotFoundError

    try:
        asyncio.run(_write(figures))
    except (BrowserClosedError, BrowserFailedError, ChromeNotFoundError):
        raise AWError(
            "Kaleido draws with Chrome or Chromium, and could start neither. Install one, or name "
            "it in the variable BROWSER_PATH, or leave out --format to get HTML."
        ) from None


async def _write(figures: Mapping[Path, Figure]) -> None:
    from kaleido import Kaleido

    size = {"width": PRINT["width"], "height": PRINT["height"]}
    # MathJax would be fetched from the network, and no label needs it.
    async with Kaleido(mathjax=False) as browser:
        for path, figure in figures.items():
            kind = path.suffix[1:]
            options = size | {"format": kind, "scale": 3 if kind == "png" else 1}
            path.write_bytes(await browser.calc_fig(for_print(figure), opts=options))
