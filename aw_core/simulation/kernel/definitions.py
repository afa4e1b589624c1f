"""The paper's bump and truncation level. They serve both NumPy and the compiled kernel."""

import math
from typing import Any

import numpy as np


def bump(d: Any, c0: float) -> tuple[Any, Any, Any, Any]:
    """φ(d/c₀)·d·|d| with φ(u) = (1 − u²)³, and its first three derivatives in d.

    At d = 0 the second derivative is the limit from the right.
    """
    u = np.minimum(np.abs(d) * (1 / c0), 1.0)
    side = np.copysign(1.0, d + 0.0)
    q = u * u
    w = 1 - q
    return (
        side * (c0 * u) * (c0 * u) * w * w * w,
        2 * c0 * u * w * w * (1 - 4 * q),
        2 * side * w * (1 + q * (28 * q - 17)),
        (u < 1) * (4 / c0) * u * (q * (90 - 84 * q) - 18),
    )


def nudge_at(xi: float, length: float) -> float:
    """How far right of a jump a state on it is moved, so that b and G″ come from one side.

    It is some thousands of roundings of the position, and far under any step's move.
    """
    return 2e-12 * max(abs(xi), length / 10)


def truncation_level(h: float) -> float:
    """A_h = 2√(−h log h) (Definition 2.15)."""
    return 2 * math.sqrt(-h * math.log(h))
