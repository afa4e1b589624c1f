"""Explore's warning about the time step, and its control for a more accurate value."""

import streamlit as st

from aw_core.distance.estimate import Estimate
from aw_core.errors import AWError
from aw_core.experiments.explore.accuracy import refined, step_warning
from aw_core.plots import explore as plots
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import digits, literal, notes, table


def best_estimate(scenario: Scenario, quick: Estimate) -> Estimate:
    """The refined estimate if one was asked for, and otherwise the quick one."""
    if scenario.rtol == "off":
        return quick
    try:
        return cached.run(
            refined, scenario.mu, scenario.nu, scenario.settings, float(scenario.rtol)
        )
    except AWError as error:
        st.warning(literal(f"The value could not be refined. {error}"), icon=":material/warning:")
        return quick


def control(scenario: Scenario, estimate: Estimate) -> None:
    """The choice of accuracy, beside what is known about the present one."""
    st.markdown("Refine:", width="content")
    controls.segments("rtol", "Refine this value", hide_label=True)
    if estimate.levels:
        low, high = estimate.interval
        if high - low > 2 * float(scenario.rtol) * estimate.distance > 0:
            st.markdown(":red[The work budget ran out first. See Accuracy.]", width="content")
        return
    try:
        halved = cached.run(step_warning, scenario.mu, scenario.nu, scenario.settings, estimate)
    except AWError:
        st.markdown(":red[:material/warning: With half the step, a path is lost.]", width="content")
        return
    if halved is not None:
        st.markdown(
            f":red[:material/warning: Half the step gives about {digits(halved, halved / 100)}, "
            "beyond the sampling error. Refine the value.]",
            width="content",
        )


def levels(estimate: Estimate) -> None:
    """The samples and the variance on each level of a refined estimate."""
    if not estimate.levels:
        st.markdown(
            f"The quick estimate has {estimate.paths:,} paths of {estimate.steps:,} steps, and its "
            "interval leaves out the error of the time step. Choose an accuracy under the charts "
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
