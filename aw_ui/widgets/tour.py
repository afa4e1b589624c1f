"""The tour's list of steps, and the bar that explains the present one."""

import streamlit as st

from aw_ui.settings import state
from aw_ui.settings.tour import STEPS, Step, opening


def contents() -> None:
    """The button that lists the steps."""
    steps = st.popover("Tour", type="tertiary", key="tour_steps", on_change="rerun")
    if steps.open:
        for number, step in enumerate(STEPS, start=1):
            steps.button(f"{number} · {step.title}", type="tertiary", on_click=_go, args=[number])


def bar(step: Step, number: int) -> None:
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
    # A callback cannot switch pages, so `address.arrive` does that next.
    st.session_state.update(tour_steps=False, destination=STEPS[number - 1].page)
