"""From a text file or a workbook to a table of cells. Every reader of files begins here."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from itertools import islice
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import Table, matches
from aw_core.reading.separators import COMMENT, GAPS, SPACES, find_separator, split
from aw_core.reading.source import (
    MAX_CELLS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    SAVE_AS,
    Source,
    decode,
    load,
    within,
)
from aw_core.reading.spellings import MISSING, is_datum
from aw_core.reading.wording import counted, folded, listed, quoted

_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError)
# A formula whose result is the empty text has the type "str".
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def read_sheet(content: bytes, sheet: str | None, notes: list[Note]) -> Table:
    try:
        _check_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        name = _choose(book, sheet)
        _check_formulas(content, name)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except (*_DAMAGE, ElementTree.ParseError, KeyError) as error:
        raise AWError(f"The workbook is damaged. {SAVE_AS}") from error
    if len(book.sheet_names) > 1:
        notes.append(info("sheet", f"Of {len(book.sheet_names)} sheets, {quoted(name)} was read."))
    return Table.of([_text(cell) for cell in row] for row in rows)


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
    within(height, MAX_ROWS, "rows")
    within(height * width, MAX_CELLS, "cells")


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


def _choose(book: CalamineWorkbook, sheet: str | None) -> str:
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
    """Whether the sheet has more than the odd number of a cover page."""
    sheet = book.get_sheet_by_name(name)
    rows = islice(sheet.iter_rows(), 2000) if sheet.height else ()
    numeric = (row for row in rows if any(is_datum(_text(cell)) for cell in row))
    return len(list(islice(numeric, 3))) == 3


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell).removesuffix(".0")
    # A fourth decimal keeps 1.234 from looking like a thousand.
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text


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
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        table = read_sheet(content, sheet, notes)
    else:
        table = _read_text(decode(content, encoding, notes), separator, notes)

    first = table.column(0).texts
    comment = matches(first, f"(?s){COMMENT}") & ~matches(first, MISSING)
    if table.separator not in (SPACES, GAPS) and len(table):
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
    comments = tuple(tuple(table.row(i)) for i in np.flatnonzero(comment[: kept[0]])[-100:])
    return replace(table.take(kept), comments=comments, notes=tuple(notes))


def _read_text(text: str, separator: str | None, notes: list[Note]) -> Table:
    within(text.count("\n"), MAX_ROWS, "rows")
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
        separator = declared[1] if separator is None else separator
    if separator is None:
        separator = find_separator(text, notes)
    elif separator != GAPS and (len(separator) > 1 or separator in ('"', "\n", "\r")):
        raise AWError(f"{separator!r} cannot separate cells. Give one character, such as ';'.")
    return Table.of(split(text, separator), separator)
