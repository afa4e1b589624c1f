"""The tab that sets the control equation's optimum beside the value of one shared noise."""

import streamlit as st

from aw_core.distance.estimate import Z95, Estimate
from aw_core.experiments.couplings.extremes import CostText, Extreme, optimum
from aw_core.experiments.explore.comparison import compare
from aw_core.plots import couplings as plots
from aw_ui.settings import state
from aw_ui.widgets import cached
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import notes, sentence, with_error


def show() -> None:
    scenario = state.current()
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
        plots.second_opinion(best, simulated),
        "The optimum beside shared noise",
        "The control equation chooses the correlation afresh at each time and pair of states, and "
        "assumes nothing about which is best. Its interval covers its grid and the cut-off tails. "
        "The simulation's 95% interval covers sampling alone.",
    )
    notes(simulated.notes)


def _finding(best: Extreme, simulated: Estimate) -> str:
    excess, error = simulated.cost - best.value, Z95 * simulated.cost_stderr + best.error
    agree = abs(excess) <= error + 1e-9 * simulated.cost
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
    share = (
        f", or {100 * excess / simulated.cost:.2g}% of itself" if excess < simulated.cost else ""
    )
    cause = (
        "The control equation finds no better coupling, which points to the simulation's own error."
        if best.coupling == "synchronous"
        else "*Any cost* maps the coupling that does better."
    )
    return f"{opening} **It lies {gap} above the optimum**{share}. {cause}"
