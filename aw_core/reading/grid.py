"""A table as a rectangle of cells, which reads the same way across and down."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from aw_core.errors import AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import Cells, Integers, Mask, Table, matches
from aw_core.reading.layout import TOTAL
from aw_core.reading.separators import GAPS, SPACES
from aw_core.reading.spellings import CLOCK, DATE, MISSING, NUMBER
from aw_core.reading.wording import counted, quoted

_TOTAL = rf"{TOTAL.pattern}\W*"


@dataclass(frozen=True)
class Grid:
    """`places` says where each cell is in `texts`. `rows` and `columns` count as the file does."""

    texts: pa.Array
    places: Integers
    rows: Integers
    columns: Integers

    def __getitem__(self, which: tuple[slice, slice | Mask | Integers]) -> "Grid":
        down, across = which
        places = self.places[down][:, across]
        return replace(self, places=places, rows=self.rows[down], columns=self.columns[across])

    @property
    def cells(self) -> Cells:
        """All cells, row after row."""
        return Cells(self.texts.take(self.places.ravel()), self.rows.repeat(len(self.columns)))

    def place(self, index: int) -> str:
        row, column = divmod(index, len(self.columns))
        return f"row {self.rows[row]}, column {self.columns[column]}"

    def refuse(self, bad: Mask, fault: str, remedy: str) -> None:
        """Raise an error that names the first bad cell, if there is one."""
        if bad.any():
            first, others = int(bad.argmax()), int(bad.sum()) - 1
            text = self.texts[self.places.ravel()[first]].as_py()
            more = f" The same goes for {others:,} more." if others else ""
            cell = quoted(text) if text else "an empty cell"
            raise AWError(f"In {self.place(first)}, {cell} {fault}.{more} {remedy}")


def to_grid(table: Table, notes: list[Note]) -> Grid:
    """The rows of numbers and any header, without titles, totals and empty columns."""
    start, stop, width = _span(table)
    # R gives the rows' labels no title, so its header is one cell short.
    headed = start > 0 and table.extents[start - 1] >= max(2, width - 1)
    if headed and table.extents[start - 1] > width:
        # Spaces part the words of a title. Otherwise the header names values that are missing.
        headed = table.separator not in (SPACES, GAPS)
        width = int(table.extents[start - 1]) if headed else width
    first = start - headed
    notes += table.skipped(first, stop)

    body = table.take(slice(start, stop))
    if (ragged := (body.extents > width) | (body.widths < width)).any():
        row = int(ragged.argmax())
        raise AWError(
            f"Row {body.rows[row]} has {counted(int(body.extents[row]), 'cell')}, where {width} "
            "were expected. Give every path a value at every time."
        )

    kept, blank = table.take(slice(first, stop)), len(table.texts)
    places = kept.starts[:, None] + np.arange(width)
    if headed and kept.widths[0] < width:
        places[0] = [blank, *places[0, :-1]]
    texts = pa.concat_arrays([table.texts, pa.array([""])])
    grid = Grid(texts, places, kept.rows, np.arange(width) + 1)
    used = ~matches(texts, "")[places].all(axis=0)
    if (gaps := ~used & np.logical_or.accumulate(used)).any():
        notes.append(
            info("skipped_columns", f"Skipped {counted(int(gaps.sum()), 'empty column')}.")
        )
    totals = matches(grid[:1, :].cells.texts, _TOTAL) & (grid.columns > 1)
    if totals.any():
        text = quoted(grid[:1, totals].cells.text(0))
        notes.append(
            info(
                "skipped_columns",
                f"Left out {counted(int(totals.sum()), 'column')} of totals, such as {text}.",
            )
        )
    return grid[:, used & ~totals]


def _span(table: Table) -> tuple[int, int, int]:
    """The first row of numbers, the row after the last, and their usual width."""

    def in_each_row(found: Mask) -> Integers:
        running = np.append(0, found.cumsum())
        return np.asarray(running[table.starts + table.widths] - running[table.starts])

    data = in_each_row(matches(table.texts, f"{NUMBER}|{DATE}|{CLOCK}"))
    gaps = in_each_row(matches(table.texts, MISSING))
    if (data < 2).all():
        raise AWError(
            "No row holds two numbers. Give a table with one path in each row or in each column."
        )
    width = int(np.median(table.extents[data > 1]) + 0.5)
    words = table.widths - data - gaps
    # A short or damaged row at either end is data too, so that it is refused and not skipped.
    numeric = ((data > 1) & (data >= words)) | ((data > 0) & (table.extents >= width) & (words < 2))
    lone = (data == 1) & (words == 0) & (np.diff(table.rows, prepend=-1) == 1)
    numeric |= lone & np.roll(numeric, 1) & ~matches(table.column(0).texts, DATE)
    numeric &= ~matches(table.column(0).texts, _TOTAL)
    if not numeric.any():
        raise AWError(
            "The rows hold more words than numbers. Keep only the paths and their labels."
        )
    found = np.flatnonzero(numeric)
    start, stop = int(found[0]), int(found[-1]) + 1
    if (inside := ~numeric[start:stop]).any():
        row = start + int(inside.argmax())
        text = table.quote(row)
        raise AWError(f"Row {table.rows[row]}, {text}, is not a row of values. Remove or mend it.")
    return start, stop, width
