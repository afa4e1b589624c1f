"""From a file to a table of paths, which may lie in its rows or in its columns."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.notes import Note, in_order, info
from aw_core.reading.cells import Kind, Mask, matches
from aw_core.reading.numbers import numbers_in, to_numbers, without_missing_codes
from aw_core.reading.path_layout import PATHS, TIMES, Block, Labels, find_block, split_labels
from aw_core.reading.source import Source
from aw_core.reading.spellings import MISSING, NUMBER
from aw_core.reading.tables import read_table
from aw_core.reading.times import are_years, to_index

ROWS, COLUMNS = "rows", "columns"
_ONE_EACH = "Give one path in each row or column, and each time once. Pivot a long table first."
_NO_TIME = "Correct the cell, or remove its row or column."
_NUMBERED_SHARE = 0.6  # With more labels like t0 and t1, any other is a mistake and not a name.


@dataclass(frozen=True, eq=False)
class Paths:
    """Values as (paths, times), oldest first. It equals only itself, so it can be a key."""

    values: Array
    times: pd.Index | None = None
    """Dates or numbers. None where the file has no times, or only numbers its steps."""
    paths_in: str = ROWS
    guessed: bool = False
    """Whether nothing but the table's shape spoke for `paths_in`."""
    header: bool = False
    index: bool = False
    """Whether the first row, and the first column, were read as labels."""
    notes: tuple[Note, ...] = ()


def read_paths(
    source: Source,
    *,
    paths_in: str | None = None,
    header: bool | None = None,
    index: bool | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Paths:
    """The paths in a file of any kind that `read_series` takes.

    `paths_in` is "rows" or "columns". `header` and `index` say whether the first row and the first
    column hold labels. The notes say what was assumed for those that are left out.
    """
    if paths_in not in (None, ROWS, COLUMNS):
        raise AWError(f"paths_in must be 'rows' or 'columns', not {paths_in!r}.")
    table = read_table(source, separator=separator, encoding=encoding, sheet=sheet)
    notes = list(table.notes)
    block = find_block(table, notes)
    _check_size(block)
    body, top, left = split_labels(block, header, index)
    for labels in top:
        notes.append(
            info("labels", f"Row {labels.line.rows[0]}, {labels.shown}, was read as labels.")
        )
    for labels in left:
        notes.append(
            info("labels", f"Column {labels.line.columns[0]}, {labels.shown}, was read as labels.")
        )
        if labels.of == PATHS and labels.kind is Kind.NUMBER:
            labels.line.refuse(_repeats(labels.line.cells.texts.tolist()), "comes again", _ONE_EACH)
    _check_size(body)

    values = _values(body, decimal, table.separator, notes)
    reason = "as you chose"
    if paths_in is None:
        paths_in, reason = _orientation(values, top, left)
    guess = "a guess, since the file does not say and paths usually outnumber times"
    notes.insert(
        0, info("orientation", f"Each {paths_in[:-1]} was taken for a path, {reason or guess}.")
    )
    values, along = (values, top) if paths_in == ROWS else (values.T, left)

    times = None
    for labels in sorted(along, key=lambda labels: labels.of != TIMES)[:1]:
        times = _times(labels, dayfirst, notes)
        if times is not None and times[0] > times[-1]:
            notes.append(
                info(
                    "reordered",
                    "The file has the newest values first, so their order was reversed.",
                )
            )
            times, values = times[::-1], values[:, ::-1]
    if times is not None and times.dtype.kind != "M" and _only_count(times.to_numpy()):
        times = None
    values = np.ascontiguousarray(values)
    values.flags.writeable = False
    return Paths(values, times, paths_in, not reason, bool(top), bool(left), in_order(notes))


def _check_size(block: Block) -> None:
    if min(block.places.shape) < 2:
        raise AWError(
            "The file holds one path, or one time. Give at least two paths of two times each."
        )


def _repeats(labels: object) -> Mask:
    return np.asarray(pd.Index(labels).duplicated())


def _only_count(numbers: Array) -> bool:
    """Whether the numbers only count, as those of steps and of paths both do."""
    counting = (numbers % 1 == 0).all() and (np.diff(numbers) == 1).all()
    return bool(counting) and not are_years(numbers)


def _values(body: Block, decimal: str | None, separator: str | None, notes: list[Note]) -> Array:
    cells, fill = body.cells, "Give every path a value at every time, or remove the path."
    body.refuse(matches(cells.texts, MISSING), "is a missing value", fill)
    body.refuse(~matches(cells.texts, NUMBER), "is not a number", "Correct the cell.")
    values = without_missing_codes(to_numbers(cells, notes, decimal, separator=separator), notes)
    body.refuse(np.isnan(values), "looks like a code for a missing value", fill)
    return values.reshape(body.places.shape)


def _orientation(values: Array, top: list[Labels], left: list[Labels]) -> tuple[str, str]:
    """Where the paths lie, and why. The reason is empty for a guess."""
    said = {ROWS if labels.of == TIMES else COLUMNS for labels in top if labels.of}
    said |= {COLUMNS if labels.of == TIMES else ROWS for labels in left if labels.of}
    if len(said) == 1:
        return said.pop(), "as the labels show"
    starts = {ROWS: values[:, 0], COLUMNS: values[0]}
    if len(shared := [way for way, first in starts.items() if not np.ptp(first)]) == 1:
        return shared[0], "since they all start at one value"
    return ROWS if len(values) >= values.shape[1] else COLUMNS, ""


def _times(labels: Labels, dayfirst: bool | None, notes: list[Note]) -> pd.Index | None:
    """The labels as times, in the file's order. None if they are only names."""
    cells, kind = labels.line.cells, labels.kind
    # One word with a number, as in t0 or V12, numbers the times.
    stem = re.escape(re.sub(r"[\d.,]+$", "", cells.text(len(cells) // 2)))
    numbered = matches(cells.texts, rf"{stem}[\d.,]+")
    if stem and kind is Kind.TEXT and labels.of != PATHS and numbered.mean() > _NUMBERED_SHARE:
        labels.line.refuse(~numbered, "is not a time like the others", _NO_TIME)
        bare = pc.replace_substring_regex(cells.texts, r"^.*?([\d.,]+)$", r"\1")
        cells, kind = replace(cells, texts=bare), Kind.NUMBER
    parts = {Kind.DATE: "date", Kind.CLOCK: "clock", Kind.NUMBER: "number"}
    if labels.of == PATHS or kind not in parts:
        notes.append(
            info(
                "no_times",
                "The labels give no times, so the values are taken in order, oldest first.",
            )
        )
        return None
    if kind is Kind.NUMBER:
        labels.line.refuse(np.isnan(numbers_in(cells)), "is not a time", _NO_TIME)
    # Its note on numbers speaks of a column, and these may be a row.
    said = [] if kind is Kind.NUMBER else notes
    times = to_index({parts[kind]: cells}, labels.title, numbers_in, dayfirst, said)
    labels.line.refuse(_repeats(times), "repeats an earlier time", _ONE_EACH)
    rising = np.asarray(times[1:] > times[:-1])
    disorder = np.append(False, rising != (rising.mean() >= 0.5))
    labels.line.refuse(disorder, "is out of order", "Sort the times.")
    return times
