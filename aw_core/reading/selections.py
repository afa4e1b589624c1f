"""Where each series of a file lies, what it is called, and which one a name means."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note
from aw_core.reading.cells import Cells, Integers, Table, aliases, folded, listed, quoted
from aw_core.reading.columns import offered_columns, own_times
from aw_core.reading.series_layout import Layout

JOIN = " / "
"""What stands between the labels of a name. Labels often hold commas."""


@dataclass(frozen=True)
class Selection:
    """One series: some rows of a column, and the columns of their times by the part each holds.

    It answers to its `labels`, such as a country's code, as well as to its name.
    """

    layout: Layout
    column: int
    times: dict[str, int]
    rows: Integers | slice = field(default_factory=lambda: slice(None))
    labels: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()


def whole_columns(layout: Layout) -> dict[str, Selection]:
    """The series of an upright table."""
    alike, offered = offered_columns(layout, layout.kinds, None)
    alike.pop("counter", None)
    return {
        layout.names[i]: Selection(
            layout,
            i,
            {part: own_times(i, at, offered, layout.titles) for part, at in alike.items()},
        )
        for i in offered
    }


def unfolded(body: Table, dates: pa.Array, values: pa.Array) -> Selection:
    """The cells of a block, row after row, as one column beside their dates."""
    count = len(values)
    order = np.arange(2 * count).reshape(2, count).T.ravel()
    texts = pa.concat_arrays([dates, values]).take(order)
    rows = body.rows.repeat(count // len(body))
    table = Table(texts, 2 * np.arange(count), np.full(count, 2), rows, body.separator)
    return Selection(Layout(table, ["Date", "Value"], ["Date", "Value"]), 1, {"date": 0})


def choose(offered: dict[str, Selection], column: str | None) -> str:
    """The name of the one series that `column` means."""
    names = list(offered)
    if column is not None:
        if (column := str(column)) in offered:
            return column
        wanted = set(map(folded, column.split(JOIN)))
        labels = {name: selection.labels for name, selection in offered.items()}
        names = (
            [name for name in names if folded(name) == folded(column)]
            or [name for name in names if wanted <= set(map(folded, labels[name]))]
            or [name for name in names if wanted <= set().union(*map(aliases, labels[name]))]
        )
        if not names:
            close = [name for name in offered if folded(column) in folded(name)] or list(offered)
            raise AWError(f"There is no series {quoted(column)}. Choose from {listed(close)}.")
    if len(names) > 1:
        named = "" if column is None else f" for {quoted(column)}"
        reason = f"The file has {len(names):,} series{named}: {listed(names)}."
        raise Ambiguous(reason, "column", "Column", {name: name for name in names})
    return names[0]


# Names

REMARKS = re.compile(r"(?i)(?<![a-z])(flags?|status|(foot)?notes?|comments?|remarks?)(?![a-z])")
"""The title of a column that qualifies values, and names no series."""


def codes(cells: Cells) -> Integers:
    """A number for each distinct text, from 0 in the order in which they first appear.

    Case and a final point make no difference, since typed labels vary in them.
    """
    texts = pc.utf8_rtrim(pc.utf8_lower(cells.texts), ".")
    return np.array(texts.dictionary_encode().indices, dtype=np.int64)


def combined(first: Integers, second: Integers) -> Integers:
    """The same for the pairs of two such codes."""
    pairs = pa.array(first * (second.max() + 1) + second)
    return np.array(pairs.dictionary_encode().indices, dtype=np.int64)


def best_label(known: Integers, columns: dict[int, Cells]) -> tuple[int, Integers]:
    """The column that tells most rows apart beyond what is `known`, and the codes with it.

    Of a name and its code, it is the name: that has small letters, or else letters at all.
    """
    joint = {i: combined(known, codes(cells)) for i, cells in columns.items()}

    def merit(i: int) -> tuple[int, bool, bool]:
        text = columns[i].text(0)
        return joint[i].max(), text != text.upper(), text != text.lower()

    best = max(columns, key=merit)
    return best, joint[best]


def distinct_names(labels: Sequence[Sequence[str]], rows: Integers) -> list[str]:
    """A name for each series, with its first row where the labels do not tell it from others."""
    names = [JOIN.join(" ".join(label.split()) for label in own if label) for own in labels]
    counts = Counter(names)
    return [
        f"Row {row}" if not name else f"{name} (row {row})" if counts[name] > 1 else name
        for name, row in zip(names, rows, strict=True)
    ]
