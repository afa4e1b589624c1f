"""The parameters in the order of their effect."""

import streamlit as st

from aw_core.experiments.model_uncertainty.parameters import Effect, ranked, ranking
from aw_core.models.sde import label
from aw_core.plots import model_uncertainty as plots
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import literal

_CHANGES = {
    "scaled": "Each changes by the same share of its size. One at zero takes its size from the "
    "model.",
    "absolute": "Each changes by the same amount, whatever its size.",
    "relative": "Each changes by the same share of its value, so one at zero does not change.",
}


def show(scenario: Scenario) -> None:
    """Draw the ranking and its controls."""
    figure, options = st.columns([2.2, 1], gap="medium")
    with options:
        controls.segments("change", "Kind of change")
        controls.slider("nudge", "Size of the change")
    effects = _effects(scenario)
    caption = "How far the model moves when one parameter changes, with 95% intervals. "
    caption += _CHANGES[scenario.change]
    if invalid := [label(effect.name) for effect in effects if not effect.estimate]:
        caption += literal(f" Left out, as the model cannot be simulated: {', '.join(invalid)}.")
    if any(effect.estimate and not effect.estimate.optimal for effect in effects):
        caption += " Some or all bars are upper bounds."
    with figure:
        chart(plots.ranking(effects, scenario.p), "Ranking of the parameters", caption)


def _effects(scenario: Scenario) -> tuple[Effect, ...]:
    if scenario.change != "scaled":
        relative = scenario.change == "relative"
        return cached.run(ranking, scenario.mu, scenario.nudge, relative, scenario.settings)
    choice, changes = scenario.reference, []
    for name in choice.names():
        size = scenario.nudge * choice.scale(name)
        changes.append(
            (name, size if choice.domain(name).holds(choice.value(name) + size) else -size)
        )
    return cached.run(ranked, scenario.mu, tuple(changes), scenario.settings)
