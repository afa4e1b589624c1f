"""Explore's warning about the time step, and its control for a more accurate value."""

import re

import streamlit as st

from aw_core.distance.estimate import Estimate
from aw_core.errors import AWError
from aw_core.experiments.explore.accuracy import refined, step_warning
from aw_core.plots import explore as plots
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import digits, notes, sentence, table

_ALARMING = re.compile("too coarse|Few paths|them cross|does not follow")


def best_estimate(scenario: Scenario, quick: Estimate) -> Estimate:
    """The refined estimate if one was asked for, and otherwise the quick one."""
    if scenario.rtol == "off":
        return quick
    try:
        return cached.run(
            refined, scenario.mu, scenario.nu, scenario.settings, float(scenario.rtol)
        )
    except AWError as error:
        st.warning(sentence(f"The value could not be refined. {error}"), icon=":material/warning:")
        return quick


def control(scenario: Scenario, estimate: Estimate) -> None:
    """The choice of accuracy, beside what is known about the present value."""
    st.markdown("Refine:", width="content")
    controls.segments("rtol", "Refine this value", hide_label=True)
    status = ":green-badge[:material/verified: Theorem 6.1 covers both models]"
    if not estimate.optimal:
        status = ":red-badge[:material/warning: Not shown to be optimal: see Verdict]"
    if doubt := _doubt(scenario, estimate):
        status += f" :red[:material/warning: {doubt}]"
    st.markdown(status)


def _doubt(scenario: Scenario, estimate: Estimate) -> str:
    """The most pressing reason not to trust the value, if there is one."""
    if any(_ALARMING.search(note) for note in estimate.notes):
        return "It may be off by more than its interval" + ": see Verdict." * estimate.optimal
    if estimate.levels:
        low, high = estimate.interval
        short = high - low > 2 * float(scenario.rtol) * estimate.distance > 0
        return "That accuracy takes too much work. See Accuracy." * short
    try:
        halved = cached.run(step_warning, scenario.mu, scenario.nu, scenario.settings, estimate)
    except AWError:
        return "With half the step, a path is lost."
    return (
        "" if halved is None else f"Half the step gives {digits(halved, halved / 100)}. Refine it."
    )


def levels(estimate: Estimate) -> None:
    """The samples and the variance on each level of a refined estimate."""
    if not estimate.levels:
        st.markdown(
            f"The quick estimate has {estimate.paths:,} paths of {estimate.steps:,} steps, and its "
            "interval leaves out the error of the time step. Choose an accuracy above the charts "
            "to include it: most paths then run on coarse grids, and a few correct them on fine "
            "ones."
        )
        return
    left, right = st.columns(2, gap="medium")
    with left:
        caption = "Most paths run on coarse grids, where they are cheap."
        chart(plots.by_level(estimate.levels, "paths"), "Samples by level", caption)
    with right:
        caption = "What a fine grid adds varies little, so it needs few paths."
        if any(level.variance for level in estimate.levels):
            chart(plots.by_level(estimate.levels, "variance"), "Variance by level", caption)
        else:
            st.caption("Every path has the same cost, so no level has any variance.")
    table(
        [
            {
                "Steps": f"{v.steps:,}",
                "Paths": f"{v.paths:,}",
                "Adds to the cost": f"{v.mean:.3g}",
                "Variance": f"{v.variance:.3g}",
            }
            for v in estimate.levels
        ]
    )
    notes(
        [
            f"The interval allows {estimate.cost_bias:.2g} for the bias left in the cost.",
            *estimate.notes,
        ]
    )
