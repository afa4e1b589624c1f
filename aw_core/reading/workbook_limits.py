"""Measure a workbook before it is opened.

A sheet is loaded as a full rectangle, so one far cell in a tiny file could take all the memory.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np

from aw_core.errors import AWError
from aw_core.reading.source import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    SAVE_AS,
    check_limit,
)

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
"""How xlsx and ods files begin, and how xls files do."""


def checked_format(content: bytes) -> str:
    """Which of "xlsx", "ods" and "xls" a workbook is. One beyond the limits is refused."""
    if content.startswith(COMPOUND):
        _check_sheets(_xls_sheets(_xls_stream(content)))
        return "xls"
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" not in names and "content.xml" not in names:
            raise AWError(f"The file is a zip archive, but not an xlsx or ods workbook. {SAVE_AS}")
        _check_unpacked(sum(part.file_size for part in archive.infolist()))
        if "content.xml" in names:
            with archive.open("content.xml") as file:
                _check_sheets(_ods_sheets(ElementTree.iterparse(file)))
        if "xl/workbook.xml" not in names:
            return "ods"
        for part in archive.infolist():
            with archive.open(part) as file:
                _check_xlsx_part(file.read(part.file_size))
    return "xlsx"


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise AWError(
            f"Unpacked, the workbook is larger than {MAX_UNPACKED_BYTES // 2**20} MB. "
            "Keep only the part that you need, or save it as CSV."
        )


def column_number(letters: bytes) -> int:
    """1 for A, and 27 for AA."""
    return sum((c - 64) * 26**i for i, c in enumerate(letters.upper()[::-1]))


def _check_xlsx_part(xml: bytes) -> None:
    height, letters = 0, set()
    for cell in re.finditer(rb"""r=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>/]*>""", xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    width = max(map(column_number, letters), default=0)
    check_limit(height, MAX_ROWS, "rows")
    check_limit(height * width, MAX_CELLS, "cells")


@dataclass
class _Extent:
    height: int = 0
    width: int = 0

    def include(self, height: int, width: int) -> None:
        self.height, self.width = max(self.height, height), max(self.width, width)


def _check_sheets(sheets: list[_Extent]) -> None:
    """The sheets of an ods or xls file are all loaded at once, so their cells count together."""
    check_limit(max(sheet.height for sheet in sheets), MAX_ROWS, "rows")
    check_limit(max(sheet.width for sheet in sheets), MAX_COLUMNS, "columns")
    check_limit(sum(sheet.height * sheet.width for sheet in sheets), MAX_CELLS, "cells")


# OpenDocument

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def _ods_sheets(ends: Iterator[tuple[str, ElementTree.Element]]) -> list[_Extent]:
    """Rows, cells and spaces may be repeated. Empty ones pad a sheet, and do not count."""

    def repeats(element: ElementTree.Element, attribute: str) -> int:
        return max(1, int(element.get(attribute, 1)))

    sheets, height, characters = [_Extent()], 0, 0
    for _, element in ends:
        if element.tag == f"{_TABLE}table":
            sheets.append(_Extent())
            height = 0
        elif element.tag == f"{_TABLE}table-row":
            rows, width = repeats(element, f"{_TABLE}number-rows-repeated"), 0
            height += rows
            for cell in element:
                columns = repeats(cell, f"{_TABLE}number-columns-repeated")
                width += columns
                if len(cell) or any("value" in key or "formula" in key for key in cell.attrib):
                    sheets[-1].include(height, width)
                    spaces = sum(repeats(run, f"{_TEXT}c") for run in cell.iter(f"{_TEXT}s"))
                    characters += rows * columns * (spaces + sum(map(len, cell.itertext())))
            element.clear()
    _check_unpacked(characters)
    return sheets


# Excel 97 to 2003. The numbers are those of Microsoft's specifications [MS-CFB] and [MS-XLS].

_LAST_SECTOR, _SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 0xFFFFFFFA, 4096, 64, 128
_NEW_SHEET, _DIMENSIONS, _SEVERAL_NUMBERS, _PASSWORD = 0x809, 0x200, 0xBD, 0x2F
_CELL_RECORDS = {0x6, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _SEVERAL_NUMBERS}
_LOCKED = f"The file has a password, is damaged, or is not a workbook. {SAVE_AS}"


def _xls_stream(content: bytes) -> bytes:
    """The workbook's records, which lie in chained sectors as a file does on a disk."""
    size = 1 << struct.unpack_from("<B", content, 30)[0]
    directory, _, _, small_links, _, more = struct.unpack_from("<6I", content, 48)
    sectors = content[size:]

    def numbers(data: bytes) -> list[int]:
        return list(np.frombuffer(data, "<u4").tolist())

    def chain(data: bytes, size: int, links: list[int], at: int) -> bytes:
        parts = []
        while at < _LAST_SECTOR:
            parts.append(data[at * size : (at + 1) * size])
            if len(parts) > len(data) // size + 1:
                raise ValueError("The chain is a loop.")
            at = links[at]
        return b"".join(parts)

    tables = numbers(content[76:512])
    while more < _LAST_SECTOR and len(tables) * size < len(content):
        *further, more = numbers(sectors[more * size : (more + 1) * size])
        tables += further
    tables = tables[: len(content) // size]
    links = numbers(b"".join(sectors[at * size : (at + 1) * size] for at in tables))
    entries = chain(sectors, size, links, directory)
    for at in range(0, len(entries), _ENTRY):
        name = entries[at : at + 64].decode("utf-16-le", "replace").split("\0")[0]
        if name.lower() in ("workbook", "book"):
            first, length = struct.unpack_from("<2I", entries, at + 116)
            if length >= _SMALL_STREAM:
                return chain(sectors, size, links, first)[:length]
            small = chain(sectors, size, links, struct.unpack_from("<I", entries, 116)[0])
            links = numbers(chain(sectors, size, links, small_links))
            return chain(small, _SMALL_SECTOR, links, first)[:length]
    raise AWError(_LOCKED)


def _xls_sheets(stream: bytes) -> list[_Extent]:
    sheets, at = [_Extent()], 0
    while at + 8 <= len(stream):
        record, length, row, column = struct.unpack_from("<4H", stream, at)
        if record == _PASSWORD:
            raise AWError(_LOCKED)
        if record == _NEW_SHEET:
            sheets.append(_Extent())
        elif record == _DIMENSIONS and length == 14:  # Room is reserved for what a sheet declares.
            _, height, _, width = struct.unpack_from("<2I2H", stream, at + 4)
            check_limit(height * width, MAX_CELLS, "cells")
        elif record in _CELL_RECORDS:
            cells = (length - 6) // 6 if record == _SEVERAL_NUMBERS else 1
            sheets[-1].include(row + 1, column + cells)
        at += 4 + length
    return sheets
