"""From a text file or a workbook to a table of cells."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import (
    GAPS,
    NO_SEPARATOR,
    SPACES,
    Table,
    counted,
    matches,
    quoted,
)
from aw_core.reading.source import (
    MAX_ROWS,
    Source,
    check_limit,
    decode,
    load,
)
from aw_core.reading.spellings import MISSING, NAMED_DAY, is_datum, is_missing
from aw_core.reading.workbook_limits import COMPOUND, ZIP
from aw_core.reading.workbooks import read_sheet

_COMMENT = r"(?:#|//|% ).*"
_KEPT_COMMENTS = 100  # A header is looked for only in the last few.


def read_table(
    source: Source,
    *,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """The rows of a file or a sheet, without comments and empty rows."""
    notes: list[Note] = []
    content = load(source)
    if isinstance(content, bytes) and content.startswith((ZIP, COMPOUND)):
        table = read_sheet(content, sheet, notes)
    else:
        table = _read_text(decode(content, encoding, notes), separator, notes)

    first = table.column(0).texts
    comment = matches(first, f"(?s){_COMMENT}") & ~matches(first, MISSING)
    if not table.spaced and len(table):
        # In a full row, a lone # is the title of the rows' numbers.
        full = table.extents == max(2, np.median(table.extents))
        comment &= ~(matches(first, "#") & full)
    empty = table.extents == 0
    kept = np.flatnonzero(~comment & ~empty)
    if not len(kept):
        raise AWError("The file holds no data. Choose one with a column of numbers.")
    if comment.any():
        notes.append(
            info("skipped_rows", f"Skipped {counted(int(comment.sum()), 'comment line')}.")
        )
    if gaps := int(empty[kept[0] : kept[-1]].sum()):
        notes.append(info("skipped_rows", f"Skipped {counted(gaps, 'empty row')}."))
    comments = tuple(
        tuple(table.row(i)) for i in np.flatnonzero(comment[: kept[0]])[-_KEPT_COMMENTS:]
    )
    return replace(table.take(kept), comments=comments, notes=tuple(notes))


_TOKENS = {
    SPACES: re.compile(rf'"([^"]*)"|((?:{NAMED_DAY})(?!\S)|[^ \t]+)', re.IGNORECASE),
    GAPS: re.compile(r'"([^"]*)"|([^ \t]+(?: [^ \t]+)*)'),
}
# Each separator is tried in Python, so on a sample of the first lines only.
_HEAD_LINES, _LINE_LENGTH, _TRIED_LINES = 1000, 1000, 60
# A tab, semicolon or bar is never part of a number or a date, so little evidence is enough:
# this share of the lines, and this share of the best score.
_SURE_LINES, _SURE_SCORE = 1 / 3, 0.5
_GOOD_SCORE = 0.85  # Of the best. A few titles or bad cells must not rule out the right separator.
_TIE = 1e-9  # Scores this close differ by rounding alone.
_PROSE_WORDS = 2  # A line with more, and no datum first, is a sentence and not cells.


def _read_text(text: str, separator: str | None, notes: list[Note]) -> Table:
    check_limit(text.count("\n"), MAX_ROWS, "rows")
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
        separator = declared[1] if separator is None else separator
    if separator is None:
        separator = _find_separator(text, notes)
    elif separator != GAPS and (len(separator) > 1 or separator in ('"', "\n", "\r")):
        raise AWError(f"{separator!r} cannot separate cells. Give one character, such as ';'.")
    return Table.of(_records(text, separator), separator)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    """The records of a text, the empty ones too."""
    lines = io.StringIO(text)
    if separator in _TOKENS:
        for line in lines:
            yield [a or b for a, b in _TOKENS[separator].findall(line.rstrip("\n"))]
        return
    # Decoding has refused the character that stands for no separator.
    reader = csv.reader(lines, delimiter=separator or "\x01", skipinitialspace=True)
    row = line_number = 0
    try:
        for record in reader:
            if reader.line_num > line_number + 1 and _swallows_rows(record, separator):
                raise csv.Error
            row, line_number = row + 1, reader.line_num
            yield record
    except csv.Error:
        raise AWError(
            f"In row {row + 1}, a quotation mark is not closed or a cell is far too long. "
            "Correct the row."
        ) from None


def _swallows_rows(record: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds what should have been rows."""
    lines = (line for cell in record for line in cell.split("\n")[1:])
    return any(is_datum(line.split(separator or "\n")[0].strip('" ')) for line in lines)


def _find_separator(text: str, notes: list[Note]) -> str:
    """The separator that turns most of the first lines into numbers and dates."""
    head = text[: _HEAD_LINES * _LINE_LENGTH].split("\n", _HEAD_LINES)[:_HEAD_LINES]
    lines = [line[:_LINE_LENGTH].strip(" ") for line in head]
    lines = [line for line in lines if line.strip() and not re.match(_COMMENT, line)]
    numeric = [line for line in lines if re.search(r"\d", line)]
    sample = numeric[:: len(numeric) // _TRIED_LINES + 1]
    shares = {
        mark: [_data_share(line, mark) for line in sample]
        for mark in ("\t", ";", "|", NO_SEPARATOR, GAPS, SPACES, ",")
    }
    scores = {mark: fmean(share or [0]) for mark, share in shares.items()}
    best = max(scores.values())
    for mark in "\t;|":
        used = sum(mark in x and share > 0 for x, share in zip(sample, shares[mark], strict=True))
        if used > _SURE_LINES * len(sample) and scores[mark] > _SURE_SCORE * best:
            return mark
    good = [
        mark for mark in (NO_SEPARATOR, GAPS, SPACES, ",") if scores[mark] >= _GOOD_SCORE * best
    ]
    if not good:
        return max(scores, key=lambda mark: scores[mark])
    if good[0] == NO_SEPARATOR:
        return _one_number_or_two(lines, good, notes)
    if "," in good and all('", ' in line for line in sample):
        return ","
    if good[0] == GAPS and scores[GAPS] < scores[SPACES] - _TIE:
        return SPACES
    return good[0]


def _data_share(line: str, separator: str) -> float:
    """The part of a line that is data when it is split so. Titles and prose count for nothing."""
    cells = [cell.strip() for cell in next(_records(line, separator), [])]
    sizes = [(len(cell), is_datum(cell)) for cell in cells if not is_missing(cell)]
    if not sizes:
        return 0.0
    data = sum(size for size, datum in sizes if datum)
    words = len(re.findall(r"[^\W\d]{3,}", line))
    if words > _PROSE_WORDS and separator in (SPACES, GAPS) and not is_datum(cells[0]):
        return 0.0
    return data / sum(size for size, _ in sizes)


def _one_number_or_two(lines: list[str], good: list[str], notes: list[Note]) -> str:
    """Decide whether lines such as 1,5 or 1 250 are one number or two."""
    data = [line for line in lines if is_datum(line)]
    if not data:
        return "," if "," in good else NO_SEPARATOR
    above = lines[: lines.index(data[0])]
    if "," in good and above and len(next(_records(above[-1], ","))) > 1 and "," in data[0]:
        return ","
    for mark in (mark for mark in (",", SPACES) if mark in good):
        firsts = [re.match(rf"(-?\d+){mark}\d", line) for line in data]
        if not all(firsts) or (above and mark not in above[-1]):
            continue
        steps = np.diff([float(first[1]) for first in firsts if first])
        if len(steps) > 2 and steps[0] != 0 and (steps == steps[0]).all():
            notes.append(
                info(
                    "separator", f"Lines such as {quoted(data[0])} were read as a time and a value."
                )
            )
            return mark
        if (steps > 0).all() or (steps < 0).all():
            raise Ambiguous(
                f"A line such as {quoted(data[0])} may be one number or two.",
                "separator",
                "Each line holds",
                {"One number": NO_SEPARATOR, "A time and a value": mark},
            )
        notes.append(info("separator", f"Lines such as {quoted(data[0])} were read as one number."))
        break
    return NO_SEPARATOR
