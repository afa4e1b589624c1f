"""The tools beside the menu: the tour, fresh noise, reset and sharing."""

import secrets

import streamlit as st

from aw_ui.settings import links, state
from aw_ui.settings.scenario import OWN, Scenario
from aw_ui.widgets import address, controls, tour


def show() -> None:
    """Draw the tools. A popover's content is only made while it is open."""
    tour.contents()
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
    state.update(seed=(state.current().seed + 1 + secrets.randbelow(9_999)) % 10_000)
