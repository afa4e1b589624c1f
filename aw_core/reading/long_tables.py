"""Long tables, in which times repeat and columns of labels say whose each row is."""

import re
from dataclasses import replace

import numpy as np

from aw_core.notes import info
from aw_core.reading.cells import Integers, Kind, listed, matches
from aw_core.reading.columns import offered_columns
from aw_core.reading.selections import (
    JOIN,
    REMARKS,
    Selection,
    best_label,
    codes,
    combined,
    distinct_names,
)
from aw_core.reading.series_layout import Layout
from aw_core.reading.spellings import LABEL_NAME, YEAR

_STAMP_TITLE = re.compile(r"(?i)update|modified|extract|download|realtime")
"""The title of a column that dates the file, and not its values."""

_FEW_REPEATS = 3  # Fewer repeated times are slips, unless the table is tiny.
_SHARED = 0.25  # Series overlap in at least this share of their rows.


def split_long(layout: Layout, joined: dict[str, Selection]) -> dict[str, Selection]:
    """The series of a long table, or none for any other. `joined` is split in the same way."""
    kinds = list(layout.kinds)
    labels = [
        i
        for i, (kind, title) in enumerate(zip(kinds, layout.titles, strict=True))
        if kind in (Kind.TEXT, Kind.TIMELIKE)
        or (kind is Kind.NUMBER and LABEL_NAME.fullmatch(title))
    ]
    dates = [i for i, kind in enumerate(kinds) if kind is Kind.DATE]
    stamps = [i for i in dates if _STAMP_TITLE.search(layout.titles[i])]
    if not labels and not stamps:
        return {}
    if dates and len(layout.column(dates[0]).texts.unique()) == len(layout.body):
        return {}
    for i in stamps:
        kinds[i] = Kind.EMPTY
    alike, values = offered_columns(layout, kinds, None)
    times = {part: at[0] for part, at in alike.items() if part != "counter"}
    values = [i for i in values if i not in labels]
    if not times or not values or any(len(at) > 1 for at in alike.values()):
        return {}
    labels = [i for i in labels if i not in times.values()]
    moments = np.zeros(len(layout.body), dtype=np.int64)
    for i in times.values():
        moments = combined(moments, codes(layout.column(i)))
    naming, groups = _naming_columns(layout, labels, moments)
    if not naming and not (stamps and moments.max() + 1 == len(moments)):
        return {}

    # A country's number goes with its label, and a year's with its time.
    varying = [i for i in values if not _follows(layout, i, groups)] or values
    if naming:
        varying = [i for i in varying if not _follows(layout, i, moments)] or varying
    if "number" in times and matches(layout.column(times["number"]).texts, YEAR).all():
        # The OECD's years stand under "TIME", which would make them plain numbers.
        titles = ["Year" if i == times["number"] else t for i, t in enumerate(layout.titles)]
        layout = replace(layout, titles=titles)
    columns = joined | {layout.names[i]: Selection(layout, i, times) for i in varying}
    return _split(layout, columns, groups, naming, labels)


def _follows(layout: Layout, column: int, key: Integers) -> bool:
    """Whether a column is the same in all rows with the same key."""
    return bool(combined(key, codes(layout.column(column))).max() == key.max())


def _naming_columns(
    layout: Layout, labels: list[int], moments: Integers
) -> tuple[list[int], Integers]:
    """The columns that tell rows of the same time apart, and the series of each row."""
    count = len(moments)
    columns = {i: layout.column(i) for i in labels if not REMARKS.search(layout.titles[i])}
    columns = {i: cells for i, cells in columns.items() if 0 < codes(cells).max() < count / 2}
    naming, known, groups = [], moments, np.zeros(count, dtype=np.int64)
    while columns and known.max() + 1 < count:
        best, joint = best_label(known, columns)
        cells = columns.pop(best)
        own = codes(cells)
        # A flag may part a few repeats too, but most of the flagged rows have a time to themselves.
        shared = np.bincount(known)[known] > 1
        others = own != np.bincount(own).argmax()
        enough = joint.max() - known.max() >= min(_FEW_REPEATS, count / _FEW_REPEATS)
        named = cells.blank.mean() < 0.5
        if enough and named and shared[others].mean() >= _SHARED:
            naming.append(best)
            known, groups = joint, combined(groups, own)
    return sorted(naming), groups


def _split(
    layout: Layout,
    columns: dict[str, Selection],
    groups: Integers,
    naming: list[int],
    labels: list[int],
) -> dict[str, Selection]:
    """Each group's part of each column."""
    members = np.split(np.argsort(groups, kind="stable"), np.bincount(groups).cumsum()[:-1])
    firsts = layout.body.take(np.array([rows[0] for rows in members]))
    steady = [i for i in labels if _follows(layout, i, groups)]
    texts = {i: firsts.column(i).texts.to_pylist() for i in steady}
    names = distinct_names([[texts[i][g] for i in naming] for g in range(len(firsts))], firsts.rows)
    titles = listed([layout.names[i] for i in naming])
    said = [info("reshaped", f"The rows were split into series by {titles}.")] if naming else []
    found = {}
    for group, (name, rows) in enumerate(zip(names, members, strict=True)):
        for title, whole in columns.items():
            each = len(whole.layout.body) // len(groups)
            full = f"{name}{JOIN}{title}" if len(columns) > 1 else name
            found[full if naming else title] = replace(
                whole,
                rows=(each * rows[:, None] + np.arange(each)).ravel(),
                labels=(title, *(texts[i][group] for i in steady)),
                notes=(*said, *whole.notes),
            )
    return found
