"""The best correlation at each time and pair of states."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aw_core.models.expression import Array


@dataclass(frozen=True, eq=False)
class Policy:
    """ρ(t, x, y) on a grid. Anywhere else it is that of the nearest node."""

    times: Array
    """The time from which each slice holds."""
    x: Array
    y: Array
    mirrored: NDArray[np.uint8]
    """(times, x, y), with the bits of the last axis packed."""

    def __call__(self, t: ArrayLike, x: ArrayLike, y: ArrayLike) -> Array:
        k = np.searchsorted(self.times[1:], np.asarray(t, dtype=float), side="right")
        i, j = _nearest(self.x, x), _nearest(self.y, y)
        rho: Array = 1.0 - 2.0 * (self.mirrored[k, i, j // 8] >> (7 - j % 8) & 1)
        return rho


def _nearest(nodes: Array, points: ArrayLike) -> NDArray[np.intp]:
    return np.asarray(
        np.searchsorted((nodes[:-1] + nodes[1:]) / 2, np.asarray(points, dtype=float))
    )
