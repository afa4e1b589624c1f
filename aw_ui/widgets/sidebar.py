"""The controls that choose the two models and the simulation's settings."""

from functools import partial

import streamlit as st

from aw_core.errors import AWError
from aw_core.models.families import FAMILIES
from aw_core.models.sde import label
from aw_ui.settings import state
from aw_ui.settings.kinds import LARGEST
from aw_ui.settings.model_choice import TITLES, TYPED, ModelChoice
from aw_ui.widgets import controls, formula_boxes
from aw_ui.widgets.messages import literal


def models() -> None:
    """Draw all the controls. A model that cannot be read gets no sliders; the page says why."""
    st.markdown("**:blue[Reference model]**")
    readable = _model("reference")
    st.markdown("**:orange[Perturbed model]**")
    controls.segments("compare", "What to compare with", hide_label=True)
    if state.current().compare == "other":
        _model("other")
    elif readable:
        _perturbation()

    exact = st.expander("Exact values", key="exact_values", on_change="rerun")
    if exact.open and readable:
        with exact:
            _exact_values()
    simulation = st.expander("Simulation", key="simulation", on_change="rerun")
    if simulation.open:
        with simulation:
            _simulation()


def parameter_titles(choice: ModelChoice) -> dict[str, str]:
    """Each parameter's meaning and symbol."""
    return {name: f"{choice.slider(name).meaning}, {label(name)}" for name in choice.names()}


def _choice(role: str) -> ModelChoice:
    choice: ModelChoice = getattr(state.current(), role)
    return choice


def _set_value(role: str, name: str, value: float) -> None:
    state.update(**{role: _choice(role).with_value(name, value)})


def _model(role: str) -> bool:
    choice = _choice(role)
    st.selectbox(
        f"Family of the {role} model",
        list(TITLES),
        format_func=TITLES.__getitem__,
        label_visibility="collapsed",
        **controls.bound(
            f"{role}_family",
            choice.family,
            lambda f: state.update(**{role: _choice(role).in_family(f)}),
        ),
    )
    if choice.family == TYPED:
        formula_boxes.draw(role)
    else:
        st.caption(FAMILIES[choice.family].use)

    try:
        titles = parameter_titles(choice)
    except AWError:
        return False
    for name, title in titles.items():
        _, _, low, high, step = choice.slider(name)
        key = f"{role}_{choice.family}_{name}_{low}_{high}"
        binding = controls.bound(key, choice.value(name), partial(_set_value, role, name))
        st.slider(literal(title), low, high, step=step, format="%g", **binding)
    return True


def _perturbation() -> None:
    scenario = state.current()
    name, (low, high) = scenario.vary, scenario.reach
    titles = parameter_titles(scenario.reference)
    controls.pick("vary", "Parameter to perturb", titles, name, label_visibility="collapsed")
    st.slider(
        literal(f"Change in {label(name)}"),
        low,
        high,
        step=scenario.reference.slider(name).step,
        format="%+g",
        **controls.bound(f"shift_{low}_{high}", scenario.shift, _set_shift),
    )


def _set_shift(shift: float) -> None:
    state.update(shift=round(shift, 12) + 0.0)


def _exact_values() -> None:
    scenario = state.current()
    roles = ["reference", "other"] if scenario.compare == "other" else ["reference"]
    for role in roles:
        choice, colour = _choice(role), "blue" if role == "reference" else "orange"
        for name, value in choice.tidied().values:
            binding = controls.bound(f"exact_{role}_{name}", value, partial(_set_value, role, name))
            title = f":{colour}[{literal(label(name))}]"
            st.number_input(title, -LARGEST, LARGEST, format="%g", **binding)
    if scenario.compare == "perturb":
        controls.number("shift", f":orange[Change in {literal(label(scenario.vary))}]")


def _simulation() -> None:
    controls.number("p", "Order of the distance, p")
    controls.number("T", "Horizon, T")
    controls.number("steps", "Time steps")
    controls.number("paths", "Paths")
    controls.number("seed", "Seed")
    controls.select("scheme", "Scheme")
