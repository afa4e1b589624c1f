"""The `aw-explorer` command."""

import argparse
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from aw_ui import APP

_USAGE = """\
usage: aw-explorer [Streamlit flags]     start the app, on this computer only
       aw-explorer figures --out DIR     write the paper's figures as HTML and CSV,
                                         or with --format as pdf, svg or png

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

    threading.Thread(target=_warm_up, daemon=True).start()
    # Streamlit reads the theme and the address from .streamlit/config.toml beside the script.
    cli.main(["run", str(APP), *flags], prog_name="aw-explorer")


def _warm_up() -> None:
    from aw_ui.warm_up import background

    background.prepare()


def _figures(flags: list[str]) -> None:
    parser = argparse.ArgumentParser("aw-explorer figures", description="Write Figures 1 to 5.")
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="made if need be")
    parser.add_argument(
        "--format",
        choices=("html", "pdf", "svg", "png"),
        default="html",
        type=str.lower,
        help="all but html, the default, need Kaleido and give one file for each panel",
    )
    options = parser.parse_args(flags)

    from aw_core.errors import AWError
    from aw_ui.paper_figures.files import write_figures

    try:
        write_figures(options.out, options.format)
    except AWError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(
            f"Cannot write in {options.out}: {error.strerror}. Choose another folder with --out."
        )
