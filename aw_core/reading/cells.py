"""Cells of text, which remember their rows, and what a column of them mostly holds."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from aw_core.errors import AWError
from aw_core.notes import Note, info
from aw_core.reading.source import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, within
from aw_core.reading.spellings import CLOCK, DATE, MISSING, MONTH, NUMBER
from aw_core.reading.wording import counted, quoted

Mask = NDArray[np.bool_]
Integers = NDArray[np.int64]


def matches(texts: pa.Array, pattern: str) -> Mask:
    """Which texts are the pattern from end to end, in either case."""
    return np.array(pc.match_substring_regex(texts, f"(?i)^(?:{pattern})$"), dtype=bool)


@dataclass(frozen=True)
class Cells:
    """A column or a block of cells, each with its row as a spreadsheet counts."""

    texts: pa.Array
    rows: Integers
    name: str = ""

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, index: int) -> str:
        return str(self.texts[index].as_py())

    def take(self, which: Mask | Integers) -> "Cells":
        indices = np.arange(len(self))[which]
        return Cells(self.texts.take(indices), self.rows[indices], self.name)

    def refuse(self, bad: Mask, fault: str) -> None:
        """Raise an error that names the first bad cell, if there is one."""
        if bad.any():
            first, others = int(bad.argmax()), int(bad.sum()) - 1
            where = f" of the column {quoted(self.name)}" if self.name else ""
            cell = quoted(self.text(first)) if self.text(first) else "an empty cell"
            more = f" The same goes for {others:,} more." if others else ""
            raise AWError(
                f"In row {self.rows[first]}{where}, {cell} {fault}.{more} "
                "Correct the cell or remove the row."
            )


@dataclass(frozen=True)
class Table:
    """Rows of any lengths. Row i is `texts[starts[i]:][:widths[i]]`, and row `rows[i]` of the file.

    `separator` is None for a workbook. `comments` holds the comments above the data.
    """

    texts: pa.Array
    starts: Integers
    widths: Integers
    rows: Integers
    separator: str | None = None
    comments: tuple[tuple[str, ...], ...] = ()
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, records: Iterable[Sequence[str]], separator: str | None = None) -> "Table":
        chunks, pending, lengths, count = [], list[str](), [], 0
        for record in records:
            pending += record
            lengths.append(len(record))
            if len(pending) > 50_000:  # As Python strings, all cells would take ten times the room.
                count += len(pending)
                within(count, MAX_CELLS, "cells")
                chunks.append(pa.array(pending, pa.string()))
                pending = []
        within(len(lengths), MAX_ROWS, "rows")
        within(max(lengths, default=0), MAX_COLUMNS, "columns")
        texts = pa.concat_arrays([*chunks, pa.array(pending, pa.string())])
        texts = pc.replace_substring_regex(texts, "[\xa0\u2009\u202f\u3000]", " ")
        texts = pc.utf8_trim(texts, " \t\n\f\u200b\u200e\u200f\ufeff")
        widths = np.array(lengths, dtype=np.int64)
        return cls(texts, np.cumsum(widths) - widths, widths, np.arange(len(widths)) + 1, separator)

    def __len__(self) -> int:
        return len(self.rows)

    def row(self, index: int) -> list[str]:
        return list(self.texts.slice(self.starts[index], self.widths[index]).to_pylist())

    def quote(self, index: int) -> str:
        """A row, for a note or an error."""
        return quoted(" ".join(filter(None, self.row(index))))

    def skipped(self, titles: int, stop: int) -> Iterator[Note]:
        """Notes on leaving out so many rows of `titles`, and all rows from `stop` on."""
        if titles > 0:
            rows = counted(titles, "row")
            yield info(
                "skipped_rows", f"Skipped {rows} of titles. The file begins with {self.quote(0)}."
            )
        if stop < len(self):
            rows = counted(len(self) - stop, "row")
            yield info(
                "skipped_rows",
                f"Skipped {rows} below the data, from row {self.rows[stop]}: {self.quote(stop)}.",
            )

    def column(self, index: int, name: str = "") -> Cells:
        """A column, with empty cells where a row is too short."""
        places = pa.array(self.starts + index, mask=self.widths <= index)
        return Cells(self.texts.take(places).fill_null(""), self.rows, name)

    def take(self, which: Mask | Integers | slice) -> "Table":
        return replace(
            self, starts=self.starts[which], widths=self.widths[which], rows=self.rows[which]
        )

    def sample(self, size: int = 300) -> "Table":
        """Rows from all over the table."""
        return self.take(np.unique(np.linspace(0, len(self) - 1, size).astype(np.int64)))

    @cached_property
    def extents(self) -> Integers:
        """The rows' lengths without the empty cells at their ends."""
        filled = np.append(-1, np.flatnonzero(np.array(pc.binary_length(self.texts))))
        last = filled[np.searchsorted(filled, self.starts + self.widths) - 1]
        return np.asarray(np.maximum(last + 1 - self.starts, 0))


_CODE = r"[a-z]{3}\d\d?"  # EUR1 is a label rather than a price.
_FLAGGED = rf"[<>~≈]? ?(?:{NUMBER}) ?[^\d\s]{{0,5}}"
_TIMELIKE = (
    rf".*\d\W*{MONTH}(?:\W.*)?|(?:.*\W)?{MONTH}\W*\d.*|.*\d:\d\d.*|\d+ days?|\d\d?[-/]\d\d?"
    r"|\d\d?\.\d\d?\.|(?:.*[^\d.,])?(?:19|20)\d\d(?:[^\d.,].*)?"
)


class Kind(Enum):
    EMPTY = auto()
    TEXT = auto()
    TIMELIKE = auto()  # Times, it seems, but in no known spelling.
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()


def kind_of(cells: Cells) -> Kind:
    """A few bad cells do not change a column's kind: they are refused later, by their rows."""
    present = cells.texts.filter(pa.array(~matches(cells.texts, MISSING)))
    if not len(present):
        return Kind.EMPTY
    sample = present[:: len(present) // 500 + 1]
    if matches(sample, _CODE).all() and not matches(sample, DATE).any():
        return Kind.TEXT
    for kind, pattern in (
        (Kind.DATE, DATE),
        (Kind.CLOCK, CLOCK),
        (Kind.NUMBER, NUMBER),
        (Kind.TIMELIKE, _TIMELIKE),
        (Kind.NUMBER, _FLAGGED),
    ):
        if matches(sample, pattern).mean() >= 1 / 3:
            return kind
    return Kind.TEXT
