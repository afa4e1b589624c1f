"""The Streamlit app. None of it is public.

Each page has a script, `app.py` or one in `pages/`, which is its outline, and a folder here: its
numbers and figures, which need no Streamlit, its view, and its mathematics. `settings` and
`widgets` are what all pages share, `warm_up` gets their tabs ready, and `cli` is the command. Start
at `settings/pages.py`.
"""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
APP = (_PACKAGE / "_app" if (_PACKAGE / "_app").exists() else _PACKAGE.parent) / "app.py"
"""The main script: inside this package in a wheel, and beside it in a checkout."""
