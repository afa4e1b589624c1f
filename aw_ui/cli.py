"""The `aw-explorer` command."""

import sys
from collections.abc import Sequence
from pathlib import Path


def app_script() -> Path:
    """`app.py`: inside this package in a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    carried = package / "_app" / "app.py"
    return carried if carried.exists() else package.parent / "app.py"


def main(arguments: Sequence[str] | None = None) -> None:
    """Start the app, passing flags on to Streamlit."""
    from streamlit.web import cli

    flags = sys.argv[1:] if arguments is None else arguments
    # Streamlit reads the theme and the address from .streamlit/config.toml beside the script.
    cli.main(["run", str(app_script()), *flags], prog_name="aw-explorer")
