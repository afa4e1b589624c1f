"""A figure as CSV, as a web page that works offline, or as an image for a paper."""

import asyncio
import csv
import html
import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go

from aw_core.errors import AWError
from aw_core.models.sde import SDE
from aw_core.plots.style import DECORATION, Figure

_COLUMNS = ("chart", "series", "x", "y", "z", "error", "x_axis", "y_axis")

_PNG_SCALE = 3
"""Pixels to each of the layout's, which gives about 300 to the inch across a page of text."""

_PRINTED_AXIS = {"gridcolor": "#E6E6E6", "linecolor": "black", "showline": True, "ticks": "outside"}
PRINT: dict[str, Any] = {
    "width": 640,
    "height": 420,
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "template": {
        "layout": {
            "font": {"family": "Helvetica, Arial, sans-serif", "color": "black", "size": 14},
            "xaxis": _PRINTED_AXIS | {"automargin": True},
            "yaxis": _PRINTED_AXIS | {"automargin": True},
        }
    },
}
"""What a saved chart's layout is overwritten with, in the browser and by the command."""


def for_print(figure: Figure) -> dict[str, Any]:
    """A figure in print proportions, black on white."""
    parts = figure.to_dict()
    return {"data": parts["data"], "layout": parts["layout"] | PRINT}


def described(model: SDE) -> dict[str, Any]:
    """The arguments that make this model again."""
    formulas = {"drift": model.drift, "diffusion": model.diffusion}
    return formulas | {"x0": model.x0, "params": dict(model.params)}


def to_csv(figures: Mapping[str, Figure]) -> str:
    """Every point of some named figures, one to a row. `error` is an error bar's half-width."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for chart, figure in figures.items():
        axes = [_plain(figure.layout[axis].title.text) for axis in ("xaxis", "yaxis")]
        for trace in (trace for trace in figure.data if trace.meta != DECORATION):
            names = _plain(chart), _plain(trace.meta or trace.name)
            writer.writerows([*names, *row, *axes] for row in _rows(trace))
    return text.getvalue()


def to_html(title: str, caption: str, figures: Mapping[str, Figure]) -> str:
    """A page of named figures, with Plotly's script inside it."""
    # Left to itself, a figure takes Streamlit's template, whose colours are black elsewhere.
    charts = [
        f"<h2>{html.escape(name)}</h2>"
        + go.Figure(figure)
        .update_layout(template="plotly_white", height=420)
        .to_html(full_html=False, include_plotlyjs=index == 0, config={"displaylogo": False})
        for index, (name, figure) in enumerate(figures.items())
    ]
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{html.escape(title)}</title>'
        '<body style="font-family: sans-serif; max-width: 56rem; margin: 2rem auto">'
        f"<h1>{html.escape(title)}</h1><p>{html.escape(caption)}</p>{''.join(charts)}</body></html>"
    )


def _plain(label: str | None) -> str:
    """A label without tags, which a spreadsheet will not take for a formula."""
    text = re.sub(r"</?\w+>", "", (label or "").replace("<sub>", "_").replace("<sup>", "^"))
    text = html.unescape(text)
    return f"'{text}" if text[:1] in tuple("=+-@") else text


def _rows(trace: Any) -> Iterator[list[Any]]:
    if trace.type in ("heatmap", "contour"):
        for y, row in zip(trace.y, trace.z, strict=True):
            yield from (
                [x, y, "" if np.isnan(z) else z, ""] for x, z in zip(trace.x, row, strict=True)
            )
        return
    bars = [bar.array for bar in (trace.error_y, trace.error_x) if bar.array is not None]
    for x, y, error in zip(trace.x, trace.y, bars[0] if bars else [""] * len(trace.x), strict=True):
        # NaN marks a gap in a line, and is no point.
        if x == x and y == y:
            yield [x, y, "", error]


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
            options = size | {"format": kind, "scale": _PNG_SCALE if kind == "png" else 1}
            path.write_bytes(await browser.calc_fig(for_print(figure), opts=options))
