"""The session's scenario. Widget state does not cross pages, so this one object does."""

from typing import Any

import streamlit as st

from aw_ui.settings.scenario import Scenario


def current() -> Scenario:
    scenario: Scenario = st.session_state["scenario"]
    return scenario


def store(scenario: Scenario) -> None:
    st.session_state["scenario"] = scenario


def update(**changes: Any) -> None:
    """Change some settings. Made for a widget's callback, which runs before the page."""
    store(current().changed(**changes))
