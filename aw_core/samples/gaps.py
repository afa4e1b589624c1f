"""The distance between two samples, time by time."""

from dataclasses import dataclass

import numpy as np

from aw_core.arrays import Array
from aw_core.notes import Note


@dataclass(frozen=True)
class Gap:
    """What `aw_samples` found, with each time's part in it."""

    distance: float
    noise_floor: float
    p: float
    notes: tuple[Note, ...]
    adapted: Array
    """At each time, the p-th root of the mean cost of the best pairs that do not look ahead."""
    plain: Array
    """The Wasserstein distance between each time's values."""
    weights: Array
    """What each time counts for in the sum or the integral."""

    def so_far(self, gaps: Array) -> Array:
        """The distance that `adapted` or `plain` has built up by each time."""
        unit = gaps.max() or 1.0
        return np.asarray(unit * np.cumsum(self.weights * (gaps / unit) ** self.p) ** (1 / self.p))


def plain_distances(X: Array, Y: Array, p: float) -> Array:
    """W_p between each column's values: the gap between their quantile functions."""
    n, m = len(X), len(Y)
    # Both functions are constant between these levels, which are counted in units of 1/(nm).
    levels = np.union1d(m * np.arange(n + 1), n * np.arange(m + 1))
    ours, theirs, shares = levels[:-1] // m, levels[:-1] // n, np.diff(levels) / (n * m)

    def between(x: Array, y: Array) -> float:
        gaps = np.abs(np.sort(x)[ours] - np.sort(y)[theirs])
        unit = gaps.max() or 1.0
        return float(unit * (shares * (gaps / unit) ** p).sum() ** (1 / p))

    return np.array(list(map(between, X.T, Y.T)))
