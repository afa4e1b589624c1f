"""From a source to a table of cells. Every reader of files begins here."""

import re
from dataclasses import replace

import numpy as np

from aw_core.errors import AWError
from aw_core.reading.cells import Table, matches
from aw_core.reading.separators import COMMENT, GAPS, SPACES, find_separator, split
from aw_core.reading.source import MAX_ROWS, Source, decode, load, within
from aw_core.reading.spellings import MISSING
from aw_core.reading.wording import counted
from aw_core.reading.workbook import read_sheet


def read_table(
    source: Source,
    *,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """The rows of a file or a sheet, without comments and empty rows."""
    notes: list[str] = []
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
        notes.append(f"Skipped {counted(int(comment.sum()), 'comment line')}.")
    if gaps := int(empty[kept[0] : kept[-1]].sum()):
        notes.append(f"Skipped {counted(gaps, 'empty row')}.")
    comments = tuple(tuple(table.row(i)) for i in np.flatnonzero(comment[: kept[0]])[-100:])
    return replace(table.take(kept), comments=comments, notes=tuple(notes))


def _read_text(text: str, separator: str | None, notes: list[str]) -> Table:
    within(text.count("\n"), MAX_ROWS, "rows")
    if declared := re.match(r'"?sep=([^"\n])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
        separator = declared[1] if separator is None else separator
    if separator is None:
        separator = find_separator(text, notes)
    elif separator != GAPS and (len(separator) > 1 or separator in ('"', "\n", "\r")):
        raise AWError(f"{separator!r} cannot separate cells. Give one character, such as ';'.")
    return Table.of(split(text, separator), separator)
