"""Explore: the distance between two models, as a slider moves. Start at its outline, app.py.

`numbers` computes and `figures` draws, both without Streamlit. `view` shows the results, and
`scenes` gives the charts that follow a slider while it is held.
"""
