"""The curve of the distance against a parameter, with its controls."""

from collections.abc import Callable, Sequence

import numpy as np
import streamlit as st

from aw_core.distance.estimate import Estimate
from aw_core.distance.settings import Settings
from aw_core.experiments.explore.curves import (
    Curve,
    curve,
    curve_of_other,
    linear_shifts,
    log_shifts,
)
from aw_core.models.sde import label
from aw_core.plots import explore as plots
from aw_core.plots.style import Figure
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.sidebar import CURVE


def shifts(scenario: Scenario, name: str) -> tuple[float, ...]:
    """Where a parameter's curve is computed: across its slider, wherever that stands."""
    low, high = scenario.reach if name == scenario.vary else scenario.reference.reach(name)
    if scenario.axes == "linear":
        return linear_shifts(min(low, 0.0), max(high, 0.0))
    return log_shifts(low if high <= 0 or (scenario.shift < 0 and low < 0) else high)


def across(scenario: Scenario) -> tuple[float, ...]:
    """Shifts across the perturbation's slider, and the present one."""
    low, high = scenario.reach
    return tuple(sorted({*linear_shifts(min(low, 0.0), max(high, 0.0)), scenario.shift}))


def swept(scenario: Scenario) -> Sequence[str]:
    """The parameters that get a curve."""
    if scenario.compare == "other":
        return [scenario.vary_other]
    return scenario.reference.names() if scenario.curves == "all" else [scenario.vary]


def curves(scenario: Scenario, settings: Settings, run: Callable[..., Curve]) -> list[Curve]:
    """The curves, computed through one of the functions of `cached`."""
    if scenario.compare == "other":
        slider = scenario.other.slider(scenario.vary_other)
        values = tuple(np.linspace(slider.low, slider.high, 9).tolist())
        return [
            run(curve_of_other, scenario.mu, scenario.nu, scenario.vary_other, values, settings)
        ]
    return [run(curve, scenario.mu, n, shifts(scenario, n), settings) for n in swept(scenario)]


def figure(scenario: Scenario, found: Sequence[Curve], estimate: Estimate) -> Figure:
    """The curves, with the present estimate as a point."""
    if scenario.compare == "other":
        title = f"{label(scenario.vary_other)} of the other model"
        point = scenario.other.value(scenario.vary_other), estimate
        return plots.distance_curves(found, point, title, cost=scenario.quantity == "cost")
    log = scenario.axes == "log" and _any_positive(found)
    subject = label(scenario.vary) if len(found) == 1 else "one parameter"
    title = f"{'Size of the change' if log else 'Change'} in {subject}"
    point = scenario.shift, estimate
    return plots.distance_curves(found, point, title, cost=scenario.quantity == "cost", log=log)


def distance_curve(scenario: Scenario, estimate: Estimate) -> None:
    """Draw the curve through the current estimate."""
    name, at = scenario.vary, scenario.shift
    if scenario.compare == "other":
        name, at = scenario.vary_other, scenario.other.value(scenario.vary_other)
    found = curves(scenario, scenario.settings, cached.run)
    found = [one.including(at, estimate) if one.name == name else one for one in found]

    caption = "The :green[distance] as the model changes. Click on it, or hold a slider."
    if invalid := sum(one.invalid for one in found):
        caption += f" Left out: {invalid} points that cannot be simulated with these settings."
    if any(not point.optimal for one in found for _, point in one.points):
        caption += " Some or all points are upper bounds."
    if scenario.axes == "log" and not _any_positive(found):
        caption = "Every distance is zero, which log axes cannot show."
    chart(figure(scenario, found, estimate), CURVE, caption)


def _any_positive(found: Sequence[Curve]) -> bool:
    return any(shift and point.cost for one in found for shift, point in one.points)


def curve_options(scenario: Scenario) -> None:
    with st.container(horizontal=True, width="content"):
        if scenario.compare == "perturb":
            controls.segments("curves", "Parameters", hide_label=True)
            controls.segments("axes", "Axes", hide_label=True)
        controls.segments("quantity", "Quantity", hide_label=True)
