"""Check the numbers that describe a finite process, and merge those that differ by rounding.

A process whose pasts are 0.1 + 0.2 and 0.3 knows which of the two happened, and so can be far from
the one that was meant.
"""

from collections.abc import Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.notes import Note, info, warning

MAX_PATHS = 1_000_000
"""The most distinct paths in a tree, and the most that a Markov chain lists."""

MAX_PATH_PAIRS = 4_000_000
"""The most entries in a joint law of whole paths."""

MAX_ENTRIES = 20_000_000
"""The most numbers in a process's paths or transition matrices, or in a pair's tables."""

_EXACT_SUM = 1e-9
"""Weights whose sum is this close to 1 were computed, not typed, and need no note."""

_TYPED, _MOST_TYPED = 0.005, 0.025
"""How far two decimals may put a weight off, and a whole sum before it counts as a mistake."""

_SAME = 2.0**-50
"""Values this close, relative to their size, are one value: a few units in the last place."""

_SUSPECT = 1e-13
"""Values this close, relative to their paths, may be what is left of a long sum or a difference."""


def numbers(name: str, given: Any, axes: int) -> Array:
    """`given` as a new array of finite numbers with this many axes."""
    shape = "a list of numbers" if axes == 1 else "a list of rows of numbers"
    if isinstance(given, Sized) and getattr(given, "ndim", None) != 0:
        check_size(given.size if isinstance(given, np.ndarray) else len(given), name)
    try:
        given = _unmasked(given, axes)
        if np.iscomplexobj(given):
            raise TypeError
        array: Array = np.array(given, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        same_length = ", all of the same length" if axes == 2 else ""
        raise AWError(
            f"{name} must be {shape}{same_length}. Check for text or a short row."
        ) from None
    if array.ndim != axes or not array.size:
        raise AWError(f"{name} must be {shape}, with at least one.")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0] + 1
        where = f"entry {place[0]}" if axes == 1 else f"row {place[0]}, column {place[1]}"
        raise AWError(
            f"{name} must be finite numbers, but {where} is missing, masked or infinite. "
            "Fill it in."
        )
    array += 0.0  # Turns −0 into 0.
    return array


def _unmasked(given: Any, axes: int) -> Any:
    """`given` with NaN for what is masked or NA. NumPy would take the number under a mask."""
    if isinstance(given, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(given), np.nan, given.data)
    if hasattr(given, "isna"):
        return np.where(given.isna(), np.nan, given.to_numpy())
    listed = isinstance(given, Sequence) and not isinstance(given, str | bytes)
    if axes and (listed or getattr(given, "dtype", None) == np.dtype(object)):
        return [item if type(item) is float else _unmasked(item, axes - 1) for item in given]
    return np.nan if type(given).__name__ == "NAType" else given


def check_probabilities(name: str, rows: Array, notes: list[Note]) -> None:
    """Refuse rows of weights that do not sum to 1. A sum that rounding explains adds to `notes`."""
    if rows.min() < 0:
        raise AWError(f"{name} must not be negative, but one is {rows.min():g}. Correct it.")
    totals = np.minimum(rows, 1e300).sum(axis=1)  # The cap only keeps the sum from overflowing.
    errors = np.abs(totals - 1)
    if errors.max() <= _EXACT_SUM:
        return
    allowed = np.minimum(_TYPED * np.count_nonzero(rows, axis=1), _MOST_TYPED)
    if (errors > allowed).any():
        total = totals[np.argmax(errors - allowed)]
        raise AWError(
            f"{name} must sum to 1, not {total:.6g}. Correct them, or divide by their sum."
        )
    text = f"{name} summed to {totals[errors.argmax()]:.10g}, and were scaled to sum to 1."
    notes.append(info("scaled_weights", text))


def check_size(entries: int, what: str) -> None:
    """Refuse work whose tables would be too large."""
    if entries > MAX_ENTRIES:
        raise AWError(
            f"{what} would need {entries:,} numbers, and the limit is {MAX_ENTRIES:,}. "
            "Use fewer paths, states or steps."
        )


def merged(
    x: Array, siblings: NDArray[np.bool_], size: Array, step: int, notes: dict[str, Note]
) -> Array:
    """The values `x` at a step, with those made equal that share a parent and differ by rounding.

    The paths are sorted, and `siblings` says which share a parent with the next. `size` holds the
    largest magnitude on each path. `notes` keeps the first note with each code. If nothing
    changes, `x` itself is returned.
    """
    with np.errstate(over="ignore"):
        gaps = np.diff(x)
    same = siblings & (gaps <= _SAME * np.abs(x[1:]))
    suspect = siblings & ~same & (gaps <= _SUSPECT * np.maximum(size[1:], size[:-1]))
    changed = same & (gaps > 0)
    for i in np.flatnonzero(changed)[:1]:
        note = info(
            "merged_values",
            f"At step {step}, {x[i]} and {x[i + 1]} differ by rounding alone, so such values count "
            "as one.",
        )
        notes.setdefault(note.code, note)
    for i in np.flatnonzero(suspect)[:1]:
        note = warning(
            "near_values",
            f"At step {step}, {x[i]} and {x[i + 1]} count as different pasts. If they are meant to "
            "be equal, round them.",
        )
        notes.setdefault(note.code, note)

    if not changed.any():
        return x
    result, bounds = x.copy(), np.flatnonzero(np.r_[True, ~same, True])
    for run in np.unique(np.cumsum(~same)[changed]):
        span = slice(bounds[run], bounds[run + 1])
        result[span] = min(np.unique(x[span]), key=lambda value: len(str(value)))
    return result


def near_states(states: Array, step: int) -> list[Note]:
    """A note if two of a chain's states, which are in order, differ by rounding alone."""
    room = _SAME * max(-states[0], states[-1])
    close = (states[1:] / 2 - states[:-1] / 2 <= room / 2).nonzero()[0]
    return [
        warning(
            "near_values",
            f"At step {step}, {states[i]} and {states[i + 1]} count as different states. If they "
            "are meant to be equal, merge them.",
        )
        for i in close[:1]
    ]
