"""From a sheet of an xlsx, xls or ods workbook to a table of cells."""

import io
import re
import struct
import zipfile
import zlib
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import Table, folded, listed, quoted
from aw_core.reading.source import SAVE_AS
from aw_core.reading.spellings import is_datum
from aw_core.reading.workbook_limits import checked_format, column_number

_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, struct.error, ElementTree.ParseError),
    *(EOFError, RuntimeError, OverflowError, LookupError, ValueError),
)
# A formula whose result is the empty text has the type "str".
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_NEGATIVE = re.compile(rb'<c r="([A-Z]+)(\d+)"[^<>]*>(?:<f\b[^<]*(?:</f>)?)?<v>(-[\d.]+)</v>')
# A cover page has the odd number too, so a sheet of data needs a few rows with some, near its top.
_DATA_ROWS, _SEARCHED_ROWS = 3, 2000


def read_sheet(content: bytes, sheet: str | None, notes: list[Note]) -> Table:
    """The named sheet, or else the one visible sheet that holds data."""
    try:
        file_format = checked_format(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        name = _choose_sheet(book, sheet)
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        if file_format == "xlsx":
            xml, epoch = _xlsx_sheet(content, name)
            _check_formulas(xml)
            _restore_early_dates(rows, xml, epoch)
    except AWError:
        raise
    except BaseException as error:
        # A panic in calamine's Rust is no Exception, and its class cannot be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            raise AWError(f"The workbook is damaged. {SAVE_AS}") from error
        raise
    if len(book.sheet_names) > 1:
        notes.append(info("sheet", f"Of {len(book.sheet_names)} sheets, {quoted(name)} was read."))
    return Table.of([_cell_text(cell) for cell in row] for row in rows)


def _xlsx_sheet(content: bytes, name: str) -> tuple[bytes, datetime]:
    """A sheet's XML, and the day from which its dates count."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        sheets = book.findall(".//{*}sheet")
        ids = [v for s in sheets for k, v in s.items() if s.get("name") == name and "}id" in k]
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = tuple(
            link.get("Target", "").lstrip("/") for link in links if link.get("Id") in ids
        )
        xml = b"".join(archive.read(part) for part in archive.namelist() if part.endswith(targets))
    late = any(part.get("date1904") in ("1", "true") for part in book)
    return xml, datetime(1904, 1, 1) if late else datetime(1899, 12, 30)


def _check_formulas(xml: bytes) -> None:
    """Programs write formulas without their results, and these would pass for empty cells."""
    if found := _UNCALCULATED.search(xml):
        raise AWError(
            f"The cell {found[1].decode()} holds a formula with no saved result. Open the "
            "workbook in a spreadsheet program, and save it again."
        )


def _restore_early_dates(rows: list[list[Any]], xml: bytes, epoch: datetime) -> None:
    """A date before 1900 is a negative number, of which calamine keeps only the time of day."""
    if not any(time in map(type, row) for row in rows):
        return
    for letters, number, days in _NEGATIVE.findall(xml):
        row, column = rows[int(number) - 1], column_number(letters) - 1
        if isinstance(row[column], time):
            row[column] = epoch + timedelta(seconds=round(float(days) * 86_400))


def _choose_sheet(book: CalamineWorkbook, sheet: str | None) -> str:
    names = book.sheet_names
    if sheet is not None:
        for name in sorted(names, key=lambda name: name != sheet):
            if folded(name) == folded(str(sheet)):
                return name
        raise AWError(f"There is no sheet {quoted(str(sheet))}. Choose from {listed(names)}.")
    if len(names) > 1:
        visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        names = visible or names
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
