"""Why adapted? Two examples in discrete time. Start at its outline, pages/why_adapted.py.

`numbers` holds the examples and `figures` draws their costs, both without Streamlit. `view` shows
them, and `own_processes` those that a user types.
"""
