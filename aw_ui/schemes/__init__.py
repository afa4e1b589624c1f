"""Schemes: which converge, and which keep paths in order. Start at its outline, pages/schemes.py.

`convergence` has the strong errors and Euler's blow-up, `monotonicity` has the single step of
Lemma 4.21, and `figures` draws both. None of the three needs Streamlit. `view` shows them.
"""
