"""Fit a model to a time series, and say how far the true model may be from the fit.

Start at `api.fit`. `observations` turns a series into steps, with the help of `closures` for a
market's hours. `rounding` moves zeros off the model's edge, and `estimation` finds the values:

1. `search` finds them roughly, from any start. It scans or solves for each by its kind, which
   `parameters` reads from the formulas.
2. `newton` climbs from there on the accurate `likelihood`, which gives each step one of the `laws`.
   `formulas` adapts the drift and the diffusion to a whole step.
3. `constrained` repeats both with parameters pinned, if the peak lies outside the user's `bounds`.

`region` then holds the confidence region and finds its radius, and `diagnostics` writes the notes.

For the app:

- `api.region_of(fit)` is the `Region`. Its `bounds` are a pair (low, high) for each of its `names`,
  infinite on an open side, or () for none. Its outline, extremes and radius keep within them.
- `Region.radii(horizons, p)` gives the radius at several horizons, roughly, for a chart.
- `api.splits_of(fit)` lists the suspected `splits`. Each has a `name`, and a `position` in the
  `values` and `labels` of `observations(series, dt)`.
"""
