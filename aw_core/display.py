"""How a result shows itself: as a few lines of text, and as a small table in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TypeAlias

from aw_core.formats import digits
from aw_core.notes import Note

Rows: TypeAlias = dict[str, str]
"""Values as they are shown, mostly under the names of their attributes."""

_MOST_LISTED = 6  # A longer list no longer fits on a line.
_MOST_PRINTED_NOTES = 4  # Text stays a few lines long. Warnings come first, and are all printed.
# Text takes the page's colours, so that it can be read on a light and on a dark one.
_CELL = "text-align:left;padding:0.2em 0.8em"
_BARS = {"warning": "#E07B12", "info": "#848B98"}


class Result:
    """A result gives its `_rows`, and may have `notes`. As a dataclass it needs `repr=False`."""

    def _rows(self) -> Rows:
        """What to show. Nothing slow may be computed for it."""
        raise NotImplementedError

    def __repr__(self) -> str:
        rows, notes = self._rows(), getattr(self, "notes", ())
        width = max(map(len, rows))
        lines = [f"{name:{width}}  {' '.join(text.split())}" for name, text in rows.items()]
        count = max(_MOST_PRINTED_NOTES, sum(note.severity == "warning" for note in notes))
        lines += [f"{_heading(note)} {note}" for note in notes[:count]]
        if notes[count:]:
            lines.append(f"And {len(notes) - count} more in .notes")
        return "\n  ".join([type(self).__name__, *lines])

    def _repr_html_(self) -> str:
        return table(type(self).__name__, self._rows().items(), getattr(self, "notes", ()))


def table(title: str, rows: Iterable[Sequence[str]], notes: Iterable[Note]) -> str:
    """HTML for rows of text, each led by its name, with notes under them."""
    body = "".join(
        f'<tr><th style="{_CELL}">{escape(name)}</th>'
        + "".join(f'<td style="{_CELL}">{escape(cell)}</td>' for cell in cells)
        + "</tr>"
        for name, *cells in rows
    )
    said = "".join(
        f'<p style="max-width:46em;margin:0.4em 0;padding-left:0.6em;border-left:3px solid '
        f'{_BARS[note.severity]}"><b>{_heading(note)}</b> {escape(note)}</p>'
        for note in notes
    )
    # The classes keep MathJax from reading a user's dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b>'
        f'<table style="margin:0.3em 0;width:auto">{body}</table>{said}</div>'
    )


def span(low: float, high: float) -> str:
    """An interval, with the digits that tell its ends apart."""
    return " to ".join(digits(end, (high - low) / 2) for end in (low, high))


def listed(values: Sequence[float]) -> str:
    """The first few of some numbers."""
    more = f", … ({len(values):,} in all)" if len(values) > _MOST_LISTED else ""
    return ", ".join(map(digits, values[:_MOST_LISTED])) + more or "none"


def _heading(note: Note) -> str:
    return "Warning:" if note.severity == "warning" else "Note:"
