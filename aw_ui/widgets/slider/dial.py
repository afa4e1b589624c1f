"""What a slider shows, and what its gestures do to the scenario."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from typing import Any

import streamlit as st
from streamlit.components.v2 import component

from aw_core.errors import AWError
from aw_core.formats import in_full
from aw_ui.settings import state
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import frontend
from aw_ui.widgets.messages import sentence


def source(name: str) -> str:
    """One of the slider's own files."""
    return files(__package__).joinpath(name).read_text("utf-8")


_component = component(
    "aw_slider",
    html=source("slider.html"),
    css=source("slider.css"),
    js=frontend.INTERNALS + source("reel.js") + source("frames.js") + source("slider.js"),
)


def mount(key: str, data: dict[str, Any], hear: Callable[[dict[str, Any]], None]) -> None:
    """Show the component with `data`. `hear` gets what it reports, before the next run."""

    def changed() -> None:
        if isinstance(event := st.session_state[key].get("event"), dict):
            hear(event)

    # Given a bare dictionary, Streamlit would import pandas to look for tables in it.
    _component(key=key, data=[data], on_event_change=changed)


@dataclass(frozen=True)
class Dial:
    """One slider. Its functions return a new scenario, or raise an AWError that says why not."""

    key: str
    label: str
    value: float
    low: float
    high: float
    step: float
    slid: Callable[[Scenario, float], Scenario]
    typed: Callable[[Scenario, float], Scenario] | None = None
    """For a value that is typed. Without it, the value must lie between the ends."""
    ranged: Callable[[Scenario, float, float], Scenario] | None = None
    """For new ends. Without it, they are fixed."""
    titles: tuple[str, ...] = ()
    """If there are any, the value is an index into them."""
    tone: str = ""
    """"reference" or "other", for that model's colour."""
    signed: bool = False
    """The value is a change: it is shown with its sign, and zero is a stop."""
    play: bool = False
    chart: str = ""
    """The key of a chart whose x, times `chart_sign`, is this value. A click there sets it."""
    chart_sign: int = 1


_SHOWN = ("key", "label", "value", "low", "high", "step", "titles", "tone", "signed", "play")


def shown(dial: Dial) -> dict[str, Any]:
    """What the browser needs to know of a slider."""
    return {name: getattr(dial, name) for name in (*_SHOWN, "chart", "chart_sign")}


def begin_page() -> None:
    """Forget the sliders of the last run."""
    st.session_state["dials"], st.session_state["owes_answer"] = {}, False


def on_page() -> dict[str, Dial]:
    """The sliders that have been drawn in this run, by key."""
    dials: dict[str, Dial] = st.session_state["dials"]
    return dials


def owes_answer() -> bool:
    """Whether a slider has reported a gesture, be it a refused one, since the page was drawn."""
    return bool(st.session_state["owes_answer"])


def draw(dial: Dial) -> None:
    """Show a slider, and under it the reason if what was typed into it was refused."""
    on_page()[dial.key] = dial
    data = shown(dial)
    data |= {"ranged": bool(dial.ranged), "heard": st.session_state.get(f"heard_{dial.key}", 0)}
    # Streamlit reserves a double underscore in a component's key.
    mount("dial_" + re.sub("_(?=_)", "_.", dial.key), data, partial(_hear, dial))
    key, scenario, reason = st.session_state.get("refusal", ("", None, ""))
    if key == dial.key and scenario is state.current():
        st.error(sentence(reason))


def _hear(dial: Dial, event: dict[str, Any]) -> None:
    st.session_state[f"heard_{dial.key}"] = event.get("at", 0)
    st.session_state["owes_answer"] = True
    try:
        state.store(after(dial, event, state.current()))
    except AWError as error:
        st.session_state["refusal"] = dial.key, state.current(), error.message


def after(dial: Dial, event: dict[str, Any], scenario: Scenario) -> Scenario:
    """The scenario after a gesture: {"slid": v}, {"typed": v} or {"low": a, "high": b}."""
    given = {
        k: float(v) for k, v in event.items() if isinstance(v, int | float) and math.isfinite(v)
    }
    if dial.ranged and {"low", "high"} <= given.keys():
        return dial.ranged(scenario, given["low"], given["high"])
    if dial.typed and "typed" in given:
        return dial.typed(scenario, given["typed"])
    value = given.get("slid", given.get("typed", math.nan))
    if not dial.low <= value <= dial.high:
        raise AWError(f"Choose a value from {in_full(dial.low)} to {in_full(dial.high)}.")
    return dial.slid(scenario, value)
