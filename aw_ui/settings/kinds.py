"""The kinds of setting. Each states its limits once, for widgets and for links alike."""

import base64
import math
import struct
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from aw_core.errors import AWError
from aw_core.formats import in_full

LARGEST = 1e9
"""The largest size of a number that the app takes."""

_MOST_DIGITS = 20
"""More than any whole setting has. Python refuses to read a number of thousands of digits."""


class Kind(Protocol):
    def read(self, text: str) -> Any:
        """The value that a link spells as `text`. Raises AWError with the rule that it breaks."""

    def write(self, value: Any) -> str:
        """The spelling of a value in a link."""


@dataclass(frozen=True)
class Number:
    low: float = -LARGEST
    high: float = LARGEST
    step: float = 0.05
    optional: bool = False

    def read(self, text: str) -> float | None:
        if self.optional and text == "":
            return None
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not self.low <= value <= self.high:
            raise AWError(f"must be a number from {in_full(self.low)} to {in_full(self.high)}")
        return value

    def write(self, value: float | None) -> str:
        return "" if value is None else repr(float(value)).removesuffix(".0")


@dataclass(frozen=True)
class Whole:
    low: int
    high: int
    step: int = 1

    def read(self, text: str) -> int:
        readable = text.isdecimal() and len(text) < _MOST_DIGITS
        if not (readable and self.low <= int(text) <= self.high):
            raise AWError(f"must be a whole number from {self.low} to {self.high:,}")
        return int(text)

    def write(self, value: int) -> str:
        return str(value)


@dataclass(frozen=True)
class Text:
    longest: int

    def read(self, text: str) -> str:
        if len(text) > self.longest:
            raise AWError(f"must have at most {self.longest} characters")
        return text

    def write(self, value: str) -> str:
        return value[: self.longest + 1]


@dataclass(frozen=True)
class Choice:
    titles: Mapping[str, str]
    """The options as links spell them, and as pages show them."""

    def read(self, text: str) -> str:
        if text not in self.titles:
            raise AWError(f"must be one of {', '.join(self.titles)}")
        return text

    def write(self, value: str) -> str:
        return value


@dataclass(frozen=True)
class Several:
    titles: Mapping[str, str]

    def read(self, text: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(Choice(self.titles).read, filter(None, text.split(",")))))

    def write(self, value: tuple[str, ...]) -> str:
        return ",".join(value)


Rows: TypeAlias = tuple[tuple[float | None, ...], ...]
"""One row for each path: its weight, then its values. None is an empty cell."""

_LONGEST_PLAIN = 2000
"""About the length of a full table that is packed."""


@dataclass(frozen=True)
class Table:
    """Spelt in decimals, unless they would fill a link: then each row is base64 of doubles."""

    most_paths: int = 30
    most_steps: int = 5

    def check(self, rows: Sequence[Sized]) -> None:
        widths = set(map(len, rows))
        if (
            len(rows) > self.most_paths
            or len(widths) != 1
            or not 2 <= min(widths) <= self.most_steps + 1
        ):
            raise AWError(
                f"a table may have up to {self.most_paths} paths, each with a weight and the same "
                f"1 to {self.most_steps} steps"
            )

    def read(self, text: str) -> Rows:
        rows = [self._cells(row) for row in text.split("~", self.most_paths)]
        self.check(rows)
        return tuple(tuple(map(Number(optional=True).read, row)) for row in rows)

    def write(self, value: Rows) -> str:
        rows = value[: self.most_paths + 1]
        plain = "~".join(",".join(map(Number().write, row)) for row in rows)
        # Streamlit spells a comma with three characters in the menu's links.
        if len(plain) + 2 * plain.count(",") <= _LONGEST_PLAIN:
            return plain
        return "~".join(map(_packed, rows))

    def _cells(self, row: str) -> list[str]:
        if not row.startswith("_"):
            return row.split(",", self.most_steps + 1)
        try:
            cells = struct.iter_unpack(">d", base64.urlsafe_b64decode(row[1:] + "=="))
        except (ValueError, struct.error):
            raise AWError("has a row that cannot be read") from None
        return ["" if math.isnan(cell) else repr(cell) for (cell,) in cells]


def _packed(row: Sequence[float | None]) -> str:
    doubles = struct.pack(f">{len(row)}d", *(math.nan if cell is None else cell for cell in row))
    return "_" + base64.urlsafe_b64encode(doubles).decode().rstrip("=")
