"""The tools beside the menu: the tour and its bar, fresh noise, reset and sharing."""

import secrets

import streamlit as st

from aw_ui.settings import links, state
from aw_ui.settings.scenario import OWN, Scenario
from aw_ui.settings.tour import STEPS, Step, opening
from aw_ui.widgets import address, controls

_SEEDS = 10_000
"""Fresh noise takes another seed below this, which keeps a link short."""


def show() -> None:
    """Draw the tools. A popover's content is only made while it is open."""
    _tour_contents()
    st.button("Fresh noise", type="tertiary", on_click=_reseed)
    st.button("Reset", type="tertiary", on_click=state.store, args=[Scenario()])
    share = st.popover("Share", type="tertiary", key="share", on_change="rerun")
    query = links.write(state.current())
    if share.open:
        with share:
            st.markdown("This link restores every setting, on every page.")
            if (scenario := state.current()).fit:
                st.markdown(
                    "It carries the fitted model and its errors. **The data is not in it.**"
                )
            elif scenario.series == OWN:
                st.markdown(
                    "**Your data is not in it.** To send its fitted model, press *Use as the "
                    "reference* first."
                )
            if scenario.sample == OWN or scenario.against == "file":
                st.markdown("**Your paths are not in it.**")
            st.code(f"{st.context.url or ''}?{query}", language=None, width=420)
            controls.segments("image", "The camera on a chart saves it as")
    address.show(query)


def _reseed() -> None:
    state.update(seed=(state.current().seed + 1 + secrets.randbelow(_SEEDS - 1)) % _SEEDS)


def _tour_contents() -> None:
    """The button that lists the steps."""
    steps = st.popover("Tour", type="tertiary", key="tour_steps", on_change="rerun")
    if steps.open:
        for number, step in enumerate(STEPS, start=1):
            steps.button(f"{number} · {step.title}", type="tertiary", on_click=_go, args=[number])


def tour_bar(step: Step, number: int) -> None:
    """A step's title and explanation, with the way on, back and out."""
    with st.container(key="tour_step", gap=None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.title(f":green[{number} of {len(STEPS)}]&ensp;{step.title}", anchor=False)
            st.button("Leave", type="tertiary", on_click=state.update, kwargs={"tour": 0})
            st.button("Back", disabled=number == 1, on_click=_go, args=[number - 1])
            if number < len(STEPS):
                st.button("Next", type="primary", on_click=_go, args=[number + 1])
            else:
                st.button("Finish", type="primary", on_click=state.update, kwargs={"tour": 0})
        st.markdown(f"{step.point} **{step.task}**")


def _go(number: int) -> None:
    state.store(opening(number))
    st.session_state["tour_steps"] = False
    address.leave_for(STEPS[number - 1].tab.page)
