"""Pieces of notes and messages."""

from collections.abc import Sequence


def quoted(text: str) -> str:
    """A user's text on one short line."""
    text = "".join(c if c.isprintable() else " " for c in text[:61])
    return f"“{text[:60]}…”" if len(text) > 60 else f"“{text}”"


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - 6} more" if len(names) > 6 else ""
    return ", ".join(map(quoted, names[:6])) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def folded(name: str) -> str:
    """A name without its case and spaces, for comparing."""
    return "".join(name.casefold().split())
