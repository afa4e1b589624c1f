"""The tabs of Model uncertainty that compare parameters: their ranking, and the map."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.fitting.region import Region
from aw_core.formats import in_full, short
from aw_core.models.sde import label
from aw_ui.model_uncertainty import figures
from aw_ui.model_uncertainty.parameters import (
    MAP_PATHS,
    SIDE,
    DistanceMap,
    Effect,
    Room,
    distance_map,
    fitted_map,
    map_around,
    ranked,
    ranking,
)
from aw_ui.settings import state, version_1
from aw_ui.settings.pages import EXPLORE
from aw_ui.settings.scales import plus
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart, chart_key
from aw_ui.widgets.messages import literal
from aw_ui.widgets.sidebar import parameter_titles
from aw_ui.widgets.slider import frames

_CHANGES = {
    "scaled": "Each changes by the same share of its size. One at zero takes its size from the "
    "model.",
    "absolute": "Each changes by the same amount, whatever its size.",
    "relative": "Each changes by the same share of its value, so one at zero does not change.",
}


def ranking_tab(scenario: Scenario) -> None:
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
        chart(figures.ranking(effects, scenario.p), "Ranking of the parameters", caption)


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


_NAME = "Map of the distance"


def map_tab(scenario: Scenario) -> None:
    """Draw the map and its controls."""
    across, up = _axes(scenario)
    figure, options = st.columns([2.6, 1], gap="medium")
    with options:
        titles = parameter_titles(scenario.reference)
        controls.pick("across", "Across", titles, across)
        controls.pick("up", "Up", {n: title for n, title in titles.items() if n != across}, up)

    result = _computed(scenario, cached.run)
    radii = _radii(result)
    with options:
        controls.positions("radius", "Radius", radii)
        _picked(scenario, result)
        if scenario.span == "fixed":
            st.caption("The axes are those that this link was made with.")
            st.button("Fit the axes to the model", on_click=state.update, kwargs={"span": "own"})

    inside = int((result.distances <= radii[scenario.radius]).sum())
    caption = (
        f"The distance from the :blue[reference] to {SIDE**2} nearby models, from "
        f"{min(scenario.paths, MAP_PATHS)} paths each. {inside} lie :violet[within the radius]. "
        "Click a model to :orange[pick] it."
    )
    if _region(scenario):
        caption += (
            " The :blue[outline] is the fit's 95% confidence region, if the family is right. The "
            "radius here is the slider's, not the fit's."
        )
    elif scenario.fit:
        caption += " Choose two fitted parameters to see their confidence region."
    if np.isnan(result.distances).any():
        caption += " A cross marks a model that cannot be simulated with these settings."
    if result.upper_bounds:
        caption += f" {result.upper_bounds} values are upper bounds."
    with figure:
        drawn = _scene(scenario).charts[_NAME]
        chart(drawn, _NAME, caption, live=True, on_select=_pick, selection_mode="points")
    frames.offer({"radius": _scene})


def _computed(scenario: Scenario, run: Callable[..., DistanceMap]) -> DistanceMap:
    """The map. Each axis reaches half its parameter's size to each side, within its slider."""
    choice, names = scenario.reference, _axes(scenario)
    if region := _region(scenario):
        return run(map_around, scenario.mu, names, region, scenario.settings)
    if scenario.span == "fixed":
        reaches = tuple(version_1.map_reach(choice, name) for name in names)
        return run(distance_map, scenario.mu, names, reaches, scenario.settings)
    rooms = tuple(Room(choice.scale(name) / 2, *choice.reach(name)) for name in names)
    return run(fitted_map, scenario.mu, names, rooms, scenario.settings)


def _axes(scenario: Scenario) -> tuple[str, str]:
    names = scenario.reference.names()
    if len(names) < 2:
        raise AWError(
            "A map needs a parameter besides the start. Put a name in one of the formulas."
        )
    across = scenario.across if scenario.across in names else names[0]
    others = [name for name in names if name != across]
    return across, scenario.up if scenario.up in others else others[0]


def _region(scenario: Scenario) -> Region | None:
    """The confidence region, if both axes are parameters that were fitted."""
    region = scenario.region
    return region if region and {*_axes(scenario)} <= {*region.names} else None


def _radii(result: DistanceMap) -> Array:
    return np.linspace(0, np.nanmax(result.distances), KINDS["radius"].high + 1)


def _scene(scenario: Scenario) -> frames.Scene:
    result = _computed(scenario, cached.quietly)
    radius = float(_radii(result)[scenario.radius])
    rim = region.outline(*result.names) if (region := _region(scenario)) else None
    return frames.Scene({_NAME: figures.distance_map(result, radius, scenario.cell, rim)})


def _pick() -> None:
    for point in st.session_state[chart_key(_NAME)]["selection"]["points"]:
        if (cell := point.get("customdata")) in range(SIDE**2):
            state.update(cell=int(cell))


def _picked(scenario: Scenario, result: DistanceMap) -> None:
    row, column = divmod(scenario.cell, SIDE)
    choice, distance = scenario.reference, result.distances[row, column]
    for name, value in zip(result.names, (result.x[column], result.y[row]), strict=True):
        choice = choice.with_value(name, plus(own := choice.value(name), float(value) - own))
    pairs = (f"{label(name)} = {in_full(choice.value(name))}" for name in result.names)
    values = literal(", ".join(pairs))
    if np.isnan(distance):
        st.markdown(f":orange[**Picked**] {values}, which is invalid. Pick another.")
        return
    st.markdown(f":orange[**Picked**] {values}, at a distance of about {short(distance, 2)}.")
    if st.button("Open in Explore", type="primary", icon=":material/arrow_forward:"):
        state.update(compare="other", other=choice)
        st.switch_page(EXPLORE.script)
