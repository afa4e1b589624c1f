"""Brownian motion stopped at ±A_h within a step of size h, which drives the monotone schemes."""

import math

import numpy as np

from aw_core.arrays import Array
from aw_core.simulation.kernel.definitions import truncation_level

__all__ = ["stopped", "stopped_cdf", "truncation_level"]

_REFLECTIONS = 8
"""Images to each side. Image k weighs exp(−2k²A_h²/h), so for h ≤ ½ the rest are below rounding."""

# Importing SciPy's `ndtr` takes far longer than the few thousand values that a chart needs.
_normal_cdf = np.vectorize(lambda z: math.erfc(-z / math.sqrt(2)) / 2, otypes=[float])


def stopped(paths: Array, h: float) -> Array:
    """Paths (paths, times) over one step, each held at ±A_h from the time that it gets there."""
    level = truncation_level(h)
    out = np.abs(paths) >= level
    side = np.sign(paths[np.arange(len(paths)), out.argmax(axis=1)])
    return np.where(out.cumsum(axis=1) > 0, level * side[:, None], paths)


def stopped_cdf(w: Array, h: float) -> Array:
    """The distribution function of the stopped increment, by the method of images."""
    level = truncation_level(h)

    def alive_below(upper: Array) -> Array:
        images = np.arange(-_REFLECTIONS, _REFLECTIONS + 1).reshape(-1, *[1] * upper.ndim)
        low, high = (_normal_cdf((edge - 2 * images * level) / h**0.5) for edge in (-level, upper))
        total: Array = ((-1.0) ** images * (high - low)).sum(axis=0)
        return total

    atom = (1 - alive_below(np.array(level))) / 2
    return np.where(w < -level, 0.0, np.where(w >= level, 1.0, atom + alive_below(w)))
