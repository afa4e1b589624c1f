"""Small files for the readers."""

import io
import struct
import zipfile
from datetime import datetime

import openpyxl

from aw_core import read_series

ROWS = [[datetime(2020, 1, day), day + 0.125] for day in (1, 2, 3)]


def read(text, *args, **settings):
    """Read a text in which ¶ ends a line."""
    return read_series(text.replace("¶", "\n").encode(), *args, **settings)


def notes(series):
    """The series' notes, by their codes."""
    found = series.attrs["notes"]
    return {a.code: " ".join(b for b in found if b.code == a.code) for a in found}


def xlsx(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def ods(rows):
    """A workbook of rows of numbers. A row may also be given as its XML."""
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    xml = "".join(
        row
        if isinstance(row, str)
        else f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in rows
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def xls(cells):
    """An Excel 97 workbook of a few numbers, which are keyed by their rows and columns."""

    def record(kind, data=b""):
        return struct.pack("<2H", kind, len(data)) + data

    def part(kind, records):
        return record(0x809, struct.pack("<2H12x", 0x600, kind)) + records + record(0xA)

    def book(sheet_at):
        return part(0x5, record(0x85, struct.pack("<I2xBx4s", sheet_at, 4, b"Data")))

    def entry(name, kind, child, first, length):
        layout, title = "<64sHBx3i36xiI4x", name.encode("utf-16-le")
        return struct.pack(layout, title, len(title) + 2, kind, -1, -1, child, first, length)

    numbers = (record(0x203, struct.pack("<2H2xd", *at, value)) for at, value in cells.items())
    stream = (book(len(book(0))) + part(0x10, b"".join(numbers))).ljust(4096, b"\0")
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    links = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    entries = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(stream))
    return (
        header.ljust(512, b"\xff") + links.ljust(512, b"\xff") + entries.ljust(512, b"\0") + stream
    )
