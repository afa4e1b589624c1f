"""Tables with times along their header, and a series in each row."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.errors import AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import Cells, Table, listed, matches
from aw_core.reading.pivots import heads_blocks
from aw_core.reading.selections import REMARKS, Selection, best_label, distinct_names, unfolded
from aw_core.reading.spellings import (
    DATE,
    MISSING,
    MONTH,
    MONTHS,
    NUMBER,
    TIME_NAME,
    YEAR,
    is_datum,
    is_missing,
    is_words,
)

# As the World Bank, the FAO, the IMF and R write years: 1960 [YR1960], Y1960, F1960, X1960.
# A mark may follow, such as e for an estimate or f for a forecast. Y1960F holds the FAO's flags.
_MARK = r"[efpr]|\*+|(?:est|pre|pro|for)[a-z]*\.?"
_YEAR = re.compile(
    rf"(?!y\d+f$)(?:yr|fy|[xyf])?({YEAR})(?: ?\[yr\d+\]| ?\(?(?:{_MARK})\)?)?", re.IGNORECASE
)
_QUARTER = re.compile(r"(?:q|qtr|quarter) ?([1-4])", re.IGNORECASE)
_COMPACT = re.compile(rf"({YEAR})(0[1-9]|1[012])([0-3]\d)?")
_NUMBER = re.compile(NUMBER, re.IGNORECASE)
# Eurostat's letters after a value or after its colon for none, and (p) or * for provisional.
_FLAGGED = r"^(.*\d|:)(?: [bcdefnprsuz]{1,3}| ?\([a-zA-Z]{1,2}\)| ?\*+)$"
_TIME = f"{YEAR}|{DATE}|{MONTH}"
_FEW_TIMES = 3  # Two years in a row may well be values.
_HEAD_ROWS, _DATA_ROWS = 100, 5  # The header lies above so many rows, and so many rows of data.


@dataclass(frozen=True)
class Header:
    """The row of times, and the date of each column that has one."""

    row: int
    dates: dict[int, str]
    lengths: list[str]
    """For each date, "year", "quarter" or "other". Some tables mix them."""

    def second_table(self, table: Table) -> int | None:
        """The row in which another header, or the title above it, follows rows of data."""
        first = min(self.dates)
        texts = table.column(first).texts
        numeric = matches(texts, NUMBER)
        after_gap = np.diff(table.rows, prepend=0) > 1
        titled = np.roll(table.extents <= first, 1)
        same = np.array(pc.equal(texts, texts[self.row]))
        for i in map(int, np.flatnonzero(after_gap | titled | same | matches(texts, _TIME))):
            if not numeric[self.row + 1 : i].any():
                continue
            row = table.row(i)
            if _header(i, row) or (
                after_gap[i] and is_words(row[first:]) and not any(map(is_missing, row[first:]))
            ):
                return i - int(titled[i] and after_gap[i - 1])
        return None


def find_times(table: Table) -> Header | None:
    """The header, if times run along it and not down a column."""
    data_rows = 0
    for i in map(
        int, np.flatnonzero(table.extents[: min(_HEAD_ROWS, len(table) - 1)] >= _FEW_TIMES)
    ):
        row = table.row(i)
        if header := _under_years(table, i + 1) or _under_years(table, i) or _header(i, row):
            below = table.take(slice(header.row + 1, header.row + 1 + _HEAD_ROWS))
            valued = matches(below.block(list(header.dates)), f"{NUMBER}|{_FLAGGED}").any()
            down = _times_run_down(below, table.row(header.row), header)
            return header if valued and not down else None
        data = sum(map(is_datum, row))
        data_rows += data > 1
        if data_rows == _DATA_ROWS or (data >= _FEW_TIMES and is_datum(row[0])):
            break
    return None


def _under_years(table: Table, index: int) -> Header | None:
    """A row of quarters or months, under years that each span some of them as merged cells do."""
    if not 0 < index < len(table) - 1:
        return None
    year, cells = "", []
    for above, cell in zip_longest(table.row(index - 1), table.row(index), fillvalue=""):
        year = found[1] if (found := _YEAR.fullmatch(above)) else "" if above else year
        quarter, month = _QUARTER.fullmatch(cell), MONTHS.get(cell.lower().rstrip("."))
        part = f"Q{quarter[1]}" if quarter else f"{month:02}-01" if month else ""
        cells.append(f"{year}-{part}" if year and part else "")
    return _header(index, cells)


def _times_run_down(below: Table, titles: list[str], header: Header) -> bool:
    """Whether years or dates only name the columns, as they do contracts or vintages."""
    for i in range(min(header.dates)):
        texts = below.column(i).texts.to_pylist()
        if i == 0 or TIME_NAME.search(titles[i]):
            dated = [_is_written_date(text) or bool(_YEAR.fullmatch(text)) for text in texts]
            if np.mean(list(map(is_datum, texts)) if TIME_NAME.search(titles[i]) else dated) > 0.5:
                return True
    return False


def _is_written_date(text: str) -> bool:
    return is_datum(text) and not _NUMBER.fullmatch(text)


def _header(index: int, row: list[str]) -> Header | None:
    dates, lengths = {}, []
    for i, cell in enumerate(row):
        text = re.sub(r" \[YR\w+\]$|^X(?=\d)", "", cell)
        if year := _YEAR.fullmatch(text):
            dates[i] = f"{year[1]}-01-01"
        elif compact := _COMPACT.fullmatch(text):
            dates[i] = f"{compact[1]}-{compact[2]}-{compact[3] or '01'}"
        elif _is_written_date(text):
            dates[i] = text
        elif is_datum(text):
            return None
        else:
            continue
        lengths.append("year" if year else "quarter" if "q" in text.lower() else "other")
    distinct = len(set(zip(dates.values(), lengths, strict=True)))
    if len(dates) < _FEW_TIMES or distinct <= len(dates) / 2:
        return None
    if set(lengths) == {"year"}:  # Values near 2000 do not step as years do.
        steps = np.diff([int(date[:4]) for date in dates.values()])
        regular = abs(np.median(steps)) == 1 or np.median(steps) in (5, 10) or np.ptp(steps) == 0
        if not (regular and ((steps >= 0).all() or (steps <= 0).all())):
            return None
    elif Counter(lengths).most_common(1)[0][1] < _FEW_TIMES:
        return None
    return Header(index, dates, lengths)


def series_in_rows(table: Table, header: Header, notes: list[Note]) -> dict[str, Selection]:
    """A series for each row under the header."""
    columns, titles = list(header.dates), table.row(header.row)
    body = table.take(slice(header.row + 1, None))
    flagged = body.block(columns)
    values = pc.replace_substring_regex(flagged, _FLAGGED, r"\1")
    filled = ~matches(values, MISSING).reshape(len(body), -1)
    valued = matches(values, NUMBER).reshape(len(body), -1).any(axis=1)
    # A row without values is a series if it is labelled as fully as the others, and else a remark.
    kept = np.flatnonzero(valued | ((body.extents >= max(2, columns[0])) & ~filled.any(axis=1)))
    notes += table.skipped(header.row, header.row + 2 + int(kept[-1]))
    _check_widths(body.take(kept), len(titles))
    if unread := [t for t in titles[columns[-1] + 1 :] if re.search(rf"\b{YEAR}", t)]:
        notes.append(info("skipped_columns", f"Left out {listed(unread)}: no time was read there."))

    places = np.arange(len(values)).reshape(len(body), -1)
    dates = pa.array(header.dates.values()).take(places.ravel() % len(columns))
    whole = unfolded(body, dates, values)
    said = info(
        "reshaped", f"The times run along row {table.rows[header.row]}, with a series in each row."
    )
    flags = np.array(pc.not_equal(flagged, values)).reshape(len(body), -1) & filled
    dropped = info("flags", "Flags after the values, such as p for provisional, were dropped.")
    lengths = [np.array(header.lengths) == length for length in dict.fromkeys(header.lengths)]
    fullest = np.array([filled[:, own].sum(axis=1) for own in lengths]).argmax(axis=0)
    mixed = info(
        "mixed_periods", "Of the row's years, quarters and months, the most numerous were read."
    )

    names, labels = _names(body.take(kept), titles, columns)
    found = {}
    for row, name, own in zip(kept, names, labels, strict=True):
        read = lengths[fullest[row]]
        remarks = [
            said,
            *[dropped] * int(flags[row].any()),
            *[mixed] * int(filled[row, ~read].any()),
        ]
        found[name] = replace(whole, rows=places[row, read], labels=own, notes=tuple(remarks))
    months = {
        row: MONTHS.get(name.lower().rstrip(".")) for row, name in zip(kept, names, strict=True)
    }
    months = {row: month for row, month in months.items() if month}
    if list(months.values()) == list(range(1, 13)) and set(header.lengths) == {"year"}:
        days = [f"{date[:4]}-{m:02}-01" for m in range(1, 13) for date in header.dates.values()]
        rows = np.array(list(months))
        joined = unfolded(body.take(rows), pa.array(days), values.take(places[rows].ravel()))
        note = info("reshaped", "The rows of the months were joined, year by year.")
        by_year = np.arange(len(days)).reshape(12, -1).T.ravel()
        found = {"Monthly": replace(joined, rows=by_year, notes=(note,))} | found
    return found


def _check_widths(body: Table, width: int) -> None:
    """Refuse rows whose values may have slipped under the wrong times."""
    bad = (body.extents > width) | (body.spaced & (body.widths != width))
    if bad.any():
        row = int(bad.argmax())
        raise AWError(
            f"In row {body.rows[row]} there are {body.widths[row]} cells, where {width} were "
            "expected. Put names that hold the separator in quotation marks, and write NA for a "
            "missing value."
        )


def _names(
    body: Table, titles: list[str], times: list[int]
) -> tuple[list[str], list[tuple[str, ...]]]:
    """Each row's name, from the fewest labels that tell the rows apart, and all its labels."""
    labelled = times[0] > 0 and not matches(body.block(range(times[0])), "").all()
    places = range(times[0]) if labelled else range(times[-1] + 1, len(titles))
    columns = [body.column(i, titles[i]) for i in places if not REMARKS.search(titles[i])]
    if len(columns) == 1 and "\\" in columns[0].name:  # Eurostat's unit,geo\time holds two labels.
        parts = [text.split(",") for text in columns[0].texts.to_pylist()]
        if len(set(map(len, parts))) == 1:
            columns = [Cells(pa.array(texts), body.rows) for texts in zip(*parts, strict=True)]
    for i, cells in enumerate(columns[:-1]):  # A merged cell holds its label only in its first row.
        if i == 0 or heads_blocks(cells):
            columns[i] = cells.filled_down()
    worded = {
        i: cells
        for i, cells in enumerate(columns)
        if "name" in cells.name.lower() or not matches(cells.texts, r"[\d.]*").all()
    }
    candidates = worded or dict(enumerate(columns))
    naming, known = list[int](), np.zeros(len(body), dtype=np.int64)
    while candidates:
        best, joint = best_label(known, candidates)
        if naming and joint.max() == known.max():
            break
        naming.append(best)
        known = joint
    texts = [cells.texts.to_pylist() for cells in columns]
    labels = [tuple(column[row] for column in texts) for row in range(len(body))]
    return distinct_names([[own[i] for i in sorted(naming)] for own in labels], body.rows), labels
