"""A model's coefficients, sampled for drawing."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from aw_core.models.analysis.intervals import Interval
from aw_core.models.dynamics import dynamics_of
from aw_core.models.expression import Array, evaluate
from aw_core.models.sde import SDE


class SampledCoefficients(NamedTuple):
    """b and |σ| at the states x. NaN marks a jump, or a state where a formula is undefined."""

    x: Array
    drift: Array
    diffusion: Array


def _around(window: Interval, breaks: Iterable[float]) -> Array:
    """States across a window. Each break has one close to either side, and NaN between them."""
    inside = np.array([x for x in breaks if window.holds(x)])
    gap = np.maximum(1e-7 * (window.high - window.low), 4 * np.spacing(np.abs(inside)))
    x = np.unique([*np.linspace(*window, 301), *inside - gap, *inside, *inside + gap])
    return np.where(np.isin(x, inside), np.nan, x)


def coefficients(model: SDE, window: Interval, T: float) -> SampledCoefficients:
    """The coefficients at time 0."""
    dynamics = dynamics_of(model, T)
    x = _around(window, [jump.position for jump in dynamics.drift.jumps + dynamics.diffusion.jumps])
    b, sigma = (evaluate(c.expr, x=x, t=0.0) for c in (dynamics.drift, dynamics.diffusion))
    return SampledCoefficients(
        x, *(np.where(np.isfinite(v), v, np.nan) for v in (b, np.abs(sigma)))
    )
