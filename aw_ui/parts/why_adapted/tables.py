"""The editable tables in which users enter their own finite processes."""

import math
from typing import Any

import streamlit as st

from aw_core.discrete import Process
from aw_core.errors import AWError
from aw_ui.settings import state
from aw_ui.settings.kinds import LARGEST, Rows
from aw_ui.settings.scenario import KINDS
from aw_ui.widgets import controls

NAMES = {"table_x": "X", "table_y": "Y"}


def process(name: str) -> Process:
    """The process in a table. Rows that are wholly empty are passed over."""
    rows: Rows = getattr(state.current(), name)
    filled: list[Any] = [row for row in rows if any(cell is not None for cell in row)]
    try:
        KINDS[name].check(rows)
        return Process.from_paths([row[1:] for row in filled], [row[0] for row in filled])
    except AWError as error:
        raise AWError(f"In the table of {NAMES[name]}: {error}") from None


def steps_control() -> None:
    """Set the number of steps of both tables. A new step repeats the last value."""

    def resize(steps: int) -> None:
        tables = {name: getattr(state.current(), name) for name in NAMES}
        state.update(
            **{
                name: tuple((row + row[-1:] * steps)[: steps + 1] for row in rows)
                for name, rows in tables.items()
            }
        )

    steps = len(state.current().table_x[0]) - 1
    most = KINDS["table_x"].most_steps
    st.number_input("Steps", 1, most, **controls.bound("table_steps", steps, resize))


def editor(name: str) -> None:
    """Draw one table."""
    import pandas as pd

    rows, memory = getattr(state.current(), name), st.session_state
    # An editor holds its changes relative to the table that it began with. It begins again only
    # if the table was changed from elsewhere, so that typing is not interrupted.
    version, start, latest = memory.get(f"{name}_editing", (0, rows, None))
    if latest != rows or f"{name}_{version}" not in memory:
        version, start = version + 1, rows
    memory[f"{name}_editing"] = version, start, rows
    key, columns = f"{name}_{version}", ["Weight", *(f"Step {k}" for k in range(1, len(start[0])))]

    def accept() -> None:
        edited = apply_edits(start, columns, memory[key])
        memory[f"{name}_editing"] = version, start, edited
        state.update(**{name: edited})

    st.markdown(f"**Paths of {NAMES[name]}**")
    cell = st.column_config.NumberColumn(min_value=-LARGEST, max_value=LARGEST, format="%g")
    st.data_editor(
        pd.DataFrame(start, columns=columns, dtype=float),
        key=key,
        on_change=accept,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config=dict.fromkeys(columns, cell),
    )


def apply_edits(rows: Rows, columns: list[str], edits: dict[str, Any]) -> Rows:
    """A table after the changes that an editor reports. It always keeps one row."""
    table = [dict(zip(columns, row, strict=True)) for row in rows]
    for index, cells in edits["edited_rows"].items():
        table[int(index)] |= cells
    table = [row for i, row in enumerate(table) if i not in edits["deleted_rows"]]

    def number(cell: Any) -> float | None:
        return float(cell) if isinstance(cell, int | float) and math.isfinite(cell) else None

    return tuple(
        tuple(number(row.get(c)) for c in columns) for row in table + edits["added_rows"] or [{}]
    )
