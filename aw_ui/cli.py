"""The `aw-explorer` command."""

import argparse
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from aw_ui import APP

_USAGE = """\
usage: aw-explorer [Streamlit flags]     start the app, on this computer only
       aw-explorer figures --out DIR     write the paper's figures as HTML and CSV,
                                         or with --format as pdf, svg or png
       aw-explorer lecture --out DIR     write the tour as live pages that need no server
       aw-explorer --version             print the version

Useful flags: --server.port 8080, and --server.address 0.0.0.0 to let other computers in.
'streamlit run --help' lists them all."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Start the app, or write the figures or the lecture."""
    match list(sys.argv[1:] if arguments is None else arguments):
        case ["figures", *flags]:
            _figures(flags)
        case ["lecture", *flags]:
            _lecture(flags)
        case ["--version"]:
            from aw_core import __version__

            print(f"aw-explorer {__version__}")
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
    parser = _parser("figures", "Write Figures 1 to 5.")
    parser.add_argument(
        "--format",
        choices=("html", "pdf", "svg", "png"),
        default="html",
        type=str.lower,
        help="all but html, the default, need Kaleido and give one file for each panel",
    )
    options = parser.parse_args(flags)

    from aw_ui.paper_figures.files import write_figures

    with _writing_in(options.out):
        write_figures(options.out, options.format)


def _lecture(flags: list[str]) -> None:
    about = "Write each step of the tour as a page that works offline, with an index."
    folder = _parser("lecture", about).parse_args(flags).out

    from aw_ui.slides.lecture import INDEX, write_lecture

    with _writing_in(folder):
        write_lecture(folder)
    print(f"Open {folder / INDEX}")


def _parser(command: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(f"aw-explorer {command}", description=description)
    parser.add_argument("--out", required=True, type=Path, metavar="DIR", help="made if need be")
    return parser


@contextmanager
def _writing_in(folder: Path) -> Iterator[None]:
    """End with a sentence, if the work is refused or the folder cannot be written."""
    from aw_core.errors import AWError

    try:
        yield
    except AWError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"Cannot write in {folder}: {error.strerror}. Choose another folder with --out.")
