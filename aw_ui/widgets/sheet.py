"""What a run of a page has drawn, kept so that a live figure can be made of it later."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import streamlit as st

if TYPE_CHECKING:
    from aw_core.plots.style import Figure
    from aw_ui.settings.pages import Tab
    from aw_ui.settings.scenario import Scenario
    from aw_ui.widgets.slider.dial import Dial
    from aw_ui.widgets.slider.frames import Painter


class Chart(NamedTuple):
    figure: Figure
    caption: str
    live: bool


@dataclass
class Sheet:
    """A page fills this as it runs. All its words are Markdown."""

    tab: Tab
    scenario: Scenario
    charts: dict[str, Chart] = field(default_factory=dict)
    """By name."""
    numbers: dict[str, tuple[str, str]] = field(default_factory=dict)
    """A label and a text, by the number's key in a scene."""
    sliders: list[tuple[Dial, Painter]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """What a reader of the numbers must know, such as a warning."""


def begin(tab: Tab, scenario: Scenario) -> None:
    st.session_state["sheet"] = Sheet(tab, scenario)


def current() -> Sheet:
    drawn: Sheet = st.session_state["sheet"]
    return drawn
