"""What a column mostly holds."""

from enum import Enum, auto

import pyarrow as pa

from aw_core.reading.cells import Cells, matches
from aw_core.reading.spellings import CLOCK, DATE, MISSING, MONTH, NUMBER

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
