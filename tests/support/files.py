"""Small files for the readers."""

import io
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
