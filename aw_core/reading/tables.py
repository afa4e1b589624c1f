"""From a text file or a workbook to a table of cells."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from statistics import fmean
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import (
    GAPS,
    NO_SEPARATOR,
    SPACES,
    Table,
    counted,
    folded,
    listed,
    matches,
    quoted,
)
from aw_core.reading.source import (
    MAX_CELLS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    SAVE_AS,
    Source,
    check_limit,
    decode,
    load,
)
from aw_core.reading.spellings import MISSING, NAMED_DAY, is_datum, is_missing

_ZIP = b"PK\x03\x04"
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
    if isinstance(content, bytes) and content.startswith(_ZIP):
        table = _read_sheet(content, sheet, notes)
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


# Text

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


# Workbooks

_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError)
# A formula whose result is the empty text has the type "str".
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
# A cover page has the odd number too, so a sheet of data needs a few rows with some, near its top.
_DATA_ROWS, _SEARCHED_ROWS = 3, 2000


def _read_sheet(content: bytes, sheet: str | None, notes: list[Note]) -> Table:
    try:
        _check_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        name = _choose_sheet(book, sheet)
        _check_formulas(content, name)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except (*_DAMAGE, ElementTree.ParseError, KeyError) as error:
        raise AWError(f"The workbook is damaged. {SAVE_AS}") from error
    if len(book.sheet_names) > 1:
        notes.append(info("sheet", f"Of {len(book.sheet_names)} sheets, {quoted(name)} was read."))
    return Table.of([_cell_text(cell) for cell in row] for row in rows)


def _check_size(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise AWError(f"The file is a zip archive, but not an xlsx workbook. {SAVE_AS}")
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise AWError(
                f"Unpacked, the workbook is larger than {MAX_UNPACKED_BYTES // 2**20} MB. "
                "Keep only the part that you need, or save it as CSV."
            )
        for part in archive.infolist():
            with archive.open(part) as file:
                _check_area(file.read(part.file_size))


def _check_area(xml: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one far cell could take all the memory."""
    height, letters = 0, set()
    for cell in re.finditer(rb"""r=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>/]*>""", xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    width = max(
        (sum((c - 64) * 26**i for i, c in enumerate(name.upper()[::-1])) for name in letters),
        default=0,
    )
    check_limit(height, MAX_ROWS, "rows")
    check_limit(height * width, MAX_CELLS, "cells")


def _check_formulas(content: bytes, name: str) -> None:
    """Programs write formulas without their results, and these would pass for empty cells."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
        ids = [v for s in sheets for k, v in s.items() if s.get("name") == name and "}id" in k]
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = tuple(
            link.get("Target", "").lstrip("/") for link in links if link.get("Id") in ids
        )
        for part in archive.namelist():
            if part.endswith(targets) and (found := _UNCALCULATED.search(archive.read(part))):
                raise AWError(
                    f"The cell {found[1].decode()} holds a formula with no saved result. Open the "
                    "workbook in a spreadsheet program, and save it again."
                )


def _choose_sheet(book: CalamineWorkbook, sheet: str | None) -> str:
    names = book.sheet_names
    if sheet is not None:
        for name in sorted(names, key=lambda name: name != sheet):
            if folded(name) == folded(str(sheet)):
                return name
        raise AWError(f"There is no sheet {quoted(str(sheet))}. Choose from {listed(names)}.")
    if len(names) > 1:
        names = [name for name in names if _holds_data(book, name)] or names[:1]
    if not names:
        raise AWError(f"The workbook has no sheets. {SAVE_AS}")
    if len(names) > 1:
        reason = f"Several sheets hold numbers: {listed(names)}."
        raise Ambiguous(reason, "sheet", "Sheet", {name: name for name in names})
    return names[0]


def _holds_data(book: CalamineWorkbook, name: str) -> bool:
    sheet = book.get_sheet_by_name(name)
    rows = islice(sheet.iter_rows(), _SEARCHED_ROWS) if sheet.height else ()
    numeric = (row for row in rows if any(is_datum(_cell_text(cell)) for cell in row))
    return len(list(islice(numeric, _DATA_ROWS))) == _DATA_ROWS


def _cell_text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell).removesuffix(".0")
    # A fourth decimal keeps 1.234 from looking like a thousand.
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
