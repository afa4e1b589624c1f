"""Rewards f(∫X ds): optimal stopping (Theorem 8.1), and the worst model within a radius.

Start at `solver` or at `worst`. Both extrapolate from three `grids`. On each, `moving_grid` says
where the nodes lie, `chain` gives the rates between them, and `induction` goes backwards in time by
the compiled `sweeps`. `rewards` reads f and finds its Lipschitz constant. `ball` solves the worst
model's equation, and `multiplier` finds the penalty at which that model uses up its radius.
"""
