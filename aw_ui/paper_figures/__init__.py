"""Paper figures: all five, computed afresh. Start at its outline, pages/paper_figures.py.

`numbers` runs the simulations, `figures` draws and captions each figure, and `files` writes them
for the command `aw-explorer figures`. None of the three needs Streamlit. `view` shows them.
"""
