"""Where paths lie in a table, and which rows and columns around them hold labels.

Paths may run across or down, so the table is taken as a rectangle that reads the same both ways.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from aw_core.arrays import Array
from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import (
    Cells,
    Integers,
    Kind,
    Mask,
    Table,
    bad_cells,
    counted,
    kind_of,
    matches,
    quoted,
)
from aw_core.reading.numbers import numbers_in
from aw_core.reading.spellings import (
    CLOCK,
    DATE,
    MISSING,
    NUMBER,
    TIME_NAME,
    TOTAL,
    is_datum,
    is_missing,
)
from aw_core.reading.times import are_years

_TOTAL = rf"{TOTAL.pattern}\W*"


@dataclass(frozen=True)
class Block:
    """A rectangle of cells, at `places` in `texts`. `rows` and `columns` count as in the file."""

    texts: pa.Array
    places: Integers
    rows: Integers
    columns: Integers

    def __getitem__(self, which: tuple[slice, slice | Mask | Integers]) -> "Block":
        down, across = which
        places = self.places[down][:, across]
        return replace(self, places=places, rows=self.rows[down], columns=self.columns[across])

    @property
    def cells(self) -> Cells:
        """All cells, row after row."""
        return Cells(self.texts.take(self.places.ravel()), self.rows.repeat(len(self.columns)))

    def refuse(self, bad: Mask, fault: str, remedy: str) -> None:
        """Raise an error that names the first bad cell, if there is one."""
        if bad.any():
            first, others = int(bad.argmax()), int(bad.sum()) - 1
            row, column = divmod(first, len(self.columns))
            place = f"row {self.rows[row]}, column {self.columns[column]}"
            raise bad_cells(place, self.cells.text(first), fault, others, remedy)


def find_block(table: Table, notes: list[Note]) -> Block:
    """The rows of numbers and any header, without titles, totals and empty columns."""
    start, stop, width = _data_rows(table)
    # R gives the rows' labels no title, so its header is one cell short.
    headed = start > 0 and table.extents[start - 1] >= max(2, width - 1)
    if headed and table.extents[start - 1] > width:
        # Spaces part the words of a title. Otherwise the header names values that are missing.
        headed = not table.spaced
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
    block = Block(texts, places, kept.rows, np.arange(width) + 1)
    used = ~matches(texts, "")[places].all(axis=0)
    if (gaps := ~used & np.logical_or.accumulate(used)).any():
        notes.append(
            info("skipped_columns", f"Skipped {counted(int(gaps.sum()), 'empty column')}.")
        )
    totals = matches(block[:1, :].cells.texts, _TOTAL) & (block.columns > 1)
    if totals.any():
        text = quoted(block[:1, totals].cells.text(0))
        notes.append(
            info(
                "skipped_columns",
                f"Left out {counted(int(totals.sum()), 'column')} of totals, such as {text}.",
            )
        )
    return block[:, used & ~totals]


def _data_rows(table: Table) -> tuple[int, int, int]:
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


# Labels

TIMES, PATHS = "times", "paths"
_PATH = r"(?:path|pfad|sim(?:ulation)?|scenario|szenario|sample|run|traj(?:ectory)?|trial|member)"
_PATH_TITLE = rf"(?i){_PATH}s?[ _.]?(?:id|no\.?|nr\.?|number|#)?|id|seed"
_INDEX_TITLE = r"(?i)|#|index|idx|row|no\.?|nr\.?|unnamed: 0"
_TIME_PREFIX = r"(?:t|time|step|day|week|month|year|period)[ _=]*"
_SAMPLE = 200  # Rows or columns of values that are enough to compare an edge with.
_SHOWN_LABELS = 3


@dataclass(frozen=True)
class Labels:
    """A row or a column of labels. `of` is what they label, if they say so themselves."""

    line: Block
    title: str
    kind: Kind
    of: str | None

    @property
    def shown(self) -> str:
        return _shown(self.line.cells)


def split_labels(
    block: Block, header: bool | None, index: bool | None
) -> tuple[Block, list[Labels], list[Labels]]:
    """The values, the row of labels above them, and the columns of labels to their left."""
    block = block if index is False else _labels_first(block)
    corner = block[:1, :1].cells.text(0)
    across = _holds_labels(block[:1, :], block[1:_SAMPLE, :], down=False)
    down = _holds_labels(block[:, :1], block[:, 1:_SAMPLE], down=True)
    if _is_title(corner):
        # A title in the corner belongs to labels, and with numbers on both sides it heads both.
        numeric = [kind_of(edge.cells) is Kind.NUMBER for edge in (block[:1, 1:], block[1:, :1])]
        if corner or across or down:
            across = across or (numeric[0] and (bool(corner) or down))
            down = down or numeric[1]
    worded = not (is_datum(corner) or is_missing(corner))
    if worded and kind_of(block[1:, :1].cells) in (Kind.DATE, Kind.CLOCK):
        across = True
    header = _settled(across, header, "header", "row", block[:1, :])
    below = slice(int(header), None)
    index = _settled(down, index, "index", "column", block[below, :1])

    count = int(index)
    while index and count < len(block.columns) - 1:  # Such as pandas' index, and then the times.
        column = block[:, count : count + 1]
        title = column.cells.text(0) if header else ""
        if not (title and _is_title(title)) and kind_of(column[below, :].cells) is Kind.NUMBER:
            break
        count += 1
    left = [
        _labels(block[below, i : i + 1], block[:1, i : i + 1].cells.text(0) if header else "")
        for i in range(count)
    ]
    # Above a column of names, "time" is the title of its row.
    names_only = all(labels.kind is Kind.TEXT for labels in left)
    title = corner if left and names_only and TIME_NAME.search(corner) else ""
    top = [_labels(block[:1, count:], title)] if header else []
    if top and top[0].of == TIMES and names_only:
        left = [replace(labels, of=PATHS) for labels in left]
    return block[below, count:], top, left


def _labels_first(block: Block) -> Block:
    """With any later columns of words, dates or titled times moved to the left."""
    top = block[1:_SAMPLE, :]
    texts = top.cells.texts
    numeric = np.asarray(matches(texts, NUMBER).reshape(top.places.shape).any(axis=0))
    labels = ~numeric & ~np.asarray(matches(texts, MISSING).reshape(top.places.shape).any(axis=0))
    for i, title in enumerate(block[:1, :].cells.texts.to_pylist()):
        if numeric[i] and (title or i == 0) and _is_title(title):
            labels[i] = i == 0 or (np.diff(numbers_in(top[:, i : i + 1].cells)) > 0).all()
    return block[:, np.argsort(~labels, kind="stable")]


def _is_title(text: str) -> bool:
    return bool(TIME_NAME.search(text) or re.fullmatch(r"(?i)time\b\D*", text)) or any(
        re.fullmatch(pattern, text) for pattern in (_PATH_TITLE, _INDEX_TITLE)
    )


def _settled(found: bool | None, given: bool | None, setting: str, noun: str, edge: Block) -> bool:
    if given is not None:
        return given
    if found is None:
        raise Ambiguous(
            f"The first {noun}, {_shown(edge.cells)}, may hold values, or labels such as times.",
            setting,
            f"The first {noun} holds",
            {"Labels": True, "Values": False},
        )
    return found


def _labels(line: Block, title: str) -> Labels:
    cells = line.cells
    kind, of = kind_of(cells), None
    if kind in (Kind.DATE, Kind.CLOCK) or TIME_NAME.search(title):
        of = TIMES
    elif re.fullmatch(_PATH_TITLE, title) or matches(cells.texts, rf"{_PATH}\W*_?\d+").all():
        of = PATHS
    elif matches(cells.texts, rf"{_TIME_PREFIX}[\d.,]+").all():
        of = TIMES
    elif kind is Kind.NUMBER:
        numbers = numbers_in(cells)
        of = TIMES if (numbers % 1 > 0).any() or are_years(numbers) else None
    return Labels(line, title, kind, of)


def _shown(cells: Cells) -> str:
    text = ", ".join(cells.texts[:_SHOWN_LABELS].to_pylist())
    return quoted(f"{text}, …" if len(cells) > _SHOWN_LABELS else text)


# Whether an edge of numbers holds labels. If chance could explain its pattern, the user is asked.

_SHORT_EDGE = 3  # It cannot spare its corner.
_DISTINCT = 0.9  # Labels differ from each other, but for a few damaged ones.
# A longer edge with more than this share of equal steps may be labels, some of them damaged.
_DAMAGED_LENGTH, _DAMAGED_EVEN = 5, 0.7
_LATTICE_FRACTIONS = 0.1  # Values with a smaller share of fractions count as whole numbers.
_ORDER_BY_CHANCE = 7  # A path this short may well fall throughout, or take nearly equal steps.
_ROUNDED, _EXACT = 0.1, 1e-6  # Times such as 0.333 and 0.667 are even only up to their rounding.
# A shorter walk may well go 0, 1, 2, 3, if this share of the values' steps has that size too.
_WALK_LENGTH, _WALK_STEPS = 12, 0.3
_SHUFFLED_LENGTH = 20  # So many whole values hardly fill their range by chance, as labels do.


def _holds_labels(edge: Block, others: Block, *, down: bool) -> bool | None:
    """True or False where the file settles it, and None where the edge could be either."""
    cells = edge.cells
    rest = cells.take(np.arange(1, len(cells)))
    if kind_of(rest) not in (Kind.NUMBER, Kind.EMPTY):
        return True
    if not len(rest) or not others.places.size:
        return False
    # The corner may be a title, or a label of the other edge.
    skip = int(len(rest) > _SHORT_EDGE or not is_datum(cells.text(0)))
    values = numbers_in(others.cells).reshape(others.places.shape)
    values = (values.T if down else values)[:, skip:]
    return _are_labels(numbers_in(cells)[skip:], values[~np.isnan(values).all(axis=1)])


def _are_labels(line: Array, values: Array) -> bool | None:
    """The same for the numbers of an edge, beside the rows of `values` that run along it."""
    steps, distinct = np.diff(line), len(np.unique(line))
    if np.isnan(line).any() or distinct < max(2, _DISTINCT * len(line)) or not values.size:
        # One damaged label must not turn all the others into values.
        usual = np.median(steps[~np.isnan(steps)]) if np.isfinite(steps).any() else 0
        even = usual and np.isclose(steps, usual).mean() > _DAMAGED_EVEN
        return None if even and len(line) > _DAMAGED_LENGTH else False
    lattice = np.mean(values % 1 > 0) < _LATTICE_FRACTIONS
    monotone_values = (np.diff(values) * np.sign(steps[0]) > 0).all(axis=1).mean() > 0.5
    long = len(line) > _ORDER_BY_CHANCE
    slack = _ROUNDED if long and not monotone_values else _EXACT
    if len(line) > 2 and np.allclose(steps, steps.mean(), rtol=slack, atol=0):
        alike = np.isclose(np.abs(np.diff(values)), abs(steps[0])).mean() > _WALK_STEPS
        return None if len(line) < _WALK_LENGTH and (lattice or alike) else True
    whole = bool((line % 1 == 0).all())
    ordered = len(line) > 2 and ((steps > 0).all() or (long and (steps < 0).all()))
    shuffled_count = whole and len(line) >= _SHUFFLED_LENGTH and np.ptp(line) <= distinct
    if (ordered and not monotone_values) or (whole and not lattice) or shuffled_count:
        return None
    return False
