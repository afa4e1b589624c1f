"""The Streamlit app. None of it is public.

Each page has a script, `app.py` or one in `pages/`, which is its outline, and a folder here: its
numbers and figures, which need no Streamlit, its view, and its mathematics. `settings` and
`widgets` are what all pages share, and `cli` is the command. Start at `settings/pages.py`.
"""
