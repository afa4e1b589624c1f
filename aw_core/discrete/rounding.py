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
    values: Array, parents: NDArray[np.intp], sizes: Array, step: int, notes: dict[str, str]
) -> Array:
    """The values at a step, with those made equal that share a parent and differ by rounding.

    `sizes` holds the largest magnitude on each path. `notes` keeps the first remark of each kind.
    """
    order = np.lexsort((values, parents))
    x, size, siblings = values[order], sizes[order], np.diff(parents[order]) == 0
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

    result, runs = values.copy(), np.r_[0, np.cumsum(~same)]
    for run in np.unique(runs[1:][same & (gaps > 0)]):
        result[order[runs == run]] = min(x[runs == run], key=lambda value: len(str(value)))
    return result


def near_states(states: Array, step: int) -> list[str]:
    """A note if two of a chain's states, which are in order, differ by rounding alone."""
    close = np.flatnonzero(
        np.isclose(states[:-1], states[1:], rtol=0, atol=_SAME * abs(states).max())
    )
    return [
        f"At step {step}, {states[i]} and {states[i + 1]} count as different states. If they are "
        "meant to be equal, merge them."
        for i in close[:1]
    ]
