"""The tab of Why adapted? on which the user fills in two tables of paths."""

import math
from typing import Any

import streamlit as st

from aw_core.discrete import Process, is_bicausal
from aw_core.errors import AWError
from aw_core.formats import short
from aw_core.notes import Message
from aw_core.plots.pairs import MOST_PAIRS, coupled_trees, pair_count
from aw_ui.settings import state
from aw_ui.settings.kinds import LARGEST, Rows
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.why_adapted import numbers
from aw_ui.why_adapted.view import dominance
from aw_ui.widgets import controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import about, notes, table

NAMES = {"table_x": "X", "table_y": "Y"}


def show(scenario: Scenario) -> None:
    *columns, options = st.columns([3, 3, 1.3], gap="medium")
    for column, name in zip(columns, NAMES, strict=True):
        with column:
            _editor(name)
    with options:
        _steps_control()
        controls.number("table_p", "Order, p")

    first, second = map(_process, NAMES)
    couplings = numbers.all_couplings(first, second, scenario.table_p)
    table(
        [
            {
                "Coupling": name,
                "Cost": f"**{short(coupling.cost, 5)}**",
                "By step": " + ".join(short(cost, 4) for cost in coupling.cost_by_step),
                "Bicausal": "yes" if is_bicausal(first, second, coupling.plan) else "no: it peeks",
            }
            for name, coupling in couplings.items()
        ]
    )
    notes(
        about(name, note)
        for name, process in zip("XY", (first, second), strict=True)
        for note in (f"{dominance(process)}.", *process.notes)
    )
    counts = [pair_count(coupling) for coupling in couplings.values()]
    abreast = 2 if max(counts) <= MOST_PAIRS // 2 else 1
    places = [place for _ in range(len(counts) // abreast) for place in st.columns(abreast)]
    for index, (name, coupling) in enumerate(couplings.items()):
        caption = ""
        if counts[index] > MOST_PAIRS:
            caption = f"The {MOST_PAIRS} likeliest of its {counts[index]} pairs."
        with places[index]:
            st.container(key=f"score_own_{index}").metric(f"**{name}** costs", short(coupling.cost))
            chart(coupled_trees(coupling), f"Your processes, {name}", caption)


def _process(name: str) -> Process:
    """The process in a table. Rows that are wholly empty are passed over."""
    rows: Rows = getattr(state.current(), name)
    filled: list[Any] = [row for row in rows if any(cell is not None for cell in row)]
    try:
        KINDS[name].check(rows)
        return Process.from_paths([row[1:] for row in filled], [row[0] for row in filled])
    except AWError as error:
        raise AWError(Message(f"In the table of {NAMES[name]}: ", error.message)) from None


def _steps_control() -> None:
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


def _editor(name: str) -> None:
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
    edited = [dict(zip(columns, row, strict=True)) for row in rows]
    for index, cells in edits["edited_rows"].items():
        edited[int(index)] |= cells
    edited = [row for i, row in enumerate(edited) if i not in edits["deleted_rows"]]

    def number(cell: Any) -> float | None:
        return float(cell) if isinstance(cell, int | float) and math.isfinite(cell) else None

    return tuple(
        tuple(number(row.get(c)) for c in columns) for row in edited + edits["added_rows"] or [{}]
    )
