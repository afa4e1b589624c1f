"""Cells of text, which remember their rows: how they are held, told apart and quoted."""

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
from aw_core.reading.source import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit
from aw_core.reading.spellings import CLOCK, DATE, MISSING, MONTH, NUMBER

Mask = NDArray[np.bool_]
Integers = NDArray[np.int64]

NO_SEPARATOR, SPACES, GAPS = "", " ", "  "
"""Separators that are not one character: none at all, any run of spaces, and two or more."""

_CHUNK = 50_000  # Cells at a time. As Python strings, all cells would take ten times the room.
_SAMPLE_ROWS, _SAMPLE_CELLS = 300, 500  # Enough to tell a table's layout and a column's kind by.
_KIND_SHARE = 1 / 3  # Low, so that a damaged column is refused by its row and not left out.
_QUOTED_CHARACTERS, _LISTED_NAMES = 60, 6  # So that a message stays within a line or two.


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

    @property
    def blank(self) -> Mask:
        return np.asarray(np.array(pc.binary_length(self.texts)) == 0)

    def filled_down(self) -> "Cells":
        """With the cell above in each blank one, as a merged cell is meant."""
        above = np.maximum.accumulate(np.where(self.blank, 0, np.arange(len(self))))
        return replace(self, texts=self.texts.take(above))

    def refuse(self, bad: Mask, fault: str) -> None:
        """Raise an error that names the first bad cell, if there is one."""
        if bad.any():
            first, others = int(bad.argmax()), int(bad.sum()) - 1
            where = f" of the column {quoted(self.name)}" if self.name else ""
            place, remedy = f"row {self.rows[first]}{where}", "Correct the cell or remove the row."
            raise bad_cells(place, self.text(first), fault, others, remedy)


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
            if len(pending) > _CHUNK:
                count += len(pending)
                check_limit(count, MAX_CELLS, "cells")
                chunks.append(pa.array(pending, pa.string()))
                pending = []
        check_limit(len(lengths), MAX_ROWS, "rows")
        check_limit(max(lengths, default=0), MAX_COLUMNS, "columns")
        texts = pa.concat_arrays([*chunks, pa.array(pending, pa.string())])
        texts = pc.replace_substring_regex(texts, "[\xa0\u2009\u202f\u3000]", " ")
        texts = pc.utf8_trim(texts, " \t\n\f\u200b\u200e\u200f\ufeff")
        widths = np.array(lengths, dtype=np.int64)
        return cls(texts, np.cumsum(widths) - widths, widths, np.arange(len(widths)) + 1, separator)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def spaced(self) -> bool:
        """Whether spaces separate the cells, so that an empty cell leaves no trace."""
        return self.separator in (SPACES, GAPS)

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

    def with_column(self, index: int, texts: pa.Array) -> "Table":
        """With other cells in a column, in the rows that reach it."""
        order, reaching = np.arange(len(self.texts)), np.flatnonzero(self.widths > index)
        order[self.starts[reaching] + index] = len(order) + reaching
        return replace(self, texts=pa.concat_arrays([self.texts, texts]).take(order))

    def block(self, columns: Sequence[int]) -> pa.Array:
        """The cells of some columns, row after row, and empty where a row is too short."""
        places = (self.starts[:, None] + np.array(columns)).ravel()
        lacking = (self.widths[:, None] <= np.array(columns)).ravel()
        return self.texts.take(pa.array(places, mask=lacking)).fill_null("")

    def take(self, which: Mask | Integers | slice) -> "Table":
        return replace(
            self, starts=self.starts[which], widths=self.widths[which], rows=self.rows[which]
        )

    def sample(self) -> "Table":
        """Rows from all over the table."""
        return self.take(np.unique(np.linspace(0, len(self) - 1, _SAMPLE_ROWS).astype(np.int64)))

    @cached_property
    def extents(self) -> Integers:
        """The rows' lengths without the empty cells at their ends."""
        filled = np.append(-1, np.flatnonzero(np.array(pc.binary_length(self.texts))))
        last = filled[np.searchsorted(filled, self.starts + self.widths) - 1]
        return np.asarray(np.maximum(last + 1 - self.starts, 0))


_CODE = r"[a-z]{3}\d\d?"  # EUR1 is a label rather than a price.
# A number with a remark, as in <0.5 or 1.5p.
_FLAGGED = rf"[<>~≈]? ?(?:{NUMBER}) ?[^\d\s]{{0,5}}"
_TIMELIKE = (
    rf".*\d\W*{MONTH}(?:\W.*)?|(?:.*\W)?{MONTH}\W*\d.*|.*\d:\d\d.*|\d+ days?|\d\d?[-/]\d\d?"
    r"|\d\d?\.\d\d?\.|(?:.*[^\d.,])?(?:19|20)\d\d(?:[^\d.,].*)?"
)


class Kind(Enum):
    """What a column mostly holds."""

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
    sample = present[:: len(present) // _SAMPLE_CELLS + 1]
    if matches(sample, _CODE).all() and not matches(sample, DATE).any():
        return Kind.TEXT
    for kind, pattern in (
        (Kind.DATE, DATE),
        (Kind.CLOCK, CLOCK),
        (Kind.NUMBER, NUMBER),
        (Kind.TIMELIKE, _TIMELIKE),
        (Kind.NUMBER, _FLAGGED),
    ):
        if matches(sample, pattern).mean() >= _KIND_SHARE:
            return kind
    return Kind.TEXT


def bad_cells(place: str, text: str, fault: str, others: int, remedy: str) -> AWError:
    """An error that names one cell, and counts the `others` with the same fault."""
    cell = quoted(text) if text else "an empty cell"
    more = f" The same goes for {others:,} more." if others else ""
    return AWError(f"In {place}, {cell} {fault}.{more} {remedy}")


def quoted(text: str) -> str:
    """A user's text on one short line."""
    shown = "".join(c if c.isprintable() else " " for c in text[:_QUOTED_CHARACTERS])
    return f"“{shown}…”" if len(text) > _QUOTED_CHARACTERS else f"“{shown}”"


def listed(names: Sequence[str]) -> str:
    shown, rest = names[:_LISTED_NAMES], names[_LISTED_NAMES:]
    return ", ".join(map(quoted, shown)) + (f" and {len(rest)} more" if rest else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def folded(name: str) -> str:
    """A name without its case and spaces, for comparing."""
    return "".join(name.casefold().split())


def aliases(name: str) -> set[str]:
    """What a name answers to, folded: Chile [CHL] also to Chile and CHL, and Rate (%) to Rate."""
    stem, _, code = name.partition(" [")
    parts = (name, name.split(" (")[0], stem, code.removesuffix("]") or name)
    return set(map(folded, parts))
