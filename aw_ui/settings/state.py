"""The session's scenario and page. Widget state does not cross pages, so these do."""

from typing import Any

import streamlit as st

from aw_ui.settings.pages import Page
from aw_ui.settings.scenario import Scenario


def current() -> Scenario:
    scenario: Scenario = st.session_state["scenario"]
    return scenario


def store(scenario: Scenario) -> None:
    st.session_state["scenario"] = scenario


def update(**changes: Any) -> None:
    """Change some settings. Made for a widget's callback, which runs before the page."""
    store(current().changed(**changes))


def page() -> Page:
    """The page that is being drawn."""
    shown: Page = st.session_state["page"]
    return shown
