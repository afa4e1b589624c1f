"""Simulated estimates of the distance and of other costs, on one grid or on many.

Start with `api.aw_distance`, which returns an `estimate.Estimate`. `synchronous` finds it on one
grid, and `multilevel`, with its `levels`, to a requested accuracy. `values` does both for any cost
and any constant correlation. `statistics` sums the batches, and `tails` says when too few paths
carry a mean.
"""
