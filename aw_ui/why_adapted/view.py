"""The tabs of Why adapted?: the paper's two examples, and tables for processes of one's own."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import streamlit as st

from aw_core.discrete import Coupling, Process, adapted_wasserstein, wasserstein
from aw_core.errors import AWError
from aw_core.plots.pairs import coupled_trees
from aw_ui.settings import state
from aw_ui.settings.kinds import LARGEST, Rows
from aw_ui.settings.scenario import KINDS, KNOBS, Scenario
from aw_ui.why_adapted import figures
from aw_ui.why_adapted import numbers as examples
from aw_ui.widgets import controls
from aw_ui.widgets.slider.frames import Scene

_along_hint = lru_cache(maxsize=1)(examples.along_hint)
_along_knob = lru_cache(maxsize=128)(examples.along_knob)


def hint(scenario: Scenario) -> Scene:
    """Example 2.1: the cheapest pairing, the cheapest adapted one, and both against ε."""
    pair = examples.early_hint(scenario.epsilon)
    plain, adapted, gain = now = examples.hint_measures(scenario.epsilon, 2.0)
    return Scene(
        {
            "The plain pairing": coupled_trees(wasserstein(*pair)),
            "The adapted pairing": coupled_trees(adapted_wasserstein(*pair)),
            "Distances against the hint": figures.hint_measures(
                _along_hint(2.0), scenario.epsilon, now, 2.0
            ),
        },
        {"score_plain": plain, "score_adapted": adapted, "score_gain": gain},
    )


def processes(scenario: Scenario) -> tuple[Process, Process]:
    """The two processes of Example 5.11, as the sliders have deformed them."""
    return _example(scenario).processes()


def counterexample(scenario: Scenario) -> Scene:
    """Example 5.11: both pairings and their costs, and the two processes' conditional laws."""
    first, second = processes(scenario)
    couplings: dict[str, Coupling] = {
        name: examples.COUPLINGS[name](first, second)
        for name in ("Knothe–Rosenblatt", "Antitone", "Best bicausal")
    }
    monotone, crossed, best = couplings.values()
    # The axis has room for every value of the sliders, as it holds still while one is dragged.
    reach = max(KINDS[knob].high for knob in KNOBS)
    return Scene(
        {
            "Knothe–Rosenblatt": coupled_trees(monotone, reach=reach),
            "Antitone": coupled_trees(crossed, reach=reach),
            "Costs by step": figures.costs_by_step(couplings),
            "Conditional laws of X": figures.conditional_cdfs(first, "X"),
            "Conditional laws of Y": figures.conditional_cdfs(second, "Y"),
        },
        {"score_monotone": monotone.cost, "score_crossed": crossed.cost, "score_best": best.cost},
    )


def costs_along_knob(scenario: Scenario) -> Scene:
    """The costs along the chosen slider."""
    knob, kind = scenario.knob, KINDS[scenario.knob]
    # The curve does not depend on where its own slider stands, so that is left out of the key.
    rows = _along_knob(replace(_example(scenario), **{knob: kind.low}), knob, kind.low, kind.high)
    figure = figures.costs_along_knob(rows, KNOBS[knob], getattr(scenario, knob))
    return Scene({"Costs along a slider": figure})


def counterexample_with_curve(scenario: Scenario) -> Scene:
    """For the slider that is plotted along. Under the others, each frame would need a new curve."""
    charts, numbers = counterexample(scenario)
    return Scene({**charts, **costs_along_knob(scenario).charts}, numbers)


def _example(scenario: Scenario) -> examples.Counterexample:
    return examples.Counterexample(scenario.gap, scenario.spread, scenario.landing)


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
