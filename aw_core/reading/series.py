"""From a table to one series."""

import numpy as np
import pandas as pd

from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, in_order, info, warning
from aw_core.reading.cells import Cells, Kind, Table, kind_of, matches
from aw_core.reading.layout import Layout, find_layout
from aw_core.reading.numbers import Floats, to_numbers, without_sentinels
from aw_core.reading.spellings import MISSING
from aw_core.reading.time_columns import beside, find_times, twins
from aw_core.reading.times import to_index
from aw_core.reading.wording import counted, folded, listed, quoted


def to_series(
    table: Table, column: str | None, dayfirst: bool | None, decimal: str | None
) -> pd.Series:
    notes = list(table.notes)
    layout = find_layout(table, notes)
    names = layout.names
    kinds = [kind_of(layout.column(i)) for i in range(len(names))]
    wanted = None if column is None else _named(str(column), names)
    roles = find_times(layout, kinds, wanted)
    alike = {role: twins(layout, kinds, i) for role, i in roles.items()}
    taken = {i for group in alike.values() for i in group}
    offered = [i for i, kind in enumerate(kinds) if kind is Kind.NUMBER and i not in taken]
    chosen = _only(_varying(layout, offered, notes), names) if wanted is None else wanted
    roles = {role: beside(chosen, group, offered, layout.titles) for role, group in alike.items()}
    if own := [names[roles[role]] for role, group in alike.items() if len(group) > 1]:
        notes.append(
            info("time_column", f"Several columns hold times. Those in {listed(own)} were used.")
        )
    if "counter" in roles:
        notes.append(
            info("skipped_columns", "The first column numbers the rows, and was left out.")
        )
    unused = set(range(len(names))) - {*offered, *taken, chosen}
    if texts := [names[i] for i in sorted(unused) if kinds[i] is not Kind.EMPTY]:
        notes.append(
            info("skipped_columns", f"Left out what is not a column of numbers: {listed(texts)}.")
        )

    def numbers(cells: Cells) -> Floats:
        sample = layout.body.sample()
        neighbours = (sample.column(i) for i, kind in enumerate(kinds) if kind is Kind.NUMBER)
        return to_numbers(cells, notes, decimal, separator=table.separator, neighbours=neighbours)

    cells = layout.column(chosen)
    values = without_sentinels(numbers(cells), notes)
    present = ~np.isnan(values)
    if not present.any():
        raise AWError(f"Every value of {quoted(cells.name)} is missing. Choose another column.")
    if not present.all():
        missing = counted(int((~present).sum()), "missing value")
        notes.append(
            info("missing_values", f"Skipped {missing}, first in row {cells.rows[~present][0]}.")
        )

    columns = {role: layout.column(i) for role, i in roles.items() if role != "counter"}
    if columns:
        # The dates of missing values still help to tell days from months.
        timed = present | ~matches(next(iter(columns.values())).texts, MISSING)
        columns = {role: times.take(timed) for role, times in columns.items()}
        title = layout.titles[roles["number"]] if "number" in roles else ""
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
    series.name = cells.name
    series.attrs["notes"] = in_order(notes)
    series.attrs["columns"] = tuple(names[i] for i in offered)
    return series


def _named(column: str, names: list[str]) -> int:
    if column in names:
        return names.index(column)
    key = folded(column)
    close = [i for i, name in enumerate(names) if key in map(folded, (name, name.split(" (")[0]))]
    if not close:
        raise AWError(f"There is no column {quoted(column)}. Choose from {listed(names)}.")
    return _only(close, names)


def _varying(layout: Layout, offered: list[int], notes: list[Note]) -> list[int]:
    """The columns without those that never change, such as a station's number."""
    if len(offered) < 2 or len(layout.body) < 3:
        return offered
    constant = [i for i in offered if len(layout.column(i).texts.unique()) == 1]
    if len(constant) in (0, len(offered)):
        return offered
    notes.append(
        info(
            "skipped_columns",
            f"Left out what never changes: {listed([layout.names[i] for i in constant])}.",
        )
    )
    return sorted(set(offered) - set(constant))


def _only(offered: list[int], names: list[str]) -> int:
    if not offered:
        raise AWError(
            f"None of the columns {listed(names)} holds values. Give a column of numbers, after "
            "the times if there are any."
        )
    if len(offered) > 1:
        choices = [names[i] for i in offered]
        reason = f"The file has {len(choices)} columns of numbers: {listed(choices)}."
        raise Ambiguous(reason, "column", "Column", {name: name for name in choices})
    return offered[0]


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
