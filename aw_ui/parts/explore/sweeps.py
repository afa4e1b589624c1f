"""The curve of the distance against the perturbation, with its controls."""

import streamlit as st

from aw_core.distance.estimate import Estimate
from aw_core.experiments.explore.curves import Curve, curve, linear_shifts, log_shifts
from aw_core.plots import explore as plots
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart


def shifts(scenario: Scenario, name: str) -> tuple[float, ...]:
    """Where a parameter's curve is computed: across its slider, whatever the perturbation is."""
    low, high = scenario.reference.reach(name)
    if scenario.axes == "linear":
        return linear_shifts(low, high)
    return log_shifts(low if high == 0 or (scenario.shift < 0 and low < 0) else high)


def across(scenario: Scenario) -> tuple[float, ...]:
    """Shifts across the perturbation's slider, and the present one."""
    low, high = scenario.reference.reach(scenario.vary)
    return tuple(sorted({*linear_shifts(low, high), scenario.shift}))


def distance_curve(scenario: Scenario, estimate: Estimate) -> None:
    """Draw the curve through the current estimate."""
    names = scenario.reference.names() if scenario.curves == "all" else [scenario.vary]
    curves: list[Curve] = []
    for name in names:
        found = cached.run(curve, scenario.mu, name, shifts(scenario, name), scenario.settings)
        curves.append(found.including(scenario.shift, estimate) if name == scenario.vary else found)

    caption = "The :green[distance] as the change grows. Try the sliders, or another model."
    if invalid := sum(found.invalid for found in curves):
        caption += f" Left out: {invalid} points that cannot be simulated with these settings."
    if any(not point.optimal for found in curves for _, point in found.points):
        caption += " Some or all points are upper bounds."
    log = scenario.axes == "log"
    if log and not any(shift and point.cost for found in curves for shift, point in found.points):
        log, caption = False, "Every distance is zero, which log axes cannot show."
    figure = plots.distance_curves(
        curves, (scenario.shift, estimate), cost=scenario.quantity == "cost", log=log
    )
    chart(figure, "Distance against the perturbation", caption)


def curve_options() -> None:
    with st.container(horizontal=True, width="content"):
        controls.segments("curves", "Parameters", hide_label=True)
        controls.segments("axes", "Axes", hide_label=True)
        controls.segments("quantity", "Quantity", hide_label=True)
