"""The address bar, which holds the link to what the page shows."""

import json

import streamlit as st

from aw_ui.settings import links, state
from aw_ui.widgets import controls
from aw_ui.widgets.menu import PAGES


def arrive(title: str) -> list[str]:
    """Read the link that starts a session, and return its problems. A new page opens at tab 0."""
    if "page" not in st.session_state:
        scenario, problems = links.read(st.query_params.to_dict())
        state.store(scenario)
        st.session_state["page"] = title
        return problems
    if (destination := st.session_state.get("destination", title)) != title:
        st.switch_page(PAGES[destination])
    by_preset = st.session_state.pop("destination", None)
    if st.session_state["page"] != title:
        st.session_state["page"] = title
        controls.rebind()
        if not by_preset:
            state.update(tab=0)
    return []


def show(query: str) -> None:
    """Put a link's query in the address bar."""
    # With the link in the address bar, a reload keeps the settings. `st.query_params` would add
    # a step to the browser's history for every move of a slider.
    script = f"<script>history.replaceState(history.state, '', {json.dumps('?' + query)})</script>"
    st.container(key="address").html(script, unsafe_allow_javascript=True)
