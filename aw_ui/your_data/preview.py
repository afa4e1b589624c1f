"""A look into an upload: its first rows, and a small chart of each of its series."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from aw_core.errors import AWError
from aw_core.plots.forecast import thinned
from aw_core.plots.style import RESULT
from aw_ui.widgets import cached
from aw_ui.your_data.uploads import Upload

_ROWS, _COLUMNS, _LETTERS = 6, 40, 80
"""Enough of a file, and of a cell, to see the layout by."""
_POINTS = 60
"""About as many as a small chart resolves."""
_ROW_HEIGHT, _VISIBLE_ROWS = 35, 8
"""The list of series scrolls beyond these rows, so that it fits on the first screen."""
_OF_THE_TABLE = ("separator", "encoding", "sheet")
"""The answers that decide how a file is split into cells."""


class _Cells(NamedTuple):
    frame: pd.DataFrame
    cut: bool
    """Whether the rows go on beyond `_COLUMNS`."""


def first_rows(upload: Upload, series: Any = None) -> None:
    """The file's first cells, beside the first values of the series that was read from them."""
    answers = tuple(item for item in upload.answers.items() if item[0] in _OF_THE_TABLE)
    try:
        cells = cached.privately(_cells, upload.content, answers)
    except AWError:
        return  # The page has said why.
    st.subheader("How was the file read?", anchor=False)
    left, right = (st.container(), None) if series is None else st.columns([2, 1], gap="medium")
    left.dataframe(cells.frame, key="first_rows")
    left.caption(f"The first rows of the file{f', to column {_COLUMNS}' * cells.cut}.")
    if right:
        start = series.head(_ROWS)
        values = {"Time": _spelled(start.index), "Value": [f"{value:.15g}" for value in start]}
        right.dataframe(pd.DataFrame(values), hide_index=True, key="first_values")
        right.caption("The first values of the series, oldest first.")


def _cells(content: bytes, answers: tuple[Any, ...]) -> _Cells:
    from aw_core.reading.tables import read_table

    table = read_table(content, **dict(answers))
    rows = [table.row(i) for i in range(min(len(table), _ROWS))]
    shown = [[cell[:_LETTERS] for cell in row[:_COLUMNS]] for row in rows]
    frame = pd.DataFrame(shown, table.rows[: len(rows)]).fillna("")
    return _Cells(frame.rename(columns=lambda i: str(i + 1)), any(row[_COLUMNS:] for row in rows))


def gallery(upload: Upload, accept: Callable[[str], None]) -> None:
    """A row with a small chart for each series. A click on one hands its name to `accept`."""
    answers = tuple(item for item in upload.answers.items() if item[0] != "column")
    with suppress(AWError):  # The page has said why.
        listed = cached.privately(_listed, upload.content, answers)
        if listed.empty:
            return
        sought = ""
        if len(listed) > _VISIBLE_ROWS:
            sought = st.text_input(
                "Search the series",
                key=f"search_{id(upload)}",
                placeholder=f"Search {len(listed):,} series",
                label_visibility="collapsed",
                icon=":material/search:",
                live=True,
            )
        found = listed[listed["Series"].str.contains(sought.strip(), case=False, regex=False)]
        if found.empty:
            st.caption("No series has that in its name.")
        else:
            _clickable(found, f"gallery_{hash((id(upload), sought, *upload.answers))}", accept)


def _clickable(listed: pd.DataFrame, key: str, accept: Callable[[str], None]) -> None:
    def clicked() -> None:
        for row, _ in st.session_state[key].selection.cells:
            accept(listed["Series"].iloc[row])

    st.dataframe(
        listed,
        height=_ROW_HEIGHT * (min(len(listed), _VISIBLE_ROWS) + 1) + 3,
        hide_index=True,
        column_config={"Chart": st.column_config.LineChartColumn(width="medium", color=RESULT)},
        key=key,
        on_select=clicked,
        selection_mode="single-cell",
    )
    st.caption("Click a series to fit it. Each chart has its own scale.")


def _listed(content: bytes, answers: tuple[Any, ...]) -> pd.DataFrame:
    from aw_core.reading.series import overview

    rows = []
    for name, series in overview(content, **dict(answers)).items():
        values = series.to_numpy()
        ends = _spelled(series.index[[0, -1]]) if len(values) else ["", ""]
        rows.append((name, values[thinned(values, _POINTS)].tolist(), len(values), *ends))
    return pd.DataFrame(rows, columns=["Series", "Chart", "Values", "From", "To"])


def _spelled(index: Any) -> list[str]:
    return [f"{time:.15g}" for time in index] if index.dtype.kind == "f" else [*index.astype(str)]
