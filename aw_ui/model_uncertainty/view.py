"""The tabs of Model uncertainty."""

from dataclasses import replace

import numpy as np
import streamlit as st

from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.fitting.region import Region
from aw_core.formats import digits, minus_signs, plain, with_error
from aw_core.models.sde import label
from aw_core.pde.stopping.rewards import PRESETS, lipschitz_constant, reward
from aw_ui.explore.numbers import compare
from aw_ui.model_uncertainty import figures
from aw_ui.model_uncertainty.decisions import (
    Band,
    Decisions,
    Problem,
    band_from_data,
    bound_constant,
)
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
from aw_ui.settings.pages import PAGES
from aw_ui.settings.scales import plus
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart, chart_key
from aw_ui.widgets.messages import literal, sentence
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

    result = computed(scenario)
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
        chart(drawn, _NAME, caption, on_select=_pick, selection_mode="points")
    frames.offer({"radius": _scene})


def computed(scenario: Scenario) -> DistanceMap:
    """The map. Each axis reaches half its parameter's size to each side, within its slider."""
    choice, names = scenario.reference, _axes(scenario)
    if region := _region(scenario):
        return cached.run(map_around, scenario.mu, names, region, scenario.settings)
    if scenario.span == "fixed":
        reaches = tuple(version_1.map_reach(choice, name) for name in names)
        return cached.run(distance_map, scenario.mu, names, reaches, scenario.settings)
    rooms = tuple(Room(choice.scale(name) / 2, *choice.reach(name)) for name in names)
    return cached.run(fitted_map, scenario.mu, names, rooms, scenario.settings)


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
    result = computed(scenario)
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
    pairs = (f"{label(name)} = {choice.value(name):.6g}" for name in result.names)
    values = literal(minus_signs(", ".join(pairs)))
    if np.isnan(distance):
        st.markdown(f":orange[**Picked**] {values}, which is invalid. Pick another.")
        return
    about = plain(f"{distance:.2g}")
    st.markdown(f":orange[**Picked**] {values}, at a distance of about {about}.")
    if st.button("Open in Explore", type="primary", icon=":material/arrow_forward:"):
        state.update(compare="other", other=choice)
        st.switch_page(PAGES["Explore"])


def data_band(scenario: Scenario, problem: Problem) -> Band | None:
    """Say the band in words, and return it for the chart. None if there is no fit or no bound."""
    if (region := scenario.region) is None:
        return None
    try:
        band = cached.run(band_from_data, region, problem)
    except AWError as error:
        st.markdown(f":violet[**No band from the data.**] {sentence(error)}")
        return None
    low, high = (digits(end, (band.high - band.low) / 20) for end in (band.low, band.high))
    moved = "" if region.model == scenario.mu else " It is centred on the fit, not on the sliders."
    st.markdown(
        f"The fit's radius in $AW_1$ is {plain(f'{band.radius:.3g}')}, so the true value lies "
        f":violet[**from {low} to {high}**], with 95% confidence if the family is right.{moved}"
    )
    return band


_ROUGH = 0.05
"""An error above this share of the value is pointed out."""


def problem_controls(scenario: Scenario, level: float) -> None:
    """Choose a preset, or type a reward."""

    def title(key: str) -> str:
        constant = lipschitz_constant(reward(PRESETS[key].payoff))
        return PRESETS[key].title + ("" if constant is None else f", Lip {constant:g}")

    def accept(key: str) -> None:
        if key in PRESETS:
            state.update(payoff=PRESETS[key].payoff, sense=PRESETS[key].sense)

    chosen = (
        key for key, preset in PRESETS.items() if preset[1:] == (scenario.payoff, scenario.sense)
    )
    columns = st.columns([3, 1.6, 1.3, 1.5], vertical_alignment="bottom")
    with columns[0]:
        binding = controls.bound("problem", next(chosen, None), accept)
        st.selectbox(
            "Problem",
            list(PRESETS),
            index=None,
            format_func=title,
            placeholder="Your own",
            **binding,
        )
    with columns[1]:
        controls.text(
            "payoff", "Reward f(a)", help="A formula in a, the integral of X − K up to the stop."
        )
    with columns[2]:
        controls.segments("sense", "Aim")
    with columns[3]:
        controls.number("level", "Level K", placeholder=f"Mean: {level:g}")


def tightness(scenario: Scenario, pair: Decisions) -> None:
    """Both values, and how much of the bound their difference uses."""
    ours, theirs = map(with_error, pair.values, pair.errors)
    gap = abs(pair.values[1] - pair.values[0])
    text = (
        f"The value is :blue[**{ours}**] for the reference and :orange[**{theirs}**] for the "
        "perturbed model. "
    )
    if (pair.errors > _ROUGH * abs(pair.values)).any():
        text += (
            "The grid is coarse for this problem, so mind the ±. In Python, `optimal_stopping` "
            "takes a higher `resolution`. "
        )
    if pair.lipschitz is None:
        st.markdown(
            text + "This reward is not shown to be Lipschitz, so Theorem 8.1 gives no bound."
        )
        return
    first_order = cached.run(compare, scenario.mu, scenario.nu, replace(scenario.settings, p=1.0))
    bound = bound_constant(pair.lipschitz, 1.0, scenario.T) * first_order.estimate.distance
    text += f"With Lip(f) ≤ {pair.lipschitz:.3g}, $AW_1$ bounds their gap by **{bound:.3g}**."
    if bound:
        text += f" The gap is {gap:.3g}, which is **{gap / bound:.0%}** of it."
    if gap > bound:
        text += " Both are estimates, so where the bound is attained the gap can come out above it."
    st.markdown(text)
