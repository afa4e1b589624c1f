"""Estimates of the distance and of other costs.

Start with `api.aw_distance`, which returns an `estimate.Estimate`. `synchronous` finds it on one
grid. `accuracy` finds it to a requested accuracy, by the `multilevel` method with its `levels`, or
by the control equation. `bicausal` chooses likewise for any cost, which `values` simulates.
`statistics` sums the batches, and `tails` says when too few paths carry a mean.
"""
