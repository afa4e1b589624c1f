"""Couplings: what other noises than a shared one cost. Start at its outline, pages/couplings.py.

`numbers` computes and `figures` draws, both without Streamlit. `view` shows the results.
"""
