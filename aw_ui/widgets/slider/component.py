"""The Streamlit component behind sliders and their frames. It needs no build step."""

from collections.abc import Callable
from importlib.resources import files
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit.components.v2 import component
from streamlit.components.v2.get_bidi_component_manager import get_bidi_component_manager

_mounts: WeakKeyDictionary[Any, Callable[..., Any]] = WeakKeyDictionary()


def _text(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def mount(key: str, data: dict[str, Any], hear: Callable[[dict[str, Any]], None]) -> None:
    """Show the component with `data`. `hear` gets what it reports, before the next run."""
    # A component is registered once with each runtime, and tests start many.
    if (manager := get_bidi_component_manager()) not in _mounts:
        script = _text("frames.js") + _text("slider.js")
        _mounts[manager] = component(
            "aw_slider", html=_text("slider.html"), css=_text("slider.css"), js=script
        )

    def changed() -> None:
        if isinstance(event := st.session_state[key].get("event"), dict):
            hear(event)

    # Given a bare dictionary, Streamlit would import pandas to look for tables in it.
    _mounts[manager](key=key, data=[data], on_event_change=changed)
