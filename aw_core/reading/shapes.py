"""Tables that are not what they seem: on their side, two in one, or headed by numbers."""

import re

import numpy as np

from aw_core.errors import AWError
from aw_core.reading.cells import Integers, Table
from aw_core.reading.spellings import is_datum, is_missing
from aw_core.reading.wording import quoted

TRANSPOSE = "Transpose the table, so that they run down."


def check_upright(body: Table, header: list[str]) -> None:
    """Refuse a series that runs along a row."""
    top = header if any(header) and len(header) > 4 else body.row(0)
    years = [int(cell) for cell in top if re.fullmatch(r"(19|20)[0-9][0-9]", cell)]
    if len(years) > 3 and set(np.diff(years)) in ({1}, {-1}, {5}, {10}):
        raise AWError(f"The years run along a row. {TRANSPOSE}")
    if len(body) < 3 and sum(map(is_datum, body.row(len(body) - 1))) > (12 if any(header) else 4):
        raise AWError(f"The values run along a row. {TRANSPOSE}")


def check_one_table(body: Table, header: list[str], odd: Integers) -> None:
    """Refuse a new title or header among the data. `odd` are the rows that are not data."""

    def is_words(row: list[str]) -> bool:
        return not any(map(is_datum, row)) and not all(map(is_missing, row))

    wordy = {i for i in odd if i > 0 and is_words(body.row(i))}
    for i in sorted(wordy):
        after_gap = body.rows[i] > body.rows[i - 1] + 1
        if body.row(i) != header and (i + 1 in wordy or (after_gap and body.extents[i] > 1)):
            raise AWError(
                f"In row {body.rows[i]}, a second table seems to begin: "
                f"{body.quote(i)}. Keep one table in the file."
            )


def has_numbered_header(table: Table, notes: list[str]) -> bool:
    """Whether the first row is the 0,1,... that pandas writes over unnamed columns.

    A path may start at 0 too, so the row is a header only if it does not fit those below.
    """
    first = table.row(0)
    if len(table) < 3 or first != [str(i) for i in range(len(first))]:
        return False
    top, text = table.take(slice(200)), quoted(",".join(first))
    for i in range(len(first)):
        cells = [cell for cell in top.column(i).texts.to_pylist() if not is_missing(cell)]
        try:
            steps = np.abs(np.diff([float(cell.replace(",", ".")) for cell in cells]))
            fits = len(steps) < 2 or steps[0] <= 5 * steps[1:].max()
        except ValueError:
            fits = False
        if not fits:
            notes.append(f"The first row, {text}, was taken for a header.")
            return True
    notes.append(f"The first row, {text}, was taken for data. Remove it if it is a header.")
    return False
