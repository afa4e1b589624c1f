"""The limits that a user puts on parameters."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

from aw_core.errors import AWError
from aw_core.models.sde import SDE

Bounds = Mapping[str, tuple[float, float]]
"""The least and the largest value of some parameters. An open side is infinite."""

UNBOUNDED = (-math.inf, math.inf)
_EXAMPLE = "as in bounds={'kappa': (0, None)}"


def checked_bounds(given: Any, model: SDE, free: list[str]) -> Bounds:
    """The bounds of the `free` parameters. The model's other values must lie within theirs."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise AWError(f"bounds must map names of parameters to pairs (low, high), {_EXAMPLE}.")
    found = {}
    for name, pair in given.items():
        if name not in model.params:
            listed = ", ".join(model.params)
            raise AWError(
                f"The model has no parameter {name!r} to put bounds on. Its parameters: {listed}."
            )
        low, high = _ends(name, pair)
        if name in free:
            found[name] = low, high
        elif not low <= model.params[name] <= high:
            raise AWError(
                f"{name} is fixed at {model.params[name]:g}, outside its bounds, {low:g} to "
                f"{high:g}. Change the value or the bounds."
            )
    return found


def _ends(name: str, pair: Any) -> tuple[float, float]:
    try:
        ends = [side if end is None else end for end, side in zip(pair, UNBOUNDED, strict=True)]
        if isinstance(pair, set | Mapping) or not all(
            isinstance(end, Real) and not math.isnan(end) for end in ends
        ):
            raise TypeError
    except (TypeError, ValueError, OverflowError):
        raise AWError(
            f"The bounds of {name} must be a pair (low, high) of numbers, with None for an open "
            f"side, {_EXAMPLE}."
        ) from None
    low, high = map(float, ends)
    if not low < high:
        raise AWError(
            f"The bounds of {name}, {low:g} to {high:g}, leave nothing to fit. Give the lower one "
            "first, or hold the parameter at one value with fixed."
        )
    return low, high


def clipped(values: Mapping[str, float], bounds: Bounds) -> dict[str, float]:
    """The nearest values within the bounds."""
    return {
        name: min(max(value, low), high)
        for name, value in values.items()
        for low, high in [bounds.get(name, UNBOUNDED)]
    }


def crossed(values: Mapping[str, float], bounds: Bounds) -> dict[str, float]:
    """The bound that each value has passed, for those that have passed one."""
    return {name: end for name, end in clipped(values, bounds).items() if end != values[name]}
