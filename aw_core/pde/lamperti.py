"""The Lamperti transform y = ∫dx/σ, in which a model's noise has the same size everywhere."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aw_core.analysis.dynamics import Dynamics
from aw_core.arrays import Array
from aw_core.formulas.expression import evaluate

_DISTANCES = np.geomspace(1e-30, 1e30, 6001)
"""From the start and each edge, in units of the model's scale. 100 a decade give four digits."""
_NEAREST = 1e-9
"""A table comes no nearer to a point than this share of its size, so that rounding stays small."""
_LEAST_RISE = 1e-13
"""A smaller relative rise of y is mostly rounding, and would spoil the inverse."""
_TIMES = 64
"""The cells in t over which σ² is averaged. The mean only spaces the nodes, so it may be rough."""


class Lamperti(NamedTuple):
    """An increasing table of y against x, with y = 0 at the start. Beyond its ends it is flat."""

    x: Array
    y: Array

    def forward(self, x: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(x, dtype=float), self.x, self.y))

    def inverse(self, y: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(y, dtype=float), self.y, self.x))


def lamperti(dynamics: Dynamics, floor: float = 0.0, steepest: float = math.inf) -> Lamperti:
    """The transform on the states that paths can reach, to about four digits.

    If σ depends on t, its root mean square over the horizon stands for it. The table ends where σ
    vanishes, unless `floor` is positive: then √(σ² + floor²) stands for σ. Noise that outgrows
    |x| puts infinity at a finite y, unless `steepest` is finite: it bounds σ/|x| far out.
    """
    x0, steps = dynamics.model.x0, dynamics.scale * _DISTANCES
    low = max(dynamics.states.low, dynamics.between_poles.low)
    high = min(dynamics.states.high, dynamics.between_poles.high)
    marks = [point for point in {x0, low, high} if math.isfinite(point)]
    x = np.concatenate(
        [p + side * steps[steps > _NEAREST * abs(p)] for p in marks for side in (-1, 1)]
    )
    x = np.union1d(x[(low < x) & (x < high)], [x0])
    # Each side is summed outwards from the start, where the digits are needed.
    below, above = (
        _outwards(dynamics, side, floor, steepest) for side in (x[x <= x0][::-1], x[x >= x0])
    )
    return Lamperti(np.r_[below.x[:0:-1], above.x], np.r_[below.y[:0:-1], above.y])


def _outwards(dynamics: Dynamics, x: Array, floor: float, steepest: float) -> Lamperti:
    """The table from x[0] on, for as long as y is finite."""
    middles = (x[:-1] + x[1:]) / 2
    with np.errstate(all="ignore"):
        noise = np.sqrt(_variance(dynamics, middles) + floor**2)
        noise = np.minimum(noise, steepest * (np.abs(middles) + dynamics.extent))
        y = np.r_[0.0, np.cumsum(np.diff(x) / noise)]
        kept = np.isfinite(y) & np.r_[True, np.abs(np.diff(y)) > _LEAST_RISE * np.abs(y[1:])]
    return Lamperti(x[kept], y[kept])


def _variance(dynamics: Dynamics, x: Array) -> Array:
    """The mean of σ² over the horizon."""
    if dynamics.diffusion.timeless:
        return evaluate(dynamics.diffusion.expr, x=x) ** 2
    ends = np.union1d(np.linspace(0, dynamics.horizon, _TIMES + 1), dynamics.timeline.switches)
    # Uneven places in the cells, so that no cycle is always met at the same phase.
    times = ends[:-1] + np.diff(ends) * (np.arange(1, len(ends)) * (5**0.5 - 1) / 2 % 1)
    total = np.zeros_like(x)
    for t, share in zip(times, np.diff(ends) / dynamics.horizon, strict=True):
        total += share * evaluate(dynamics.diffusion.expr, x=x, t=t) ** 2
    return total
