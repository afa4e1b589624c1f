"""Fit a model to a time series, and say how far the true model may be from the fit.

Start at `api.fit`. `observations` turns a series into steps, and `estimation` finds the values:

1. `search` finds them roughly, from any start. It scans or solves for each by its kind, which
   `parameters` reads from the formulas.
2. `newton` climbs from there on the accurate `likelihood`, which gives each step one of the `laws`.
   `formulas` adapts the drift and the diffusion to a whole step.

`region` then holds the confidence region and finds its radius, and `diagnostics` writes the notes.
"""
