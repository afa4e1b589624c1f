"""Checks of the numbers that callers pass in."""

import math
import numbers
import reprlib

import numpy as np
from numpy.typing import ArrayLike

from aw_core.arrays import Array
from aw_core.errors import AWError

# Past these, one path's grid or one number for each path no longer fits in memory with ease.
MAX_STEPS = 2**22
MAX_PATHS = 2**26


def real(name: str, value: object) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            if math.isfinite(value):
                return float(value) + 0.0  # Adding zero turns -0.0 into 0.0.
        except OverflowError:
            raise AWError(f"{name} is too large. Keep it under 1e308.") from None
    raise AWError(f"{name} must be a finite number, not {reprlib.repr(value)}.")


def positive(name: str, value: object) -> float:
    """Return `value` as a finite float above zero."""
    number = real(name, value)
    if number <= 0:
        raise AWError(f"{name} must be greater than 0, not {number:g}.")
    return number


def whole(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an integer from `low` to `high`."""
    number = real(name, value)
    exact = int(value) if isinstance(value, numbers.Integral) else int(number)
    if not number.is_integer() or not low <= exact <= high:
        raise AWError(f"{name} must be a whole number from {low} to {high:,}, not {number:.12g}.")
    return exact


def points(**coordinates: ArrayLike) -> Array:
    """Return some coordinates, broadcast together and stacked along a first axis."""
    try:
        stacked = np.array(np.broadcast_arrays(*coordinates.values()), dtype=float)
    except (TypeError, ValueError):
        stacked = np.array(np.nan)
    if np.isnan(stacked).any():
        *first, last = coordinates
        named = f"{', '.join(first)} and {last}"
        raise AWError(f"{named} must be numbers, or arrays whose shapes broadcast together.")
    return stacked


def order(p: object) -> float:
    """Return the order p of a Wasserstein distance."""
    number = real("p", p)
    if number < 1:
        raise AWError(f"p must be at least 1 for AW_p to be a distance, not {number:g}.")
    return number


def accuracy(rtol: object) -> float:
    """Return a relative accuracy."""
    share = positive("rtol", rtol)
    if share >= 1:
        raise AWError(f"rtol is a share, so it must be under 1, not {share:g}. For 1%, write 0.01.")
    return share


def seed(value: object) -> int:
    """Return a seed for the noise."""
    return whole("seed", value, 0, 2**64 - 1)


def sense(value: object) -> int:
    """Return 1 for "max" and −1 for "min"."""
    if not isinstance(value, str) or value not in ("max", "min"):
        raise AWError(f"sense must be 'max' or 'min', not {reprlib.repr(value)}.")
    return 1 if value == "max" else -1
