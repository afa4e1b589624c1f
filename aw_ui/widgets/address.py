"""The address bar, which holds the link to what the page shows."""

import json
from dataclasses import replace

import streamlit as st

from aw_ui.settings import links, state
from aw_ui.settings.pages import FIRST_TAB, Page
from aw_ui.widgets import controls

# `st.query_params` lags behind the address, and Back looks to the server like any other run. So
# Back and Forward add a mark to the address, before Streamlit hears of them.
_MARK_VISITS = """
window.awMarkVisit ??= (event) => {
    if (!event.isTrusted) return;
    event.stopImmediatePropagation();
    const address = new URL(location);
    address.searchParams.set("visit", `${Date.now()}${Math.random()}`);
    history.replaceState(history.state, "", address);
    dispatchEvent(new PopStateEvent("popstate", { state: history.state }));
};
addEventListener("popstate", window.awMarkVisit, { capture: true });

// Before it switches pages, Streamlit clears the query, which would leave a stray step behind.
window.awPushState ??= history.pushState.bind(history);
history.pushState = (state, title, url) => {
    if (new URL(url, location).pathname !== location.pathname) awPushState(state, title, url);
};
"""


def leave_for(page: Page) -> None:
    """Open a page at the scenario's tab. A callback cannot switch pages, so `arrive` does, next."""
    st.session_state["destination"] = page


def arrive(page: Page) -> list[str]:
    """Read the link at the start of a session and after Back or Forward, and return its problems.

    A page that is reached by the menu keeps the settings, and opens at its first tab.
    """
    visit, first = st.query_params.get("visit"), "page" not in st.session_state
    if first or visit not in (None, st.session_state.get("visit")):
        scenario, problems = links.read(st.query_params.to_dict())
        state.store(scenario if first else replace(scenario, shelf=state.current().shelf))
        st.session_state.update(page=page, visit=visit)
        controls.rebind()
        return problems
    if (destination := st.session_state.get("destination", page)) is not page:
        st.switch_page(destination.script)
    by_button = st.session_state.pop("destination", None)
    if state.page() is not page:
        st.session_state["page"] = page
        controls.rebind()
        if not by_button:
            state.update(tab=FIRST_TAB)
    return []


def show(query: str) -> None:
    """Put a link's query in the address bar."""
    # With the link in the address bar, a reload keeps the settings. `st.query_params` would add
    # a step to the browser's history for every move of a slider.
    write = f"history.replaceState(history.state, '', {json.dumps('?' + query)});"
    # The browser runs a script only when its text is new.
    occasion = hash((state.page(), st.session_state.get("visit")))
    script = f"<script>/* {occasion} */{_MARK_VISITS}{write}</script>"
    st.container(key="address").html(script, unsafe_allow_javascript=True)
