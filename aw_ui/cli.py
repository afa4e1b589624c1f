"""The `aw-explorer` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

_USAGE = """\
usage: aw-explorer [Streamlit flags]     start the app, on this computer only
       aw-explorer figures --out DIR     write the paper's figures as HTML and CSV

Useful flags: --server.port 8080, and --server.address 0.0.0.0 to let other computers in.
'streamlit run --help' lists them all."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Start the app, or write the figures."""
    match list(sys.argv[1:] if arguments is None else arguments):
        case ["figures", *flags]:
            _figures(flags)
        case ["-h" | "--help"]:
            print(_USAGE)
        case [word, *_] if not word.startswith("-"):
            sys.exit(f"aw-explorer has no command {word!r}.\n\n{_USAGE}")
        case flags:
            _serve(flags)


def _serve(flags: list[str]) -> None:
    from streamlit.web import cli

    # `app.py` is inside this package in a wheel, and beside it in a checkout.
    package = Path(__file__).resolve().parent
    folder = package / "_app" if (package / "_app").exists() else package.parent
    # Streamlit reads the theme and the address from .streamlit/config.toml beside the script.
    cli.main(["run", str(folder / "app.py"), *flags], prog_name="aw-explorer")


def _figures(flags: list[str]) -> None:
    parser = argparse.ArgumentParser("aw-explorer figures", description="Write Figures 1 to 5.")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="made if need be")
    folder = parser.parse_args(flags).out

    from aw_core.plots.export import to_csv, to_html
    from aw_core.plots.paper_figures import NUMBERS, paper_figure

    try:
        folder.mkdir(parents=True, exist_ok=True)
        for number in NUMBERS:
            print(f"Figure {number} of {len(NUMBERS)} ... ", end="", flush=True)
            figure, stem = paper_figure(number), folder / f"figure_{number}"
            caption = f"{figure.shows} What had to be inferred. {figure.inferred}"
            page = to_html(f"Figure {number}: {figure.title}", caption, figure.panels)
            stem.with_suffix(".html").write_text(page, "utf-8")
            stem.with_suffix(".csv").write_text(to_csv(figure.panels), "utf-8")
            print(f"{stem}.html and .csv")
    except OSError as error:
        sys.exit(f"Cannot write in {folder}: {error.strerror}. Choose another folder with --out.")
