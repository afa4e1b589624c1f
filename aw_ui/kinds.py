"""The kinds of setting. Each states its limits once, for widgets and for links alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from aw_core.errors import AWError

LARGEST = 1e9
"""The largest size of a number that the app takes."""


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
            raise AWError(f"must be a number from {self.low:g} to {self.high:g}")
        return value

    def write(self, value: float | None) -> str:
        return "" if value is None else repr(float(value)).removesuffix(".0")


@dataclass(frozen=True)
class Whole:
    low: int
    high: int
    step: int = 1

    def read(self, text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and self.low <= int(text) <= self.high):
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
        return value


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
