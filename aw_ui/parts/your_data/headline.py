"""The chosen fit at a glance: its radius, its equation, and the way to the other pages."""

import math

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from aw_core.distance.settings import Settings
from aw_core.errors import AWError
from aw_core.fitting.api import Fit, region_of
from aw_core.fitting.region import Region
from aw_core.models import latex
from aw_core.models.sde import label, written
from aw_ui.parts.your_data.source import Source
from aw_ui.settings import state
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets.messages import digits, literal, plain, sentence, with_error

_SPREAD = "The spread is the fitted model's distance from its own mean path: the size of its noise."
_ONWARD = {"Its confidence region": 1, "Its band for a decision": 2}
"""The tabs of Model uncertainty that use a fit."""


def model(scenario: Scenario, family: str, found: Fit, T: float) -> DeltaGenerator:
    """The equation, the parameters and the button. Returns a place for the slower radius."""
    with st.container(horizontal=True, gap="medium", key="equations"):
        place = st.container(width=290, gap=None)
        with st.container(gap=None, key="fitted_model"):
            values = (_parameter(found, name) for name in found.model.params)
            st.markdown(f"**:blue[Fitted]**&ensp;{',&ensp;'.join(values)}")
            st.latex(latex.equation(*written(found.model), found.model.x0), width="content")
            if not found.converged:
                st.markdown(":red[**The search did not converge, so trust none of this.**]")
        with st.container(width=210, gap="xxsmall", key="adopt"):
            _adopt(scenario, family, found, T)
    return place


def _parameter(found: Fit, name: str) -> str:
    value, error = found.model.params[name], found.stderr[name]
    if 0 < error < math.inf:
        text = with_error(value, error, most=10)
    else:
        text = f"{digits(value)} ({'not told by the data' if error else 'fixed'})"
    return literal(f"{label(name)} = {text}".replace(" ", "\u00a0"))


def _adopt(scenario: Scenario, family: str, found: Fit, T: float) -> None:
    try:
        adopted = scenario.with_fit(family, region_of(found), T)
    except AWError as error:
        st.caption(sentence(error))
        return
    values = dict(scenario.reference.values)
    if (scenario.fit, values, scenario.T) != (adopted.fit, dict(adopted.reference.values), T):
        st.button(
            "Use as the reference",
            type="primary",
            width="stretch",
            on_click=state.store,
            args=[adopted],
        )
        st.caption("On every page, with sliders that span its errors.")
        return
    st.markdown(":blue[**✓ It is the reference**]")
    for title, tab in _ONWARD.items():
        st.button(
            title, icon=":material/arrow_forward:", type="tertiary", on_click=_open, args=[tab]
        )


def _open(tab: int) -> None:
    state.update(tab=tab, tour=0)
    # A callback cannot switch pages, so `address.arrive` does that next.
    st.session_state["destination"] = "Model uncertainty"


def radius(
    place: DeltaGenerator, given: Source, found: Fit, settings: Settings, spread: float
) -> None:
    """The radius against the model's own spread, with what it does and does not say."""
    name = f"Radius in $AW_{{{settings.p:g}}}$"
    try:
        size = given.run(Region.radius, region_of(found), settings.T, settings.p)
    except AWError as error:
        place.metric(name, "None")
        place.caption("The note under the charts says why.")
        st.warning(sentence(error), icon=":material/block:")
        return
    with place:
        with st.container(horizontal=True, wrap=False, gap="medium", key="radius"):
            st.metric(name, plain(f"{size:.3g}"), width="content")
            if spread:
                st.metric("Of the spread", _share(size / spread), help=_SPREAD, width="content")
        doubted = any(note.startswith("The residuals contradict") for note in found.notes)
        doubt = " :red[The residuals say that it is not.]" * doubted
        st.caption(f"95% confidence, **if the family is right**.{doubt}")
    text = (
        f"If the true model is of this family, it lies within **{plain(f'{size:.3g}')}** of the "
        f"fit up to T = {settings.T:g}, with 95% confidence. The radius does not cover a wrong "
        "family."
    )
    if spread:
        text += f" The fit's own spread is {plain(f'{spread:.3g}')}, so " + (
            "**the data hardly fixes the model** this far ahead."
            if size > spread
            else "chance matters more than the error of its parameters."
        )
    else:
        text += " **The fitted model's own paths are too wild to measure**, so try another family."
    st.markdown(text)


def _share(ratio: float) -> str:
    if ratio > 1000:
        return "> 1,000×"
    return f"{float(f'{ratio:.2g}'):g}×" if ratio >= 2 else f"{float(f'{100 * ratio:.2g}'):g}%"
