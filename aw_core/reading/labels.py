"""Whether the first row or column of a table of paths holds labels, and of what."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.errors import Ambiguous, AWError
from aw_core.reading.cells import Cells, Kind, kind_of, matches
from aw_core.reading.grid import Grid
from aw_core.reading.numbers import Floats, to_numbers
from aw_core.reading.spellings import MISSING, NUMBER, TIME_NAME, is_datum, is_missing
from aw_core.reading.times import are_years
from aw_core.reading.wording import quoted

TIMES, PATHS = "times", "paths"
_PATH = r"(?:path|pfad|sim(?:ulation)?|scenario|szenario|sample|run|traj(?:ectory)?|trial|member)"
_PATH_TITLE = rf"(?i){_PATH}s?[ _.]?(?:id|no\.?|nr\.?|number|#)?|id|seed"
_INDEX_TITLE = r"(?i)|#|index|idx|row|no\.?|nr\.?|unnamed: 0"
_TIME_PREFIX = r"(?:t|time|step|day|week|month|year|period)[ _=]*"
_SAMPLE = 200


@dataclass(frozen=True)
class Labels:
    """A row or a column of labels. `of` is what they label, if they say so themselves."""

    line: Grid
    title: str
    kind: Kind
    of: str | None

    @property
    def shown(self) -> str:
        return _shown(self.line.cells)


def peel(
    grid: Grid, header: bool | None, index: bool | None
) -> tuple[Grid, list[Labels], list[Labels]]:
    """The values, the row of labels above them, and the columns of labels to their left."""
    grid = grid if index is False else _labels_first(grid)
    corner = grid[:1, :1].cells.text(0)
    across = _holds_labels(grid[:1, :], grid[1:_SAMPLE, :], down=False)
    down = _holds_labels(grid[:, :1], grid[:, 1:_SAMPLE], down=True)
    if _is_title(corner):
        # A title in the corner belongs to labels, and with numbers on both sides it heads both.
        numeric = [kind_of(edge.cells) is Kind.NUMBER for edge in (grid[:1, 1:], grid[1:, :1])]
        if corner or across or down:
            across = across or (numeric[0] and (bool(corner) or down))
            down = down or numeric[1]
    if not (is_datum(corner) or is_missing(corner)) and kind_of(grid[1:, :1].cells) in (
        Kind.DATE,
        Kind.CLOCK,
    ):
        across = True
    header = _settled(across, header, "header", "row", grid[:1, :])
    below = slice(int(header), None)
    index = _settled(down, index, "index", "column", grid[below, :1])

    count = int(index)
    while index and count < len(grid.columns) - 1:  # Such as pandas' index, and then the times.
        column = grid[:, count : count + 1]
        title = column.cells.text(0) if header else ""
        if not (title and _is_title(title)) and kind_of(column[below, :].cells) is Kind.NUMBER:
            break
        count += 1
    left = [
        _labels(grid[below, i : i + 1], grid[:1, i : i + 1].cells.text(0) if header else "")
        for i in range(count)
    ]
    # Above a column of names, "time" is the title of its row.
    names_only = all(labels.kind is Kind.TEXT for labels in left)
    title = corner if left and names_only and TIME_NAME.search(corner) else ""
    top = [_labels(grid[:1, count:], title)] if header else []
    if top and top[0].of == TIMES and names_only:
        left = [replace(labels, of=PATHS) for labels in left]
    return grid[below, count:], top, left


def _labels_first(grid: Grid) -> Grid:
    """With any later columns of words, dates or titled times moved to the left."""
    top = grid[1:_SAMPLE, :]
    texts = top.cells.texts
    numeric = np.asarray(matches(texts, NUMBER).reshape(top.places.shape).any(axis=0))
    labels = ~numeric & ~np.asarray(matches(texts, MISSING).reshape(top.places.shape).any(axis=0))
    for i, title in enumerate(grid[:1, :].cells.texts.to_pylist()):
        if numeric[i] and (title or i == 0) and _is_title(title):
            labels[i] = i == 0 or (np.diff(numbers_in(top[:, i : i + 1].cells)) > 0).all()
    return grid[:, np.argsort(~labels, kind="stable")]


def numbers_in(cells: Cells) -> Floats:
    """The cells as far as they are numbers. It is enough to see their pattern by."""
    texts = pc.if_else(pa.array(matches(cells.texts, NUMBER)), cells.texts, "")
    for decimal in (None, ".", ","):
        with suppress(AWError):
            return to_numbers(replace(cells, texts=texts), [], decimal)
    return np.full(len(cells), np.nan)


def counts(numbers: Floats) -> bool:
    """Whether the numbers only count, as those of steps and of paths both do."""
    return bool((numbers % 1 == 0).all() and (np.diff(numbers) == 1).all()) and not are_years(
        numbers
    )


def _is_title(text: str) -> bool:
    return bool(TIME_NAME.search(text) or re.fullmatch(r"(?i)time\b\D*", text)) or any(
        re.fullmatch(pattern, text) for pattern in (_PATH_TITLE, _INDEX_TITLE)
    )


def _holds_labels(edge: Grid, others: Grid, *, down: bool) -> bool | None:
    """True or False where the file settles it, and None where the edge could be either."""
    cells = edge.cells
    rest = cells.take(np.arange(1, len(cells)))
    if kind_of(rest) not in (Kind.NUMBER, Kind.EMPTY):
        return True
    if not len(rest) or not others.places.size:
        return False
    # The corner may be a title, or a label of the other edge.
    skip = int(len(rest) > 3 or not is_datum(cells.text(0)))
    line = numbers_in(cells)[skip:]
    block = numbers_in(others.cells).reshape(others.places.shape)
    block = (block.T if down else block)[:, skip:]
    block = block[~np.isnan(block).all(axis=1)]
    steps, whole = np.diff(line), bool((line % 1 == 0).all())
    if np.isnan(line).any() or len(np.unique(line)) < max(2, 0.9 * len(line)) or not block.size:
        # One damaged label must not turn all the others into values.
        usual = np.median(steps[~np.isnan(steps)]) if np.isfinite(steps).any() else 0
        return None if usual and len(line) > 5 and np.isclose(steps, usual).mean() > 0.7 else False
    lattice = np.mean(block % 1 > 0) < 0.1
    rising = (np.diff(block) * np.sign(steps[0]) > 0).all(axis=1).mean() > 0.5
    # Times such as 0.333 and 0.667 are even only up to their rounding.
    slack = 0.1 if len(line) > 7 and not rising else 1e-6
    if len(line) > 2 and np.allclose(steps, steps.mean(), rtol=slack, atol=0):
        # A short walk on a lattice may well go 0, 1, 2, 3.
        alike = np.isclose(np.abs(np.diff(block)), abs(steps[0])).mean() > 0.3
        return None if len(line) < 12 and (lattice or alike) else True
    ordered = len(line) > 2 and ((steps > 0).all() or (len(line) > 7 and (steps < 0).all()))
    shuffled_count = whole and len(line) >= 20 and np.ptp(line) <= len(np.unique(line))
    return None if (ordered and not rising) or (whole and not lattice) or shuffled_count else False


def _settled(found: bool | None, given: bool | None, setting: str, noun: str, edge: Grid) -> bool:
    if given is not None:
        return given
    if found is None:
        raise Ambiguous(
            f"The first {noun}, {_shown(edge.cells)}, may hold values, or labels such as times.",
            setting,
            f"The first {noun} holds",
            {"Labels": True, "Values": False},
        )
    return found


def _labels(line: Grid, title: str) -> Labels:
    cells = line.cells
    kind, of = kind_of(cells), None
    if kind in (Kind.DATE, Kind.CLOCK) or TIME_NAME.search(title):
        of = TIMES
    elif re.fullmatch(_PATH_TITLE, title) or matches(cells.texts, rf"{_PATH}\W*_?\d+").all():
        of = PATHS
    elif matches(cells.texts, rf"{_TIME_PREFIX}[\d.,]+").all():
        of = TIMES
    elif kind is Kind.NUMBER:
        numbers = numbers_in(cells)
        of = TIMES if (numbers % 1 > 0).any() or are_years(numbers) else None
    return Labels(line, title, kind, of)


def _shown(cells: Cells) -> str:
    return quoted(", ".join([*cells.texts[:3].to_pylist(), *["…"] * (len(cells) > 3)]))
