"""Optimal stopping of a reward f(∫X ds), and the bound of Theorem 8.1.

Start at `solver`, which extrapolates from three grids. For each, `moving_grid` says where the nodes
lie, `chain` gives the rates between them, and `induction` goes backwards in time by the compiled
`sweeps`. `rewards` reads f and finds its Lipschitz constant.
"""
