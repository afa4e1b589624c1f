"""Pivot tables and merged cells, which write a label or a time only in the first of its rows."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pyarrow.compute as pc

from aw_core.errors import AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import Cells, Kind, counted, listed, matches, quoted
from aw_core.reading.selections import codes, combined
from aw_core.reading.series_layout import Layout
from aw_core.reading.spellings import DATE, LABEL_NAME, MISSING, TIME_NAME, YEAR

_BLANK_SHARE = 1 / 3  # The least that blocks leave: two rows and their subtotal have one blank.
_LEVEL_ROWS = 2  # One year among names, or one name among years, is a slip and no level.


def heads_blocks(cells: Cells) -> bool:
    """Whether each cell stands for the blank ones below it, which are then not missing."""
    blank = cells.blank
    written = np.flatnonzero(~blank)
    if blank[0] or blank.mean() < _BLANK_SHARE:
        return False
    ends_early = 1 < len(written) == written[-1] + 1
    repeats = np.array(pc.equal(cells.texts[1:], cells.texts[:-1])) & ~blank[1:]
    return not (ends_early or repeats.any())


def filled_in(layout: Layout, notes: list[Note]) -> Layout:
    """The table with its labels and times in every row, and without its subtotals."""
    labels = 0  # The columns before the first values. The last of them tells a block's rows apart.
    for kind, title in zip(layout.kinds, layout.titles, strict=True):
        if kind is Kind.NUMBER and not (TIME_NAME.search(title) or LABEL_NAME.fullmatch(title)):
            break
        labels += 1
    if labels <= 1 < len(layout.names) and layout.kinds[0] is not Kind.DATE:
        _check_levels(layout.column(0))
    outer = [i for i in range(labels - 1) if heads_blocks(layout.column(i))]
    inner = [i for i in range(labels) if i not in outer and layout.kinds[i] is not Kind.EMPTY]
    if not (outer := [i for i in outer if inner and i < inner[-1]]):
        return layout
    keys = reduce(combined, (codes(layout.column(i)) for i in inner))
    if keys.max() + 1 == len(keys):  # The rows differ as they are, so the blanks are only gaps.
        return layout
    body = layout.body
    for i in outer:
        body = body.with_column(i, body.column(i).filled_down().texts)
    names = listed([layout.names[i] for i in outer])
    notes.append(info("filled_down", f"Empty cells of {names} were taken to repeat the one above."))
    headed = np.any([~layout.column(i).blank for i in outer], axis=0)
    totals = headed & np.all([layout.column(i).blank for i in inner if i > outer[-1]], axis=0)
    if totals.any():
        skipped = f"{counted(int(totals.sum()), 'subtotal')}, first in row {body.rows[totals][0]}"
        notes.append(info("skipped_rows", f"Skipped {skipped}."))
    return replace(layout, body=body.take(~totals))


def _check_levels(cells: Cells) -> None:
    """Refuse years and names in one column, where subtotals would pass for values."""
    years = matches(cells.texts, YEAR)
    if not _LEVEL_ROWS <= years.sum() <= len(cells) - _LEVEL_ROWS:
        return
    named = matches(cells.texts, r"\pL.*") & ~matches(cells.texts, f"{MISSING}|{DATE}")
    if (years | named).all() and codes(cells).max() + 1 < len(cells):
        row = int((years != years[0]).argmax())
        raise AWError(
            f"The first column mixes years and names, as {quoted(cells.text(row - 1))} and "
            f"{quoted(cells.text(row))} in row {cells.rows[row]}, so some rows may be subtotals. "
            "Give each a column of its own, as a pivot table's tabular form does."
        )
