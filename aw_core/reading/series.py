"""From a table to one series, or to a rough reading of all its series."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from aw_core.arrays import Array
from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Message, Note, in_order, info, warning
from aw_core.reading.cells import Cells, Kind, Table, counted, matches, quoted
from aw_core.reading.columns import choose_columns
from aw_core.reading.numbers import numbers_in, to_numbers, without_missing_codes
from aw_core.reading.reshaping import reshape
from aw_core.reading.selections import Selection, choose, whole_columns
from aw_core.reading.series_layout import Layout
from aw_core.reading.source import Source
from aw_core.reading.spellings import MISSING
from aw_core.reading.tables import read_table
from aw_core.reading.times import to_index


def to_series(
    table: Table, column: str | None, dayfirst: bool | None, decimal: str | None
) -> pd.Series:
    """What `read_series` returns for a table."""
    notes = list(table.notes)
    upright, reshaped = reshape(table, notes)
    try:
        name, selection, offered = _select(upright, reshaped, column, notes)
    except AWError as error:
        skipped = next((note for note in notes if note.code == "second_table"), None)
        if skipped is None or isinstance(error, Ambiguous):
            raise
        raise AWError(Message(error.message, " ", skipped, " Save that by itself.")) from None
    series = _read(name, selection, dayfirst, decimal, notes)
    series.name = name
    series.attrs["notes"] = in_order(notes)
    series.attrs["columns"] = tuple(offered)
    return series


def _select(
    upright: Layout | None, reshaped: dict[str, Selection], column: str | None, notes: list[Note]
) -> tuple[str, Selection, list[str]]:
    """The name and the place of the series that `column` means, and the names of all."""
    if upright is None or (reshaped and column not in upright.names):
        offered = _all_series(upright, reshaped)
        name = choose(offered, column)
        notes += offered[name].notes
        return name, offered[name], list(offered)
    chosen, columns, times = choose_columns(upright, column, notes)
    names = [*reshaped, *(upright.names[i] for i in columns)]
    return upright.names[chosen], Selection(upright, chosen, times), names


def _all_series(upright: Layout | None, reshaped: dict[str, Selection]) -> dict[str, Selection]:
    return reshaped | (whole_columns(upright) if upright else {})


def _read(
    name: str, selection: Selection, dayfirst: bool | None, decimal: str | None, notes: list[Note]
) -> pd.Series:
    whole, chosen, time_columns = selection.layout, selection.column, selection.times
    layout, kinds = replace(whole, body=whole.body.take(selection.rows)), whole.kinds

    def numbers(cells: Cells) -> Array:
        sample = whole.body.sample()
        neighbours = (sample.column(i) for i, kind in enumerate(kinds) if kind is Kind.NUMBER)
        return to_numbers(cells, notes, decimal, separator=sample.separator, neighbours=neighbours)

    cells = layout.body.column(chosen, name)
    values = without_missing_codes(numbers(cells), notes)
    present = ~np.isnan(values)
    if not present.any():
        raise AWError(f"Every value of {quoted(name)} is missing. Choose another column.")
    if not present.all():
        missing = counted(int((~present).sum()), "missing value")
        notes.append(
            info("missing_values", f"Skipped {missing}, first in row {cells.rows[~present][0]}.")
        )

    columns = {part: layout.column(i) for part, i in time_columns.items()}
    if columns:
        # The dates of missing values still help to tell days from months.
        timed = present | ~matches(next(iter(columns.values())).texts, MISSING)
        columns = {part: times.take(timed) for part, times in columns.items()}
        title = layout.titles[time_columns["number"]] if "number" in time_columns else ""
        index = to_index(columns, title, numbers, dayfirst, notes)[present[timed]]
        times = next(iter(columns.values())).take(present[timed])
        series = _oldest_first(pd.Series(values[present], index.rename(times.name)), times, notes)
    else:
        if Kind.TIMELIKE in kinds:
            unread = layout.column(kinds.index(Kind.TIMELIKE)).take(present)
            raise AWError(
                f"The column {quoted(unread.name)} seems to hold times, but in row "
                f"{unread.rows[0]}, {quoted(unread.text(0))} cannot be read as one. Write dates as "
                "2024-01-31 or times as plain numbers, or remove the column."
            )
        series = pd.Series(values[present])
        notes.append(
            info("no_times", "No times were found, so the values are taken in order, oldest first.")
        )
        if (np.diff(cells.rows[present]) > 1).any():
            notes.append(
                warning(
                    "closed_gaps",
                    "The values on either side of a skipped row are taken as neighbours.",
                )
            )
    return series


def _oldest_first(series: pd.Series, times: Cells, notes: list[Note]) -> pd.Series:
    index = series.index
    if not index.is_unique:
        again = int(index.duplicated().argmax())
        first = int((index == index[again]).argmax())
        raise AWError(
            f"In row {times.rows[again]}, the time {quoted(times.text(again))} repeats that of row "
            f"{times.rows[first]}. Keep one row for each time; where clocks go back, add the "
            "offset from UTC."
        )
    if index.is_monotonic_increasing:
        return series
    if index.is_monotonic_decreasing:
        notes.append(
            info("reordered", "The file has the newest value first, so its order was reversed.")
        )
    else:
        notes.append(
            info("reordered", "The rows were not in the order of their times, and were sorted.")
        )
    return series.sort_index()


def overview(
    source: Source,
    column: str | None = None,
    *,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    **settings: Any,
) -> dict[str, pd.Series]:
    """Every series of a file, by the name that `column=` takes, read well enough to draw it.

    It takes the keywords of `read_series`, and ignores `column`. Bad cells are left out, so a
    series may be empty. Where the times cannot be read, the index counts the rows.
    """
    offered = _all_series(*reshape(read_table(source, **settings), []))
    if not offered:
        return {}
    # Arrow compiles a pattern at every use, so all values are read at once, and shared times once.
    cells = [s.layout.body.take(s.rows).column(s.column) for s in offered.values()]
    rows = np.concatenate([own.rows for own in cells])
    values = numbers_in(Cells(pa.concat_arrays([own.texts for own in cells]), rows), decimal)
    if np.isnan(values).all():  # Their units or decimal marks may differ.
        values = np.concatenate([numbers_in(own, decimal) for own in cells])
    parts = np.split(values, np.cumsum([len(own) for own in cells])[:-1])
    indices: dict[tuple[int, ...], pd.Index] = {}
    found = {}
    for (name, selection), part in zip(offered.items(), parts, strict=True):
        if (key := (id(selection.layout), *selection.times.values())) not in indices:
            indices[key] = _rough_index(selection.layout, selection.times, dayfirst)
        index, numbers = indices[key][selection.rows], without_missing_codes(part, [])
        present = ~np.isnan(numbers) & index.notna()
        found[name] = pd.Series(numbers[present], index[present], name=name).sort_index()
    return found


def _rough_index(layout: Layout, time_columns: dict[str, int], dayfirst: bool | None) -> pd.Index:
    """Each row's time, which may be missing, or its place if the times cannot be read."""
    places = pd.RangeIndex(len(layout.body))
    if columns := {part: layout.column(i) for part, i in time_columns.items()}:
        timed = np.flatnonzero(~matches(next(iter(columns.values())).texts, MISSING))
        columns = {part: times.take(timed) for part, times in columns.items()}
        title = layout.titles[time_columns["number"]] if "number" in time_columns else ""
        with suppress(AWError):
            times = to_index(columns, title, numbers_in, dayfirst, [])
            return pd.Index(pd.Series(times, timed).reindex(places))
    return places
