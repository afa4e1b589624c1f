"""Where the data lie in a table, and what their columns are called."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from aw_core.errors import AWError
from aw_core.reading.cells import Cells, Table, matches
from aw_core.reading.headers import find_header
from aw_core.reading.kinds import Kind, kind_of
from aw_core.reading.separators import GAPS, SPACES
from aw_core.reading.shapes import TRANSPOSE, check_one_table, check_upright, has_numbered_header
from aw_core.reading.spellings import CLOCK, DATE, MISSING, NUMBER, TIME_NAME, is_datum, is_missing
from aw_core.reading.wording import counted, quoted

_SUMMARY = re.compile(
    r"(?i)\b(total|sum|summe|gesamt|mean|average|avg|mittelwert|median|min|max|std|count|rows"
    r"|records|observations|source|note|high|low|updated|generated|exported)|:$|^$"
)
TOTAL = re.compile(
    r"(?i)(grand )?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|min|max|std)\b"
)
_DAMAGED = re.compile(r"(?i)[-+]?inf(inity)?|(about|ca\.?|approx\.?)? ?\W*\d+[.,]\d+ ?\S*")
_EDGE = 1000  # No title or footer is looked at beyond so many rows.


@dataclass(frozen=True)
class Layout:
    """The rows of data. `titles` is the header as written, and `names` fills its gaps."""

    body: Table
    titles: list[str]
    names: list[str]

    def column(self, index: int) -> Cells:
        return self.body.column(index, self.names[index])


def find_layout(table: Table, notes: list[str]) -> Layout:
    key, pattern = _key_column(table)
    texts = table.column(key).texts
    data = matches(texts, pattern)
    if pattern == DATE:  # Series side by side, each with its dates, may differ in length.
        sample = table.sample()
        for i in range(min(int(sample.extents.max()), 100)):
            if i != key and kind_of(sample.column(i)) is Kind.DATE:
                data |= matches(table.column(i).texts, DATE)
    start, stop = _span(table, key, np.flatnonzero(data), dated=pattern == DATE)
    if start == 0 and has_numbered_header(table, notes):
        start = 1
    body = table.take(slice(start, stop))
    above = [table.row(i) for i in range(max(0, start - _EDGE), start)]
    header, used = find_header(above, body, key)
    notes += table.skipped(start - used, stop)

    odd = np.flatnonzero(~data[start:stop])[:_EDGE]
    check_upright(body, header)
    check_one_table(body, header, odd)
    if repeats := [i for i in odd if any(header) and body.row(i) == header]:
        notes.append(f"Skipped {counted(len(repeats), 'repeat')} of the header.")
        body = body.take(np.delete(np.arange(len(body)), repeats))
    _check_widths(body, header, notes)
    width = max(int(body.extents.max()), len(header))
    titles = [" ".join(title.split()) for title in header] + [""] * (width - len(header))
    return Layout(body, titles, _distinct(titles))


def _key_column(table: Table) -> tuple[int, str]:
    """The column that tells data from text, and its pattern: the dates, or the first numbers."""
    sample = table.sample()
    columns = [sample.column(i).texts for i in range(min(int(sample.extents.max()), 100))]
    dates = np.array([matches(column, DATE) for column in columns])
    numbers = np.array([matches(column, f"{NUMBER}|{CLOCK}") for column in columns])
    if not numbers.any():
        row = quoted(" ".join(sample.row(len(sample) // 2)))
        raise AWError(
            f"The file has no column of numbers: row {sample.rows[len(sample) // 2]} reads {row}. "
            "Give one value on each row, after its date if it has one."
        )
    if dates.sum(axis=0).max() > max(2, dates.sum(axis=1).max()):
        raise AWError(f"The dates run along a row. {TRANSPOSE}")
    most = numbers.sum(axis=1).max()
    if dates.sum(axis=1).max() > most / 2:
        counts = dates.sum(axis=1)
        return int((counts > counts.max() / 2).argmax()), DATE
    return int((numbers.sum(axis=1) >= 0.6 * most).argmax()), f"{NUMBER}|{CLOCK}"


def _span(table: Table, key: int, data: np.ndarray, *, dated: bool) -> tuple[int, int]:
    """The first row of data and the row after the last, with damaged rows at either end."""

    def parts(index: int) -> tuple[str, list[str]]:
        row = table.row(index)
        return "".join(row[key : key + 1]), [c for i, c in enumerate(row) if c and i != key]

    def is_damaged(index: int) -> bool:
        label, others = parts(index)
        if not dated and is_missing(label):
            return all(is_datum(cell) or is_missing(cell) for cell in others)
        numeric = 2 * sum(map(str.isdigit, label)) >= max(len(label), 1)
        if dated:
            return numeric and any(map(is_datum, others))
        return numeric or (not others and _DAMAGED.fullmatch(label) is not None)

    def has_values(index: int) -> bool:
        label, others = parts(index)
        return bool(others) and all(map(is_datum, others)) and not _SUMMARY.search(label)

    start, stop = int(data[0]), int(data[-1]) + 1
    # A lone date or number may be a title, if a header follows it.
    for row, following in pairwise(data[:4]):
        if any(map(is_datum, parts(row)[1])):
            break
        label, others = parts(following - 1)
        if following > row + 1 and others and not any(map(is_datum, [label, *others])):
            start = int(following)
    # Likewise the date of printing, under a footer.
    if dated and len(data) > 1 and data[-1] > data[-2] + 1 and not parts(stop - 1)[1]:
        stop = int(data[-2]) + 1

    for _ in range(min(start, _EDGE)):
        label, others = parts(start - 1)
        if start == 1 and bool(label) != bool(others) and not (label and is_missing(label)):
            break  # A header such as "10Y", or pandas' ",0".
        under_header = start > 1 and TIME_NAME.search(parts(start - 2)[0])
        stray = under_header and others and all(map(is_datum, others))
        if not (is_damaged(start - 1) or stray):
            break
        start -= 1
    if not dated:  # However many values are missing at the end, they are not a footer.
        rest = table.take(slice(stop, None))
        stop += int(np.append(matches(rest.column(key).texts, MISSING), False).argmin())
    for _ in range(min(len(table) - stop, _EDGE)):
        adjacent = table.rows[stop] == table.rows[stop - 1] + 1
        if not (adjacent and (is_damaged(stop) or has_values(stop))):
            break
        stop += 1

    def is_total(index: int) -> bool:
        return any(map(TOTAL.match, table.row(index)))

    while not dated and not is_total(start) and is_total(stop - 1):
        stop -= 1
    return start, stop


def _check_widths(body: Table, header: list[str], notes: list[str]) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    if body.separator is None:
        return
    usual = int(np.bincount(body.widths).argmax())
    width = len(header) or usual
    bad = body.extents > width
    short = (body.widths < min(width, usual)) & (body.widths > 1)
    if body.separator in (SPACES, GAPS):
        bad |= short
    if bad.any():
        first = int(bad.argmax())
        raise AWError(
            f"In row {body.rows[first]} there are {body.widths[first]} cells, where {width} were "
            f"expected: {quoted(body.separator.join(body.row(first)))}. Put numbers that hold the "
            "separator in quotation marks, and write NA for a missing value."
        )
    if short.any():
        notes.append(
            f"Cells are lacking in {counted(int(short.sum()), 'row')}, first in row "
            f"{body.rows[short][0]}. They were taken to be the last ones."
        )


def _distinct(titles: list[str]) -> list[str]:
    names = [title or f"Column {i}" for i, title in enumerate(titles, 1)]
    counts = Counter(names)
    return [f"{name} (column {i})" if counts[name] > 1 else name for i, name in enumerate(names, 1)]
