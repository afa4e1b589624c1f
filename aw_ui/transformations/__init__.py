"""Transformations: G and Zvonkin's map. Start at its outline, pages/transformations.py.

`numbers` computes and `figures` draws, both without Streamlit. `view` shows the results.
"""
