"""The map of the distance over two parameters, from which a model can be picked."""

import numpy as np
import streamlit as st

from aw_core.errors import AWError
from aw_core.experiments.model_uncertainty.parameters import (
    MAP_PATHS,
    SIDE,
    DistanceMap,
    distance_map,
)
from aw_core.models.sde import label
from aw_core.plots import model_uncertainty as plots
from aw_ui.settings import state
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart, chart_key
from aw_ui.widgets.menu import PAGES
from aw_ui.widgets.messages import literal, minus_signs
from aw_ui.widgets.sidebar import parameter_titles

_NAME = "Map of the distance"


def show(scenario: Scenario) -> None:
    """Draw the map and its controls."""
    titles = parameter_titles(scenario.reference)
    if len(titles) < 2:
        raise AWError(
            "A map needs a parameter besides the start. Put a name in one of the formulas."
        )
    figure, options = st.columns([2.6, 1], gap="medium")
    with options:
        across = scenario.across if scenario.across in titles else next(iter(titles))
        others = {name: title for name, title in titles.items() if name != across}
        up = scenario.up if scenario.up in others else next(iter(others))
        controls.pick("across", "Across", titles, across)
        controls.pick("up", "Up", others, up)

    reaches = tuple(float(np.ptp(scenario.reference.reach(name))) / 4 for name in (across, up))
    result = cached.run(distance_map, scenario.mu, (across, up), reaches, scenario.settings)
    radii = np.linspace(0, np.nanmax(result.distances), KINDS["radius"].high + 1)
    with options:
        controls.positions("radius", "Radius", radii)
        _picked(scenario, result)

    inside = int((result.distances <= radii[scenario.radius]).sum())
    caption = (
        f"The distance from the :blue[reference] to {SIDE**2} nearby models, from "
        f"{min(scenario.paths, MAP_PATHS)} paths each. {inside} lie :violet[within the radius]. "
        "Click a model to :orange[pick] it."
    )
    if np.isnan(result.distances).any():
        caption += " A cross marks a model that cannot be simulated with these settings."
    if result.upper_bounds:
        caption += f" {result.upper_bounds} values are upper bounds."
    with figure:
        drawn = plots.distance_map(result, float(radii[scenario.radius]), scenario.cell)
        chart(drawn, _NAME, caption, on_select=_pick, selection_mode="points")


def _pick() -> None:
    for point in st.session_state[chart_key(_NAME)]["selection"]["points"]:
        if (cell := point.get("customdata")) in range(SIDE**2):
            state.update(cell=int(cell))


def _picked(scenario: Scenario, result: DistanceMap) -> None:
    row, column = divmod(scenario.cell, SIDE)
    choice, distance = scenario.reference, result.distances[row, column]
    for name, value in zip(result.names, (result.x[column], result.y[row]), strict=True):
        choice = choice.with_value(name, round(float(value), 10))
    pairs = (f"{label(name)} = {choice.value(name):.4g}" for name in result.names)
    values = literal(minus_signs(", ".join(pairs)))
    if np.isnan(distance):
        st.markdown(f":orange[**Picked**] {values}, which is invalid. Pick another.")
        return
    st.markdown(f":orange[**Picked**] {values}, at a distance of about {distance:.2g}.")
    if st.button("Open in Explore", type="primary", icon=":material/arrow_forward:"):
        state.update(compare="other", other=choice)
        st.switch_page(PAGES["Explore"])
