"""Which of the rows above the data name its columns."""

import re

import numpy as np

from aw_core.reading.cells import Table, matches
from aw_core.reading.separators import GAPS, SPACES
from aw_core.reading.spellings import CLOCK, NUMBER, TIME_NAME

_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|%|-|ts|rn|yr|mo|dy|hr|mn|sec|[smcv]|ms|[ckm]m|kg|hpa|(deg|°).*|\w+/\w+"
    r"|[ymd]{2,4}(\W[ymdhs]{2,4})+"
)


def find_header(above: list[list[str]], body: Table, key: int) -> tuple[list[str], int]:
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
    if len(block) > 1 and len(set(names(header))) < len(values):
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
    spaced = sample.separator in (SPACES, GAPS)
    if spaced and len(row) < width and len(words := " ".join(row).split()) == width:
        return words
    if len(row) == width - 1 and row:
        if spaced and matches(sample.column(1).texts, CLOCK).all():
            return [row[0], "", *row[1:]]
        # R and pandas give the rows' labels no title.
        labels = sample.column(0).texts.to_pylist() == [str(n) for n in _counts(sample)]
        if (labels or spaced) and not TIME_NAME.search(row[0]) and (width > 2 or " " not in row[0]):
            return ["", *row]
        if labels and width > 2:
            return ["", *row]
    return [] if spaced and len(row) != width else row


def _counts(sample: Table) -> list[int]:
    """What the first column would hold if it counted the rows from 0 or 1."""
    return list(sample.rows - sample.rows[0] + (sample.row(0)[0] == "1"))


def _from_comment(body: Table, width: int) -> list[str]:
    """The header that NumPy and gnuplot write as the last comment, or above one of units."""
    spaced = body.separator in (SPACES, GAPS)
    rows = [_uncommented(comment, width, spaced=spaced) for comment in body.comments[-2:]]
    if len(rows) == 2 and rows[0] and _holds_units(rows[1]):
        return rows[0]
    return rows[-1] if rows else []


def _uncommented(comment: tuple[str, ...], width: int, *, spaced: bool) -> list[str]:
    first, *rest = comment
    first = first.lstrip("#/% ")
    row = " ".join([first, *rest]).split() if spaced else [first, *rest]
    return row if len(row) == width and (width > 1 or " " not in first) else []
