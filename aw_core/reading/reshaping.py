"""The one step that turns other layouts into columns of values beside columns of times."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.notes import Note, info
from aw_core.reading.cells import Table, matches
from aw_core.reading.long_tables import split_long
from aw_core.reading.periods import mixes_periods, split_periods
from aw_core.reading.pivots import filled_in
from aw_core.reading.row_series import find_times, series_in_rows
from aw_core.reading.selections import Selection, unfolded, whole_columns
from aw_core.reading.series_layout import Layout, Span, find_layout, find_span
from aw_core.reading.spellings import MONTHS, TIME_NAME, YEAR, is_datum, is_words


def reshape(table: Table, notes: list[Note]) -> tuple[Layout | None, dict[str, Selection]]:
    """The table if its columns are series as they stand, and the series that lie otherwise."""
    if header := find_times(table):
        first = _first_table(table, header.second_table(table), notes)
        return None, series_in_rows(first, header, notes)
    if _begins_with_its_years(table):
        stop = int(np.flatnonzero(matches(table.column(0).texts, YEAR))[-1]) + 1
        notes += table.skipped(1, stop)
        table = table.take(slice(1, stop))
    span = find_span(table)
    if (end := _second_table(table, span)) is not None:
        if span.data[end:].any():
            table = _first_table(table, end, notes)
        else:  # It is a footer of several rows.
            notes += table.skipped(0, end)
            table = table.take(slice(end))
        span = find_span(table)
    layout = filled_in(find_layout(table, span, notes), notes)
    joined = _joined_seasons(layout)
    stacked = split_long(layout, joined)
    if mixes_periods(layout):
        whole = stacked or whole_columns(layout)
        parted = split_periods(whole)
        if any(whole.get(name) is not selection for name, selection in parted.items()):
            return None, parted
    return (None, stacked) if stacked else (layout, joined)


# A second table

_TABLE_ROWS = 3  # Fewer rows of numbers above a header describe the data, as its place does.
_SEARCHED_ROWS = 5000  # They are looked at one by one, in Python.


def _first_table(table: Table, end: int | None, notes: list[Note]) -> Table:
    if end is not None:
        where = f"row {table.rows[end]}: {table.quote(end)}"
        notes.append(
            info("second_table", f"Read only the first table. A second begins in {where}.")
        )
    return table.take(slice(end))


def _second_table(table: Table, span: Span) -> int | None:
    """The row in which a new title or header follows rows of data."""
    above = [table.row(i) for i in range(min(span.start, _SEARCHED_ROWS))]
    run = 0
    for i, row in enumerate(above):  # The span may be that of a second table, if that is longer.
        if run >= _TABLE_ROWS and is_words(row):
            return i
        run = run + 1 if is_datum(row[0]) and any(map(is_datum, row[1:])) else 0

    wordy = {int(i) for i in span.odd if i > span.start and is_words(table.row(i))}
    # Words only where the data have their labels, as in ",Feb,", are rows that lack their values.
    labelled = {i for i, cell in enumerate(table.row(int(span.data.argmax()))) if is_words([cell])}
    for i in sorted(wordy):
        if i - 1 in wordy:
            continue
        last = i
        while last + 1 in wordy:
            last += 1
        row = table.row(last)
        corner = "".join(row[span.key : span.key + 1])
        after_gap = table.rows[last] - table.rows[i - 1] > last - i + 1
        titles = any(cell and place not in labelled for place, cell in enumerate(row))
        if last == i and row in above:  # A header is repeated on each page, but the times go on.
            times = table.column(span.key).texts
            if after_gap and i + 1 < len(table) and times[i + 1] == times[span.start]:
                return i
        elif (after_gap and (last > i or table.extents[i] > 1)) or (
            table.extents[last] > 1
            and (TIME_NAME.search(corner) or row in above or (last > i and titles and not corner))
        ):
            return i
    return None


# Months or quarters across

_NUMBERED = {
    "Monthly": (12, r"(?:m|month[ _]?)?(\d\d?)"),
    "Quarterly": (4, r"(?:q|qtr|quarter)[ _]?0?(\d)|(\d)q"),
}
_YEAR = rf"{YEAR}(?:\.0)?"
_FEW_MONTHS = 6  # Fewer named months are a choice of some, and no year.


def _begins_with_its_years(table: Table) -> bool:
    """Whether the first and the last year stand above rows of a year and its months, as at NOAA."""
    shaped = table.extents[:2].tolist() == [2, 1 + 12]
    return shaped and all(re.fullmatch(YEAR, c) for c in [*table.row(0)[:2], table.row(1)[0]])


def _joined_seasons(layout: Layout) -> dict[str, Selection]:
    """The series that run through the months or the quarters of each row's year."""
    joined = {}
    for name, months in _seasons(layout).items():
        others = (layout.column(i).texts for i in range(len(layout.names)) if i not in months)
        years = next((texts for texts in others if matches(texts, _YEAR).mean() > 0.5), None)
        if years is None or name in layout.names:
            continue
        years = pc.replace_substring_regex(years, r"\.0$", "")
        rows, columns = np.divmod(np.arange(len(years) * len(months)), len(months))
        days = pa.array([f"{month:02}-01" for month in months.values()])
        dates = pc.binary_join_element_wise(years.take(rows), days.take(columns), "-")
        first, *_, last = (layout.names[i] for i in months)
        note = info("reshaped", f"The columns from {first} to {last} were joined, year by year.")
        selection = unfolded(layout.body, dates, layout.body.block(list(months)))
        joined[name] = replace(selection, notes=(note,))
    return joined


def _seasons(layout: Layout) -> dict[str, dict[int, int]]:
    """For "Monthly" and "Quarterly", where found: the first month of each of their columns."""
    titles = [title.lower().rstrip(".") for title in layout.titles]
    if len(titles) == 1 + 12 and not any(titles):
        return {"Monthly": {i: i for i in range(1, 13)}}
    found = {}
    for name, (count, pattern) in _NUMBERED.items():
        numbered = ((i, re.fullmatch(pattern, title)) for i, title in enumerate(titles))
        numbers = {i: int(match[match.lastindex or 0]) for i, match in numbered if match}
        if list(numbers.values()) == list(range(1, count + 1)):
            found[name] = {i: (n - 1) * 12 // count + 1 for i, n in numbers.items()}
    named = {i: MONTHS[title] for i, title in enumerate(titles) if title in MONTHS}
    # In a year from July to June, nothing says to which half the row's year belongs.
    steps = np.diff(list(named.values()))
    shifted = (steps < 0).any() and (steps % 12 == 1).all()
    if len(named) == len(set(named.values())) >= _FEW_MONTHS and not shifted:
        found = {"Monthly": dict(sorted(named.items(), key=lambda item: item[1]))} | found
    return found
