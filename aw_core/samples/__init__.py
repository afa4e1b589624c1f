"""The adapted Wasserstein distance between two samples of paths.

Start at `api.aw_samples`. It checks its `inputs`, fits a `law` to each sample on `cells` of like
pasts, and finds the best `coupling` of the two laws. `diagnostics` says how far to trust that.
"""
