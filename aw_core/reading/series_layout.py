"""Where a series' data lie in a table, and what their columns are called."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from aw_core.errors import AWError
from aw_core.notes import Note, info, warning
from aw_core.reading.cells import (
    Cells,
    Integers,
    Kind,
    Mask,
    Table,
    counted,
    kind_of,
    matches,
    quoted,
)
from aw_core.reading.spellings import (
    CLOCK,
    DATE,
    MISSING,
    MONTHS,
    NUMBER,
    TIME_NAME,
    TOTAL,
    YEAR,
    is_datum,
    is_missing,
)

_TRANSPOSE = "Transpose the table, so that they run down."
# Rows are looked at one by one, in Python, so only this many above, below and among the data.
_MOST_ODD_ROWS = 1000
_KEY_COLUMNS = 100  # Dates stand near the left, so the rest of a wide table is not searched.


@dataclass(frozen=True)
class Layout:
    """The rows of data. `titles` is the header as written, and `names` fills its gaps."""

    body: Table
    titles: list[str]
    names: list[str]

    def column(self, index: int) -> Cells:
        return self.body.column(index, self.names[index])

    @cached_property
    def kinds(self) -> list[Kind]:
        return [kind_of(self.column(i)) for i in range(len(self.names))]


@dataclass(frozen=True)
class Span:
    """The rows from `start` to before `stop`. `data` marks those with a datum in column `key`."""

    key: int
    data: Mask
    start: int
    stop: int

    @property
    def odd(self) -> Integers:
        """The first rows within it that are not data."""
        return self.start + np.flatnonzero(~self.data[self.start : self.stop])[:_MOST_ODD_ROWS]


def find_span(table: Table) -> Span:
    """Where the data lie, between any titles and footers."""
    key, pattern = _key_column(table)
    texts = table.column(key).texts
    data = matches(texts, pattern)
    # Series side by side, each with its dates, may differ in length.
    if pattern == DATE and not table.spaced:
        sample = table.sample()
        for i in range(min(int(sample.extents.max()), _KEY_COLUMNS)):
            if i != key and kind_of(sample.column(i)) is Kind.DATE:
                data |= matches(table.column(i).texts, DATE)
    return Span(key, data, *_data_rows(table, key, np.flatnonzero(data), dated=pattern == DATE))


def find_layout(table: Table, span: Span, notes: list[Note]) -> Layout:
    """The rows of the span, with a name for each column."""
    key, start, stop = span.key, span.start, span.stop
    if start == 0 and _has_numbered_header(table, notes):
        start = 1
    body = table.take(slice(start, stop))
    above = [table.row(i) for i in range(max(0, start - _MOST_ODD_ROWS), start)]
    header, used = _find_header(above, body, key)
    notes += table.skipped(start - used, stop)

    odd = span.odd[span.odd >= start] - start
    _check_upright(body, header)
    if repeats := [i for i in odd if any(header) and body.row(i) == header]:
        notes.append(
            info("skipped_rows", f"Skipped {counted(len(repeats), 'repeat')} of the header.")
        )
        body = body.take(np.delete(np.arange(len(body)), repeats))
    _check_widths(body, header, notes)
    width = max(int(body.extents.max()), len(header))
    titles = [" ".join(title.split()) for title in header] + [""] * (width - len(header))
    return Layout(body, titles, _distinct_names(titles))


# The rows of data

_SUMMARY = re.compile(
    r"(?i)\b(total|sum|summe|gesamt|mean|average|avg|mittelwert|median|min|max|std|count|rows"
    r"|records|observations|source|note|high|low|updated|generated|exported)|:$|^$"
)
_DAMAGED = re.compile(r"(?i)[-+]?inf(inity)?|(about|ca\.?|approx\.?)? ?\W*\d+[.,]\d+ ?\S*")
_KEY_SHARE = 0.6  # Of the fullest column's numbers. A key with more gaps would cut rows off.
_TITLE_DATA = 3  # So many lone dates or numbers may stand among the titles.


def _key_column(table: Table) -> tuple[int, str]:
    """The column that tells data from text, and its pattern: the dates, or the first numbers."""
    sample = table.sample()
    columns = [sample.column(i).texts for i in range(min(int(sample.extents.max()), _KEY_COLUMNS))]
    dates = np.array([matches(column, DATE) for column in columns])
    numbers = np.array([matches(column, f"{NUMBER}|{CLOCK}") for column in columns])
    if not numbers.any():
        row = quoted(" ".join(sample.row(len(sample) // 2)))
        raise AWError(
            f"The file has no column of numbers: row {sample.rows[len(sample) // 2]} reads {row}. "
            "Give one value on each row, after its date if it has one."
        )
    if dates.sum(axis=0).max() > max(2, dates.sum(axis=1).max()):
        raise AWError(f"The dates run along a row. {_TRANSPOSE}")
    most = numbers.sum(axis=1).max()
    if dates.sum(axis=1).max() > most / 2:
        counts = dates.sum(axis=1)
        return int((counts > counts.max() / 2).argmax()), DATE
    return int((numbers.sum(axis=1) >= _KEY_SHARE * most).argmax()), f"{NUMBER}|{CLOCK}"


def _data_rows(table: Table, key: int, data: Integers, *, dated: bool) -> tuple[int, int]:
    """The first row of data and the row after the last, with damaged rows at either end."""

    def parts(index: int) -> tuple[str, list[str]]:
        """A row's cell in the key column, and its other cells that are not empty."""
        row = table.row(index)
        return "".join(row[key : key + 1]), [c for i, c in enumerate(row) if c and i != key]

    def has_year(index: int, header: int) -> bool:
        pairs = zip(table.row(index), table.row(max(header, 0)), strict=False)
        return any(TIME_NAME.search(title) and re.fullmatch(YEAR, cell) for cell, title in pairs)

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
    for row, following in pairwise(data[: _TITLE_DATA + 1]):
        if any(map(is_datum, parts(row)[1])):
            break
        label, others = parts(following - 1)
        if following > row + 1 and others and not any(map(is_datum, [label, *others])):
            start = int(following)
    # Likewise the date of printing, under a footer.
    if dated and len(data) > 1 and data[-1] > data[-2] + 1 and not parts(stop - 1)[1]:
        stop = int(data[-2]) + 1

    for _ in range(min(start, _MOST_ODD_ROWS)):
        label, others = parts(start - 1)
        if start == 1 and bool(label) != bool(others) and not (label and is_missing(label)):
            break  # A header such as "10Y", or pandas' ",0".
        under_header = start > 1 and TIME_NAME.search(parts(start - 2)[0])
        described = label.endswith(":")  # As in "Transform:,5,2", which says how to use a series.
        stray = under_header and others and all(map(is_datum, others)) and not described
        if not (is_damaged(start - 1) or stray):
            break
        start -= 1
    if not dated:  # However many values are missing at the ends, they are no title or footer.
        written = np.flatnonzero(~matches(table.take(slice(data[0])).column(key).texts, MISSING))
        if written.size and has_year(first := int(written[-1]) + 1, first - 1):
            start = first
        rest = table.take(slice(stop, None))
        stop += int(np.append(matches(rest.column(key).texts, MISSING), False).argmin())
    for _ in range(min(len(table) - stop, _MOST_ODD_ROWS)):
        adjacent = table.rows[stop] == table.rows[stop - 1] + 1
        if not (adjacent and (is_damaged(stop) or has_values(stop))):
            break
        stop += 1

    def is_total(index: int) -> bool:
        # In a row with a year of its own, "Total" names a series.
        return any(map(TOTAL.match, table.row(index))) and not has_year(index, start - 1)

    while not dated and not is_total(start) and is_total(stop - 1):
        stop -= 1
    return start, stop


# The header

_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|%|-|ts|rn|yr|mo|dy|hr|mn|sec|[smcv]|ms|[ckm]m|kg|hpa|(deg|°).*|\w+/\w+"
    r"|[ymd]{2,4}(\W[ymdhs]{2,4})+"
)
# A first step this many times the largest of the next ones is no step of the series.
_HEADER_JUMP, _COMPARED_ROWS = 5, 200


def _has_numbered_header(table: Table, notes: list[Note]) -> bool:
    """Whether the first row is the 0,1,... that pandas writes over unnamed columns.

    A path may start at 0 too, so the row is a header only if it does not fit those below.
    """
    first = table.row(0)
    if len(table) < 3 or first != [str(i) for i in range(len(first))]:
        return False
    top, text = table.take(slice(_COMPARED_ROWS)), quoted(",".join(first))
    for i in range(len(first)):
        cells = [cell for cell in top.column(i).texts.to_pylist() if not is_missing(cell)]
        try:
            steps = np.abs(np.diff([float(cell.replace(",", ".")) for cell in cells]))
            fits = len(steps) < 2 or steps[0] <= _HEADER_JUMP * steps[1:].max()
        except ValueError:
            fits = False
        if not fits:
            notes.append(info("header", f"The first row, {text}, was taken for a header."))
            return True
    notes.append(
        warning(
            "possible_header",
            f"The first row, {text}, was taken for data. Remove it if it is a header.",
        )
    )
    return False


def _find_header(above: list[list[str]], body: Table, key: int) -> tuple[list[str], int]:
    """The columns' titles, if they have any, and the number of rows that these take."""
    sample = body.sample()
    width = int(np.bincount(sample.extents).argmax())
    numeric = [
        i for i in range(int(sample.extents.max())) if matches(sample.column(i).texts, NUMBER).any()
    ]
    values = [i for i in numeric if i != key] or [key]
    rows = [_aligned(row, sample, width) for row in above]

    def cell(row: list[str], index: int) -> str:
        return row[index] if index < len(row) else ""

    def names(row: list[str]) -> list[str]:
        return [cell(row, i) for i in values]

    def is_full(row: list[str]) -> bool:
        return 2 * sum(map(bool, names(row))) >= len(values)

    full = [i for i, row in enumerate(rows) if is_full(row)]
    if not full:
        return _from_comment(body, width), 0
    block = [full[-1]]
    while block[0] - 1 in full:
        block.insert(0, block[0] - 1)

    if timed := [i for i in block if TIME_NAME.search(cell(rows[i], key))]:
        chosen = ([i for i in timed if not _holds_units(rows[i])] or timed)[-1]
    elif block[-1] < len(rows) - 1:  # Under its levels of names, pandas writes that of the index.
        chosen = block[0]
    else:  # Statistical offices leave the corner empty, and list the series' properties below it.
        chosen = next((i for i in block if not cell(rows[i], key)), block[-1])
    header, used = list(rows[chosen]), 1
    titled = [row for row in rows if cell(row, key).lower() == "title" and is_full(row)]
    if titled and all(re.fullmatch(f"{DATE}|", name, re.IGNORECASE) for name in names(header)):
        header = list(titled[0])  # The ONS lists each series' title, and below it its release date.
        header[key] = ""
    elif len(block) > 1 and len(set(names(header))) < len(values):
        levels = [rows[i] for i in block[-2:]]
        header = [" ".join(cell(row, i) for row in levels).strip() for i in range(len(header))]
        used = 2
    if block[-1] < len(rows) - 1 and key < len(header) and TIME_NAME.search(cell(rows[-1], key)):
        header[key], used = rows[-1][key], used + 1
    return header, used


def _holds_units(row: list[str]) -> bool:
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in row) > sum(map(bool, row))


def _aligned(row: list[str], sample: Table, width: int) -> list[str]:
    """A possible header, with each title over its column. Empty if that cannot be told."""
    spaced = sample.spaced
    if spaced and len(row) < width and len(words := " ".join(row).split()) == width:
        return words
    if len(row) == width - 1 and row:
        if spaced and matches(sample.column(1).texts, CLOCK).all():
            return [row[0], "", *row[1:]]
        # R and pandas give the rows' labels no title.
        labels = sample.column(0).texts.to_pylist() == [str(n) for n in _row_numbers(sample)]
        if (labels or spaced) and not TIME_NAME.search(row[0]) and (width > 2 or " " not in row[0]):
            return ["", *row]
        if labels and width > 2:
            return ["", *row]
    return [] if spaced and len(row) != width else row


def _row_numbers(sample: Table) -> list[int]:
    """What the first column would hold if it counted the rows from 0 or 1."""
    return list(sample.rows - sample.rows[0] + (sample.row(0)[0] == "1"))


def _from_comment(body: Table, width: int) -> list[str]:
    """The header that NumPy and gnuplot write as the last comment, or above one of units."""
    rows = [_uncommented(comment, width, spaced=body.spaced) for comment in body.comments[-2:]]
    if len(rows) == 2 and rows[0] and _holds_units(rows[1]):
        return rows[0]
    return rows[-1] if rows else []


def _uncommented(comment: tuple[str, ...], width: int, *, spaced: bool) -> list[str]:
    first, *rest = comment
    first = first.lstrip("#/% ")
    row = " ".join([first, *rest]).split() if spaced else [first, *rest]
    return row if len(row) == width and (width > 1 or " " not in first) else []


def _distinct_names(titles: list[str]) -> list[str]:
    names = [title or f"Column {i}" for i, title in enumerate(titles, 1)]
    counts = Counter(names)
    return [f"{name} (column {i})" if counts[name] > 1 else name for i, name in enumerate(names, 1)]


# Tables that are refused

# One or two rows may be a short table with up to so many columns. A header makes that likelier.
_FEW_COLUMNS, _FEW_TITLED_COLUMNS = 4, 12
_FEW_YEARS = 3  # So many years in a row may be chance.
_YEAR_STEPS = ({1}, {-1}, {5}, {10})  # As statistical tables space their years.


def _check_upright(body: Table, header: list[str]) -> None:
    """Refuse a series that runs along a row."""
    top = header if any(header) and len(header) > _FEW_COLUMNS else body.row(0)
    years = [int(cell) for cell in top if re.fullmatch(r"(19|20)[0-9][0-9]", cell)]
    if len(years) > _FEW_YEARS and set(np.diff(years)) in _YEAR_STEPS:
        raise AWError(f"The years run along a row. {_TRANSPOSE}")
    few = _FEW_TITLED_COLUMNS if any(header) else _FEW_COLUMNS
    yearly = any(header) and re.fullmatch(YEAR, body.row(0)[0])
    if len(body) <= 2 and not yearly and sum(map(is_datum, body.row(len(body) - 1))) > few:
        raise AWError(f"The values run along a row. {_TRANSPOSE}")


def _check_widths(body: Table, header: list[str], notes: list[Note]) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    if body.separator is None:
        return
    usual = int(np.bincount(body.widths).argmax())
    width = len(header) or usual
    bad = body.extents > width
    short = (body.widths < min(width, usual)) & (body.widths > 1)
    if body.spaced:
        bad |= short
        if header and MONTHS.get(header[-1].lower()) == 12:  # The last year may not be over.
            bad[-1] &= ~short[-1]
    if bad.any():
        first = int(bad.argmax())
        raise AWError(
            f"In row {body.rows[first]} there are {body.widths[first]} cells, where {width} were "
            f"expected: {quoted(body.separator.join(body.row(first)))}. Put numbers that hold the "
            "separator in quotation marks, and write NA for a missing value."
        )
    if short.any():
        notes.append(
            warning(
                "short_rows",
                f"Cells are lacking in {counted(int(short.sum()), 'row')}, first in row "
                f"{body.rows[short][0]}. They were taken to be the last ones.",
            )
        )
