"""Sentences for the user, which a program can tell apart without reading them.

A `Note` has a code and a severity. Where a note or an error speaks of Python's arguments, that
phrase is a `Term`, so that the app can name its own control instead.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, Self, TypeAlias

Severity: TypeAlias = Literal["info", "warning"]


class Term(str):
    """A phrase about Python's arguments. `key` says which phrase it is, and `value` fills it in."""

    key: str
    value: Any

    def __new__(cls, text: str, key: str = "", value: Any = None) -> Self:
        term = super().__new__(cls, text)
        term.key, term.value = key, value
        return term


class Message(str):
    """Parts of text, joined. It remembers which are terms; an f-string would forget them."""

    parts: tuple[str, ...]

    def __new__(cls, *parts: object) -> Self:
        flat = [
            piece if isinstance(piece, Term) else str(piece)
            for part in parts
            for piece in (part.parts if isinstance(part, Message) else [part])
        ]
        message = super().__new__(cls, "".join(flat))
        message.parts = tuple(flat)
        return message


class Note(Message):
    """A sentence about a result. It is a `str`, with a `code` and a `severity`.

    The code, such as "coarse_grid", stays the same when the wording changes. The severity is
    "warning" if the result may be off by more than it shows, and otherwise "info".
    """

    _code: str
    _severity: Severity

    def __new__(cls, text: str, code: str = "", severity: Severity = "info") -> Self:
        note = super().__new__(cls, text)
        note._code, note._severity = code, severity
        return note

    @property
    def code(self) -> str:
        return self._code

    @property
    def severity(self) -> Severity:
        return self._severity


def info(code: str, *parts: str) -> Note:
    """A note on how a result was found."""
    return Note(Message(*parts), code, "info")


def warning(code: str, *parts: str) -> Note:
    """A note that a result may mislead."""
    return Note(Message(*parts), code, "warning")


def in_order(notes: Iterable[Note]) -> tuple[Note, ...]:
    """Each note once, with the warnings first. Every result's `notes` are in this order."""
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: note.severity != "warning"))


def scheme_term(name: str) -> Term:
    """The name of a scheme, as the argument `scheme` takes it."""
    return Term(repr(name), "scheme", name)
