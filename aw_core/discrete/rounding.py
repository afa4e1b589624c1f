"""Pasts that differ by rounding alone.

A process whose pasts are 0.1 + 0.2 and 0.3 knows which of the two happened, and so can be far from
the one that was meant.
"""

import numpy as np
from numpy.typing import NDArray

from aw_core.models.expression import Array

_SAME = 2.0**-50
"""Values this close, relative to their size, are one value: a few units in the last place."""

_SUSPECT = 1e-13
"""Values this close, relative to their paths, may be what is left of a long sum or a difference."""


def merged(
    x: Array, siblings: NDArray[np.bool_], size: Array, step: int, notes: dict[str, str]
) -> Array:
    """The values `x` at a step, with those made equal that share a parent and differ by rounding.

    The paths are sorted, and `siblings` says which share a parent with the next. `size` holds the
    largest magnitude on each path. `notes` keeps the first remark of each kind. If nothing
    changes, `x` itself is returned.
    """
    with np.errstate(over="ignore"):
        gaps = np.diff(x)
    same = siblings & (gaps <= _SAME * np.abs(x[1:]))
    suspect = siblings & ~same & (gaps <= _SUSPECT * np.maximum(size[1:], size[:-1]))
    for kind, found, outcome in (
        ("merged", same & (gaps > 0), "differ by rounding alone, so such values count as one."),
        ("kept", suspect, "count as different pasts. If they are meant to be equal, round them."),
    ):
        for i in np.flatnonzero(found)[:1]:
            notes.setdefault(kind, f"At step {step}, {x[i]} and {x[i + 1]} {outcome}")

    if not (changed := same & (gaps > 0)).any():
        return x
    result, bounds = x.copy(), np.flatnonzero(np.r_[True, ~same, True])
    for run in np.unique(np.cumsum(~same)[changed]):
        span = slice(bounds[run], bounds[run + 1])
        result[span] = min(np.unique(x[span]), key=lambda value: len(str(value)))
    return result


def near_states(states: Array, step: int) -> list[str]:
    """A note if two of a chain's states, which are in order, differ by rounding alone."""
    room = _SAME * max(-states[0], states[-1])
    close = (states[1:] / 2 - states[:-1] / 2 <= room / 2).nonzero()[0]
    return [
        f"At step {step}, {states[i]} and {states[i + 1]} count as different states. If they are "
        "meant to be equal, merge them."
        for i in close[:1]
    ]
