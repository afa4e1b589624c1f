"""The tabs of Couplings."""

from contextlib import suppress

import streamlit as st

from aw_core.distance.comparison import compare
from aw_core.distance.estimate import Z95, Estimate, Settings
from aw_core.distance.steering import PAIRS, Steered, steered
from aw_core.errors import AWError
from aw_core.formats import digits, percent, with_error
from aw_core.formulas import latex
from aw_core.formulas.expression import Call
from aw_core.models.cost import read_cost
from aw_core.models.sde import SDE
from aw_core.notes import Message
from aw_core.plots.steering import correlation_map, steered_paths
from aw_core.progress import Progress
from aw_ui.couplings import figures
from aw_ui.couplings.numbers import (
    CostText,
    Extreme,
    ValueRange,
    correlated_paths,
    cost_by_correlation,
    optimum,
    value_range,
)
from aw_ui.settings import state
from aw_ui.settings.costs import COST_TITLES, MOMENTS
from aw_ui.settings.model_choice import TYPED
from aw_ui.settings.scales import tidy
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets import cached, controls, sheet
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import notes, sentence
from aw_ui.widgets.slider import frames
from aw_ui.widgets.slider.dial import Dial, draw
from aw_ui.widgets.slider.frames import Scene

COSTS, PATHS = "Cost against correlation", "Paths at the chosen correlation"
MAP, STEERED = "Map of the best correlation", "Paths that follow the map"

_ROUNDING = 1e-9
"""The share by which two values may differ although neither has an error to speak of."""


def correlated(scenario: Scenario) -> Scene:
    """The cost against ρ, and paths at the chosen ρ."""
    mu, nu, rho, settings = scenario.mu, scenario.nu, scenario.rho, scenario.settings
    costs = cached.quietly(cost_by_correlation, mu, nu, settings)
    paths = cached.quietly(correlated_paths, mu, nu, rho, settings)
    return Scene(
        {COSTS: figures.cost_by_correlation(costs, rho), PATHS: figures.correlated_paths(*paths)}
    )


def best_coupling(scenario: Scenario) -> Scene:
    """The map of the best correlation at the chosen time, and paths that follow it."""
    problem = scenario.mu, scenario.nu, scenario.cost_formulas, scenario.settings
    found = cached.quietly(_steered, *problem, scenario.goal)
    t = _time(scenario)
    return Scene({MAP: correlation_map(found, t), STEERED: steered_paths(found, t)})


def _time(scenario: Scenario) -> float:
    return min(tidy(scenario.T * scenario.moment / MOMENTS), scenario.T)


def _at_time(scenario: Scenario, t: float) -> Scenario:
    return scenario.changed(moment=tidy(MOMENTS * min(t / scenario.T, 1.0)))


def _steered(
    mu: SDE, nu: SDE, cost: CostText, settings: Settings, goal: str, progress: Progress
) -> Steered:
    found = cached.quietly(value_range, mu, nu, cost, settings)
    end = found.least if goal == "min" else found.largest
    return steered(mu, nu, end.coupling, end.correlation, settings, progress)


def independent_check(scenario: Scenario) -> None:
    mu, nu = scenario.mu, scenario.nu
    simulated = cached.run(compare, mu, nu, scenario.settings).estimate
    best = cached.run(optimum, mu, nu, CostText(f"|x - y|^{scenario.p!r}"), "min", scenario.T)
    shared = with_error(simulated.cost, Z95 * simulated.cost_stderr)
    if isinstance(best, str):
        standing = "the optimum, by the theorem" if simulated.optimal else "an upper bound"
        st.info(
            f"There is no second opinion on these models. The control equation cannot be solved "
            f"well, because {sentence(best)}. The simulated cost of {shared} is still {standing}.",
            icon=":material/lightbulb:",
        )
        return

    left, right = st.columns(2, gap="medium")
    left.metric(
        "Best of all couplings, by the control equation", with_error(best.value, best.error)
    )
    right.metric(":green[One shared noise], simulated", shared)
    st.markdown(_finding(best, simulated))
    chart(
        figures.second_opinion(best, simulated),
        "The optimum beside shared noise",
        "The control equation chooses the correlation afresh at each time and pair of states, and "
        "assumes nothing about which is best. Its interval covers its grid and the cut-off tails. "
        "The simulation's 95% interval covers sampling alone.",
    )
    notes(simulated.notes)


def _finding(best: Extreme, simulated: Estimate) -> str:
    excess, error = simulated.cost - best.value, Z95 * simulated.cost_stderr + best.error
    agree = abs(excess) <= error + _ROUNDING * simulated.cost
    if simulated.optimal and agree:
        return "**The two agree** within their intervals, as Theorem 6.1 says they must."
    gap = with_error(abs(excess), error)
    remedy = "Add steps and paths under *Simulation*."
    if simulated.optimal:
        return (
            f"**The two differ by {gap}.** The simulation's interval leaves out the error of its "
            f"time step, and misses one time in twenty. {remedy}"
        )
    opening = "The theorem is not shown to apply, so shared noise gives an upper bound."
    if agree:
        return (
            f"{opening} **Here it is tight** as far as can be told: it exceeds the optimum by "
            f"{with_error(excess, error)}."
        )
    if excess < 0:
        return f"{opening} **It came out {gap} too low**, by chance or by its time step. {remedy}"
    share = f", or {percent(excess / simulated.cost)} of itself" if excess < simulated.cost else ""
    cause = (
        "The control equation finds no better coupling, which points to the simulation's own error."
        if best.coupling == "synchronous"
        else "*Any cost* maps the coupling that does better."
    )
    return f"{opening} **It lies {gap} above the optimum**{share}. {cause}"


_HELP = "x is the reference's state, y the other model's, and t the time. Write as for a drift."
_MAPS = {
    "synchronous": "One colour: :green[one shared noise] is best wherever the pair stands.",
    "mirror": "One colour: :violet[mirrored noise] is best wherever the pair stands.",
    "switching": "No one correlation is best: the pair takes :green[the same noise] in some "
    "places, and :violet[mirrored noise] in others.",
}


def any_cost(scenario: Scenario) -> None:
    _choices(scenario)
    cost = scenario.cost_formulas
    found = cached.run(value_range, scenario.mu, scenario.nu, cost, scenario.settings)
    ends = (
        _end_label("Least", "at most", found.least),
        _end_label("Largest", "at least", found.largest),
    )
    chart(figures.value_range(found, ends), "Range of values", _range_caption(scenario, found))
    sheet.current().remarks.append(
        f"This is the coupling for the {'least' if scenario.goal == 'min' else 'largest'} "
        f"{_expectation(scenario)}."
    )

    end = found.least if scenario.goal == "min" else found.largest
    charts = best_coupling(scenario).charts
    left, right = st.columns(2, gap="medium")
    with left:
        tried = f"The {end.coupling} coupling is the best of the three tried. Others may beat it."
        words = _MAPS[end.coupling] if end.optimal else tried
        chart(charts[MAP], MAP, f"{words} The dot is the bold pair at time t.", live=True)
    with right:
        words = "Two pairs of :blue[reference] and :orange[perturbed] paths that follow the map."
        if end.coupling == "switching":
            words += (
                f" Of {PAIRS} pairs, the bold one divides its time most evenly: it is "
                ":violet[mirrored] where shaded."
            )
        chart(charts[STEERED], STEERED, words, live=True)
    notes([found.verdict, *_simulated_ends(found), *found.notes])
    frames.offer({"moment": best_coupling})


def _choices(scenario: Scenario) -> None:
    cost, goal, time = st.columns([3, 2.4, 4.6], gap="medium")
    with cost:
        binding = controls.bound("set_cost", scenario.cost, _choose)
        st.selectbox("Cost", list(COST_TITLES), format_func=COST_TITLES.__getitem__, **binding)
    with goal:
        controls.segments("goal", "Show the coupling for the")
    with time:
        T, step = scenario.T, KINDS["moment"].step / MOMENTS
        draw(Dial("moment", "Time of the map, t", _time(scenario), 0, T, step * T, _at_time))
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


def _expectation(scenario: Scenario) -> str:
    cost = scenario.cost_formulas
    running, terminal = read_cost(cost.running, "cost"), read_cost(cost.terminal, "terminal cost")
    integrand = latex.formula(running)
    if isinstance(running, Call) and running.op in ("+", "-"):
        integrand = rf"\left({integrand}\right)"
    terms = [rf"\int_0^T {integrand} \,\mathrm{{d}}t"] if running != 0.0 else []
    if terminal != 0.0 or not terms:
        terms.append(rf"{latex.formula(terminal)} \text{{ at }} T")
    return rf"$\mathbb{{E}}[{' + '.join(terms)}]$"


def _range_caption(scenario: Scenario, found: ValueRange) -> str:
    value = _expectation(scenario)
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
        else Message(
            f"The control equation gives no {name} value here: ",
            end.obstacle,
            ". The best of the three simulated couplings gives a bound in its place.",
        )
        for name, end in ends.items()
        if end.simulated
    ]
