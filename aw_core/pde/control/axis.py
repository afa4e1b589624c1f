"""One model's side of the grid: states that are evenly spaced in its Lamperti coordinate."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aw_core.analysis.dynamics import Dynamics
from aw_core.analysis.intervals import Interval
from aw_core.arrays import Array
from aw_core.errors import Unsolvable
from aw_core.pde.lamperti import lamperti
from aw_core.pde.lattice import is_noiseless, pilot

_MARGIN = 0.18
"""Beyond the pilot paths, as a share of their range. For a normal law that makes 5 deviations."""
_PROBES = 257
"""The states at which σ/|x| is read, across the pilot paths' range."""
_STEEPEST, _HEADROOM = 4, 1.1
"""Far out, σ/|x| counts as at most this over √T, so that neighbouring cells are of like size. The
bound stays `_HEADROOM` times above what paths meet, or the nodes would be uneven where they go."""
_AT_EDGE = 1e-6
"""A table that ends within this share of the model's extent from an edge has reached it."""
_NEAREST, _FURTHEST = 1e-9, 1e3
"""In widths of the axis. Closer entries of the table would spoil its interpolation, and no grid
reaches further ones."""


class Visited(NamedTuple):
    """How far a model's pilot paths went, and whether they differed."""

    low: float
    high: float
    random: bool


@lru_cache(maxsize=128)
def visited_by(dynamics: Dynamics, name: str) -> Visited:
    paths = pilot(dynamics, name)
    return Visited(float(paths.min()), float(paths.max()), not is_noiseless(paths))


class Axis:
    """The states of one model, or of two that have the same diffusion. The first start is a node.

    With even steps in ∫dx/σ, both chains jump equally often, so that they can jump together.
    """

    def __init__(self, dynamics: Dynamics, visited: Sequence[Visited], name: str) -> None:
        from scipy.interpolate import PchipInterpolator

        self.states, self.start = dynamics.states, dynamics.model.x0
        low, high = min(one.low for one in visited), max(one.high for one in visited)
        x = np.linspace(low, high, _PROBES)
        noise = np.nan_to_num(np.abs(dynamics.sample(dynamics.diffusion.expr, x)), posinf=0.0)
        met = float((noise / (np.abs(x) + dynamics.extent)).max())
        steepest = max(_STEEPEST / math.sqrt(dynamics.horizon), _HEADROOM * met)
        table = lamperti(dynamics, steepest=steepest)
        self._limits = table.y[0], table.y[-1]
        ends = zip(table.x[[0, -1]], self.states, strict=True)
        # The table stops just short of an edge, and also wherever else the noise dies.
        self._edges = [bool(abs(x - edge) <= _AT_EDGE * dynamics.extent) for x, edge in ends]
        inside = (self._edges[0] or table.x[0] < low) and (self._edges[1] or high < table.x[-1])
        self.visited = Interval(float(low), float(high))
        self._visited = table.forward([low, high])
        self.width = float(np.ptp(self._visited)) * (1 + 2 * _MARGIN)
        if not inside or not 0 < self.width < math.inf:
            raise Unsolvable(f"the noise of {name} vanishes at states that its paths cross")
        apart = np.r_[True, np.diff(table.y) > _NEAREST * self.width]
        kept = apart & (abs(table.y) < _FURTHEST * self.width)
        self._inverse = PchipInterpolator(table.y[kept], table.x[kept])

    def coordinate(self, x: float) -> float:
        """Where a state lies, on the scale on which the nodes are even."""
        return float(self._inverse.solve(x, extrapolate=False)[:1].sum())

    def nodes(self, spacing: float, widening: int) -> Array:
        """The states, out to `widening` margins beyond the pilot paths."""
        reach = self._visited + widening * _MARGIN * np.ptp(self._visited) * np.array([-1, 1])
        u = spacing * np.arange(math.floor(reach[0] / spacing), math.ceil(reach[1] / spacing) + 1)
        low, high = self._limits
        kept = u[((u > low + spacing / 2) & (u < high - spacing / 2)) | (u == 0)]
        x = np.where(kept == 0, self.start, self._inverse(kept))
        below = [self.states.low] if self._edges[0] and u[0] < kept[0] else []
        above = [self.states.high] if self._edges[1] and u[-1] > kept[-1] else []
        # Near an edge that is never reached, floating-point numbers may run out.
        return np.unique(np.r_[below, x, above])
