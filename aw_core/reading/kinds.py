"""What a column mostly holds."""

from enum import Enum, auto

from aw_core.reading.cells import Cells, matches
from aw_core.reading.spellings import CLOCK, DATE, MISSING, NUMBER


class Kind(Enum):
    EMPTY = auto()
    TEXT = auto()
    NUMBER = auto()
    DATE = auto()
    CLOCK = auto()


def kind_of(cells: Cells) -> Kind:
    """A few bad cells do not change a column's kind: they are refused later, by their rows."""
    present = cells.texts.filter(~matches(cells.texts, MISSING))
    if not len(present):
        return Kind.EMPTY
    sample = present[:: len(present) // 500 + 1]
    for kind, pattern in ((Kind.DATE, DATE), (Kind.CLOCK, CLOCK), (Kind.NUMBER, NUMBER)):
        if matches(sample, pattern).mean() >= 1 / 3:
            return kind
    return Kind.TEXT
