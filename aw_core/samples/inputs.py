"""Check two tables of paths, and name the place of whatever is wrong with them."""

from collections.abc import Sized
from typing import Any

import numpy as np

from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.notes import Message, Note, Term, warning

MAX_TIMES, MAX_VALUES = 10_000, 2**28
"""Each time is a fit and a step of the solver, and so many values take 2 GB before any copy."""
_WIDE = 4
"""Samples with so many times as many columns as rows are more likely transposed than meant."""
_LEAST_NUMBERED, _LEAST_COLUMNS = 20, 30
"""A table with fewer rows may look numbered by chance, and one with fewer columns transposed."""
_CORNER = np.s_[:200, :2000]
"""Enough of a table to see which way its paths run."""
_UNEVEN = 0.12
"""Gaps within this share of their median count as even: months do, and times rounded for print."""
_SAME_TIME = 0.01
"""Labels within this share of a gap name one time."""
_LAYOUT = "Give one row for each path and one column for each time."


def samples_term(*names: str) -> Term:
    """The name of one sample, "X" or "Y", or those of both."""
    text = " and ".join(names)
    return Term(text, "samples", text)


def tables(X: Any, Y: Any, *, even: bool) -> tuple[Array, Array, list[Note]]:
    """Both samples as floats (paths, times), and notes. `even` asks for evenly spaced times."""
    x, y = _table("X", X), _table("Y", Y)
    for name, table in (("X", x), ("Y", y)):
        if _looks_transposed(table):
            fault = (
                f"has {len(table):,} rows and {table.shape[1]:,} columns, and its paths seem to "
                f"run down the columns. {_LAYOUT} Transpose it, with {name}.T."
            )
            raise AWError(Message(samples_term(name), " ", Term(fault, "transposed", table.shape)))
    if x.shape[1] != y.shape[1]:
        turned = len(x) in y.shape or len(y) == x.shape[1]
        advice = "If paths are in columns, transpose with .T." if turned else "Give the same times."
        raise AWError(f"X has {x.shape[1]:,} times (columns), but Y has {y.shape[1]:,}. {advice}")
    if x.shape[1] > MAX_TIMES:
        raise AWError(
            f"The paths have {x.shape[1]:,} times, and the limit is {MAX_TIMES:,}. Keep fewer, or "
            "transpose with .T if paths are in columns."
        )
    _check_labels(_labels(X), _labels(Y), even=even)
    if x.shape[1] > _WIDE * min(len(x), len(y)):
        hint = "There are many more times than paths. If paths are in columns, transpose with .T."
        return x, y, [warning("wide_table", hint)]
    return x, y, []


def _table(name: str, given: Any) -> Array:
    if isinstance(given, list | tuple) or getattr(given, "dtype", None) == np.dtype(object):
        lengths = [len(row) for row in given if isinstance(row, Sized)] if len(given) else []
        for row, length in enumerate(lengths):
            if length != lengths[0]:
                raise AWError(
                    f"The rows of {name} are ragged: row {row} has {length} values, and row 0 has "
                    f"{lengths[0]}. Give every path the same times."
                )
    cells = given.to_numpy() if hasattr(given, "to_numpy") else given
    try:
        cells = np.asanyarray(cells)
    except ValueError:
        cells = np.zeros(())
    if cells.ndim == 3 and cells.shape[2] == 1:
        cells = cells[..., 0]
    if cells.dtype.kind in "cMm":
        raise AWError(f"{name} must hold real numbers, not {cells.dtype}. Convert them.")
    if cells.ndim != 2 or not cells.shape[1]:
        raise AWError(f"{name} must be a table, not of shape {cells.shape}. {_LAYOUT}")
    if len(cells) < 2:
        raise AWError(f"{name} has too few paths: {len(cells)}. {_LAYOUT} Take hundreds or more.")
    if cells.size > MAX_VALUES:
        raise AWError(f"{name} has over {MAX_VALUES:,} values. Keep fewer paths or times.")
    if cells.dtype.kind not in "fiub":
        cells = np.frompyfunc(_number, 1, 1)(cells)
    table: Array = np.ma.filled(np.ma.asarray(cells).astype(float, copy=False), np.nan)
    if not (finite := np.isfinite(table)).all():
        row, column = divmod(int(finite.argmin()), table.shape[1])
        fault = "infinite" if np.isinf(table[row, column]) else "missing or no number"
        if hasattr(given, "columns") and hasattr(given, "index"):
            row, column = given.index[row], given.columns[column]
        raise AWError(
            f"In {name}, the value in row {row}, column {column} is {fault} "
            f"({finite.size - finite.sum():,} in all). Fill it in, or drop that path or column."
        )
    if (
        len(table) >= _LEAST_NUMBERED
        and table[0, 0] in (0, 1)
        and (np.diff(table[:, 0]) == 1).all()
    ):
        raise AWError(f"The first column of {name} only numbers its rows. Drop that column.")
    return table


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _looks_transposed(table: Array) -> bool:
    """Whether values follow each other down the columns, as those of independent paths do not."""
    if table.shape[1] <= len(table) or len(table) < 3 or table.shape[1] < _LEAST_COLUMNS:
        return False
    corner = table[_CORNER] / (np.abs(table[_CORNER]).max() or 1.0)
    along, down = (float(np.mean(np.diff(corner, axis=axis) ** 2)) for axis in (1, 0))
    return 2 * down < along and bool(np.ptp(corner[:, 0]))


def _labels(given: Any) -> Array | None:
    """The times that head a frame's columns, unless they are names or only number them."""
    columns = getattr(given, "columns", None)
    if columns is None:
        return None
    if getattr(getattr(columns, "dtype", None), "kind", "") == "M":
        return np.asarray(np.asarray(columns, dtype="datetime64[s]").astype(float) / 86_400)
    times = np.array([_number(label) for label in columns])
    return times if np.isfinite(times).all() and (times != np.arange(len(times))).any() else None


def _check_labels(ours: Array | None, theirs: Array | None, *, even: bool) -> None:
    for name, times in (("X", ours), ("Y", theirs)):
        if times is None or len(times) < 2:
            continue
        if len(back := np.flatnonzero((gaps := np.diff(times)) <= 0)):
            raise AWError(
                f"The times of {name} do not increase at column {back[0] + 1}. Put them in order."
            )
        if even and len(odd := np.flatnonzero(np.abs(gaps / np.median(gaps) - 1) > _UNEVEN)):
            raise AWError(
                f"The times of {name} are uneven at column {odd[0] + 1}, and T needs even ones. "
                "Leave T out for a sum over the times, or pass an array to count them as even."
            )
    if ours is not None and theirs is not None:
        slack = _SAME_TIME * np.diff(ours).min(initial=np.inf)
        if len(apart := np.flatnonzero(np.abs(ours - theirs) > slack)):
            raise AWError(
                f"X and Y have different times at column {apart[0]}. Give both the same times, or "
                "pass arrays to compare them column by column."
            )
