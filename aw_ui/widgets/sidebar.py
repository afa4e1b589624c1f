"""The controls that choose the two models and the simulation's settings."""

from dataclasses import replace

import streamlit as st

from aw_core.errors import AWError
from aw_core.models.families import FAMILIES
from aw_core.models.sde import label
from aw_ui.settings import state
from aw_ui.settings.model_choice import TITLES, TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import controls, formula_boxes
from aw_ui.widgets.charts import chart_key
from aw_ui.widgets.slider.dial import Dial, draw

CURVE = "Distance against the perturbation"
"""The name of Explore's chart on which a click sets the main slider."""


def models(*, pair: bool) -> None:
    """Draw all the controls. A model that cannot be read gets no sliders; the page says why."""
    st.markdown("**:blue[Reference model]**")
    readable = _model("reference")
    if pair:
        _perturbed(readable)
    simulation = st.expander("Simulation", key="simulation", on_change="rerun")
    if simulation.open:
        with simulation:
            _simulation()


def _perturbed(readable: bool) -> None:
    st.markdown("**:orange[Perturbed model]**")
    controls.segments("compare", "What to compare with", hide_label=True)
    scenario = state.current()
    if scenario.compare == "other":
        st.button(
            "Copy the reference",
            icon=":material/content_copy:",
            type="tertiary",
            on_click=lambda: state.store(state.current().with_copy()),
        )
        if _model("other"):
            titles = parameter_titles(scenario.other)
            controls.pick("vary_other", "Parameter to sweep", titles, scenario.vary_other)
    elif readable:
        titles = parameter_titles(scenario.reference)
        controls.pick(
            "vary", "Parameter to perturb", titles, scenario.vary, label_visibility="collapsed"
        )
        with st.container(key="main_slider"):
            draw(main_dial(scenario))


def parameter_titles(choice: ModelChoice) -> dict[str, str]:
    """Each parameter's meaning and symbol."""
    return {name: f"{choice.slider(name).meaning}, {label(name)}" for name in choice.names()}


def main_dial(scenario: Scenario) -> Dial:
    """The slider that the distance's curve runs along."""
    if scenario.compare == "other":
        dial = _parameter_dial(scenario, "other", scenario.vary_other)
        return replace(dial, play=True, chart=chart_key(CURVE))
    return Dial(
        "shift",
        f"Change in {label(scenario.vary)}",
        scenario.shift,
        *scenario.reach,
        scenario.shift_step,
        slid=lambda s, shift: s.changed(shift=shift + 0.0),
        typed=Scenario.with_typed_shift,
        ranged=Scenario.with_reach,
        tone="other",
        signed=True,
        play=True,
        chart=chart_key(CURVE),
        chart_sign=-1
        if scenario.axes == "log" and (scenario.shift or scenario.reach[1]) <= 0
        else 1,
    )


def _parameter_dial(scenario: Scenario, role: str, name: str) -> Dial:
    choice: ModelChoice = getattr(scenario, role)
    slider = choice.slider(name)
    return Dial(
        f"{role}.{name}",
        parameter_titles(choice)[name],
        choice.value(name),
        slider.low,
        slider.high,
        slider.step,
        slid=lambda s, value: s.changed(**{role: getattr(s, role).slid(name, value)}),
        typed=lambda s, value: s.changed(**{role: getattr(s, role).typed(name, value)}),
        ranged=lambda s, *ends: s.changed(**{role: getattr(s, role).with_range(name, *ends)}),
        tone=role,
    )


def _model(role: str) -> bool:
    scenario = state.current()
    choice: ModelChoice = getattr(scenario, role)
    st.selectbox(
        f"Family of the {role} model",
        list(TITLES),
        format_func=TITLES.__getitem__,
        label_visibility="collapsed",
        **controls.bound(
            f"{role}_family",
            choice.family,
            lambda family: state.store(state.current().with_family(role, family)),
        ),
    )
    if choice.family == TYPED:
        formula_boxes.draw(role)
    if role == "reference" and scenario.fit:
        moved = dict(choice.values) != scenario.fit.values
        st.caption(
            f"{'Moved from a fit' if moved else 'Fitted'} to {scenario.fit.steps + 1:,} values. "
            "A link carries the fit, but not the data. So does a live figure."
        )
    elif choice.family != TYPED:
        st.caption(FAMILIES[choice.family].use)

    try:
        names = choice.names()
    except AWError:
        return False
    for name in names:
        main = role == "other" and name == scenario.vary_other
        draw(main_dial(scenario) if main else _parameter_dial(scenario, role, name))
    return True


def _simulation() -> None:
    controls.number("p", "Order of the distance, p")
    controls.number("T", "Horizon, T")
    controls.number("steps", "Time steps")
    controls.number("paths", "Paths")
    controls.number("seed", "Seed")
    controls.select("scheme", "Scheme")
