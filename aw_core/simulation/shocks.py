"""Outlines of the noise with a shock in them, which takes a path over a barrier.

This is importance sampling. Every other path gets a shock, and weights undo that, so a mean stays
right whatever the shocks are. No weight exceeds 2, so a useless shock only wastes its path.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aw_core.analysis.barriers import Climb
from aw_core.arrays import Array

_LARGEST = 7.0  # In standard deviations. At a chance of 10⁻¹², a parted pair adds nothing.
_PER_SHOCK = 3  # The stretches of time that a shock should span. More gained nothing.
_MOST_SPLITS = 32  # Of one stretch. Past that, an outline would cost more than its path.


class Shocks:
    """The shocks for some climbs, of which the easiest stands for all that are alike.

    An outline's stretches have equal numbers of steps. So on an uneven grid, shocks need its
    `nodes`, as shares of the horizon.
    """

    def __init__(self, climbs: Iterable[Climb], nodes: Array | None = None) -> None:
        self.nodes = np.array([0.0, 1.0]) if nodes is None else nodes
        kinds = {
            (one.noise[-1] > 0, one.anytime, one.times[0], round(one.size)): one
            for one in sorted(climbs, key=lambda one: -one.size)
            if one.size < _LARGEST
        }
        self.climbs = list(kinds.values())

    def __bool__(self) -> bool:
        return bool(self.climbs)

    def added_to(
        self, outlines: Array, shocked: NDArray[np.intp], increments: int, seed: list[int]
    ) -> tuple[Array, Array]:
        """Finer outlines (stretches, paths), with a shock in one half of them, and weights."""
        generator, (stretches, paths) = np.random.default_rng(seed), outlines.shape
        shifts = _shifts(self, stretches, increments)
        if (splits := shifts.rows.shape[1] // stretches) > 1:
            detail = generator.standard_normal((stretches, splits, paths))
            detail += outlines[:, None] / math.sqrt(splits) - detail.mean(axis=1, keepdims=True)
            outlines = detail.reshape(-1, paths)
        drawn = np.searchsorted(shifts.ends, generator.random(len(shocked)))
        outlines[:, shocked] += shifts.rows[drawn].T
        likelihoods = np.exp(shifts.sparse @ outlines + shifts.offsets).sum(axis=0)
        return outlines, 2 / (1 + likelihoods)


class _Shifts(NamedTuple):
    """Each climb at each time, as what it adds to the standardised sums of an outline."""

    rows: Array
    sparse: Any
    ends: Array
    """The places in (0, 1) at which a uniform number passes from one row to the next."""
    offsets: Array
    """The logarithm of a row's chance, less half its squared length."""


@lru_cache(maxsize=8)
def _shifts(shocks: Shocks, stretches: int, increments: int) -> _Shifts:
    from scipy.sparse import csr_array

    briefest = min((one.noise[-1] / one.size) ** 2 for one in shocks.climbs)
    wanted = math.ceil(_PER_SHOCK / briefest / stretches)
    stretches *= min(wanted, _MOST_SPLITS, increments // stretches)
    parts, places = [], np.linspace(0, 1, stretches + 1)
    times = np.interp(places, np.linspace(0, 1, len(shocks.nodes)), shocks.nodes)
    for climb in shocks.climbs:
        # The noise need hardly push at the foot, so a climb from there may begin before time 0.
        halfway = np.interp(0.5, climb.noise / climb.noise[-1], climb.times)
        starts = times[:-1, None] - halfway / 2 if climb.anytime else np.zeros((1, 1))
        parts.append(np.diff(np.interp(times - starts, climb.times, climb.noise)))
    rows = np.vstack(parts) / np.sqrt(np.diff(times))
    chances = np.concatenate([np.full(len(part), 1 / len(part) / len(parts)) for part in parts])
    offsets = np.log(chances) - (rows**2).sum(axis=1) / 2
    return _Shifts(rows, csr_array(rows), chances.cumsum()[:-1], offsets[:, None])
