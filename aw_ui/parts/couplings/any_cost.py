"""The tab that takes any cost: its range of values, and the coupling at one end."""

from contextlib import suppress

import numpy as np
import streamlit as st

from aw_core.errors import AWError
from aw_core.experiments.couplings.extremes import Extreme, ValueRange, value_range
from aw_core.experiments.couplings.steering import PAIRS
from aw_core.models import latex
from aw_core.models.cost_formulas import read_cost
from aw_core.models.expression import Call
from aw_core.plots import couplings as plots
from aw_ui.parts.couplings import scenes
from aw_ui.settings import state
from aw_ui.settings.costs import COST_TITLES, MOMENTS
from aw_ui.settings.model_choice import TYPED
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import digits, notes, with_error
from aw_ui.widgets.slider import frames

_HELP = "x is the reference's state, y the other model's, and t the time. Write as for a drift."
_MAPS = {
    "synchronous": "One colour: :green[one shared noise] is best wherever the pair stands.",
    "mirror": "One colour: :violet[mirrored noise] is best wherever the pair stands.",
    "switching": "No one correlation is best: the pair takes :green[the same noise] in some "
    "places, and :violet[mirrored noise] in others.",
}


def show() -> None:
    scenario = state.current()
    _choices(scenario)
    cost = scenario.cost_formulas
    found = cached.run(value_range, scenario.mu, scenario.nu, cost, scenario.settings)
    ends = (
        _end_label("Least", "at most", found.least),
        _end_label("Largest", "at least", found.largest),
    )
    chart(plots.value_range(found, ends), "Range of values", _range_caption(scenario, found))

    end = found.least if scenario.goal == "min" else found.largest
    figures = scenes.best_coupling(scenario).charts
    left, right = st.columns(2, gap="medium")
    with left:
        tried = f"The {end.coupling} coupling is the best of the three tried. Others may beat it."
        words = _MAPS[end.coupling] if end.optimal else tried
        chart(figures[scenes.MAP], scenes.MAP, f"{words} The dot is the bold pair at time t.")
    with right:
        words = "Two pairs of :blue[reference] and :orange[perturbed] paths that follow the map."
        if end.coupling == "switching":
            words += (
                f" Of {PAIRS} pairs, the bold one divides its time most evenly: it is "
                ":violet[mirrored] where shaded."
            )
        chart(figures[scenes.STEERED], scenes.STEERED, words)
    notes([found.verdict, *_simulated_ends(found), *found.notes])
    frames.offer({"moment": scenes.best_coupling})


def _choices(scenario: Scenario) -> None:
    cost, goal, time = st.columns([3, 2.4, 4.6], gap="medium")
    with cost:
        binding = controls.bound("set_cost", scenario.cost, _choose)
        st.selectbox("Cost", list(COST_TITLES), format_func=COST_TITLES.__getitem__, **binding)
    with goal:
        controls.segments("goal", "Show the coupling for the")
    with time:
        controls.positions("moment", "Time of the map, t", np.linspace(0, scenario.T, MOMENTS + 1))
    if scenario.cost == TYPED:
        running, terminal = st.columns(2, gap="medium")
        with running:
            controls.text("running", "Running cost c(t, x, y)", help=_HELP, placeholder="0")
        with terminal:
            controls.text("terminal", "Terminal cost g(x, y)", help=_HELP, placeholder="0")


def _choose(cost: str) -> None:
    """Typing starts from the cost on show, unless something was typed before."""
    scenario = state.current()
    if cost == TYPED and not (scenario.running or scenario.terminal):
        with suppress(AWError):
            state.update(**scenario.cost_formulas._asdict())
    state.update(cost=cost)


def _end_label(name: str, bound: str, end: Extreme) -> str:
    if end.optimal:
        return f"{name} <b>{with_error(end.value, end.error)}</b>"
    return f"{name}: {bound} <b>{digits(end.value, end.error)}</b>"


def _range_caption(scenario: Scenario, found: ValueRange) -> str:
    cost = scenario.cost_formulas
    running, terminal = read_cost(cost.running, "cost"), read_cost(cost.terminal, "terminal cost")
    integrand = latex.formula(running)
    if isinstance(running, Call) and running.op in ("+", "-"):
        integrand = rf"\left({integrand}\right)"
    terms = [rf"\int_0^T {integrand} \,\mathrm{{d}}t"] * (running != 0.0)
    if terminal != 0.0 or not terms:
        terms.append(rf"{latex.formula(terminal)} \text{{ at }} T")
    value = rf"$\mathbb{{E}}[{' + '.join(terms)}]$"
    if found.least.optimal and found.largest.optimal:
        return f"Every coupling without foresight puts {value} in this range."
    return f"Couplings without foresight give {value} these values, and perhaps more."


def _simulated_ends(found: ValueRange) -> list[str]:
    """What an end is worth, if it does not come from the control equation."""
    ends = {"least": found.least, "largest": found.largest}
    return [
        f"The {name} value was simulated, with the {end.coupling} coupling, which is known to "
        "attain it. Its interval covers sampling alone."
        if end.optimal
        else f"The control equation gives no {name} value here: {end.obstacle}. The best of the "
        "three simulated couplings gives a bound in its place."
        for name, end in ends.items()
        if end.simulated
    ]
