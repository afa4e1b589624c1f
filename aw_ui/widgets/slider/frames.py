"""Frames: a page's charts at some values of a slider, computed before the hand gets there."""

import base64
import json
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import streamlit as st

from aw_core.errors import AWError
from aw_core.plots.style import Figure
from aw_ui.settings import state
from aw_ui.settings.scales import tidy
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import sheet
from aw_ui.widgets.charts import chart_key
from aw_ui.widgets.slider import dial
from aw_ui.widgets.slider.dial import mount

MOST_FRAMES, MOST_BYTES, MOST_SECONDS = 101, 1_000_000, 1.5
"""The bounds on all the frames of one slider. A frame that passes one is the last."""

LEAST_FRAMES = 3
"""Sent whatever they take: both ends and one between them are the least that a preview needs."""
WARNING = "warning"
"""The key of a scene's warning among a frame's parts."""
_ANSWER_SECONDS = 0.06
"""Frames are sent in batches of about this much work, so that the preview starts at once."""
_KEPT_FRAMES = 512
"""Shared by all users: those of about five sliders."""


class Scene(NamedTuple):
    """What moves with a slider. A figure must have the same traces at every value."""

    charts: Mapping[str, Figure]
    """By the names under which the page draws them."""
    numbers: Mapping[str, float] = {}
    """By the keys under which `charts.number` shows them."""
    warning: str = ""
    """Why not to trust them. A live figure shows it, since no exact page follows there."""


Painter: TypeAlias = Callable[[Scenario], Scene]
"""A function at the top of a module, so that all users share its frames. It draws nothing."""


def offer(
    painters: Mapping[str, Painter], prepare: Callable[[Scenario], None] | None = None
) -> None:
    """Make the sliders with these keys live. Call it once, after they and the charts are drawn.

    A hand comes to rest before it lets go. `prepare` then fills the cache for the page at that
    value, and draws nothing.
    """
    scenario, dials = state.current(), dial.on_page()
    live = {key: (dials[key], painter) for key, painter in painters.items() if key in dials}
    sheet.current().sliders = list(live.values())
    # Frames stay good while nothing changes but their own slider's value.
    ids = {
        key: str(
            hash((one.slid(scenario, one.low), one.slid(scenario, one.high), one.step, painter))
        )
        for key, (one, painter) in live.items()
    }
    st.session_state["runs"] = run = st.session_state.get("runs", 0) + 1

    @st.fragment
    def stage() -> None:
        # The browser may send a gesture along with a request that runs this alone.
        if dial.owes_answer() or state.current() is not scenario:
            st.rerun()
        wanted, answer = st.session_state.pop("frames_wanted", {}), None
        if (key := wanted.get("key")) in ids and wanted.get("id") == ids[key]:
            if prepare and "slid" in wanted:
                with suppress(AWError):  # The page will say why.
                    prepare(dial.after(dials[key], wanted, scenario))
                answer = wanted
            else:
                answer = wanted | _next_frames(*live[key], scenario, wanted.get("start"))
        data = {"scenes": ids, "run": run, "answer": answer, "prepares": bool(prepare)}
        mount("stage", data, partial(st.session_state.__setitem__, "frames_wanted"))

    with st.container(key="frames"):
        stage()


def stops(one: dial.Dial) -> list[float]:
    """The values that get a frame, in the order: both ends, then ever finer between them."""
    count = min(MOST_FRAMES, 1 + max(1, round((one.high - one.low) / one.step)))
    order, gaps = [0, count - 1], [(0, count - 1)]
    for low, high in gaps:
        if high - low > 1:
            order.append(middle := (low + high) // 2)
            gaps += [(low, middle), (middle, high)]
    values = [tidy(v) for v in np.linspace(one.low, one.high, count)[order]]
    # A distance has its kink where nothing is changed.
    if one.signed and one.low < 0 < one.high:
        values.insert(2, 0.0)
    return list(dict.fromkeys(values))[:MOST_FRAMES]


def in_turn(
    one: dial.Dial, painter: Painter, scenario: Scenario
) -> Iterator[tuple[float, dict[str, str] | None, float]]:
    """Each stop, with its parts that differ from the first frame's, and the seconds they took."""
    first = None
    for index, value in enumerate(stops(one)):
        parts, took = _frame(painter, one.slid(scenario, value))
        if parts and first:
            parts = dict.fromkeys(first, "null") | parts  # What is gone must not linger.
            parts = {name: part for name, part in parts.items() if part != first.get(name)}
        first = first or parts
        # The first frame may have waited for the compiler.
        yield value, parts, took if index else 0.0


def _next_frames(
    one: dial.Dial, painter: Painter, scenario: Scenario, start: Any
) -> dict[str, Any]:
    """The frames from number `start` on that can be had in a moment."""
    values, deadline = stops(one), time.monotonic() + _ANSWER_SECONDS
    frames: list[dict[str, Any]] = []
    size, seconds = 0, 0.0
    for index, (value, parts, took) in enumerate(in_turn(one, painter, scenario)):
        # Reading the session's state is where Streamlit stops this run if the user has moved on.
        state.current()
        size += sum(map(len, (parts or {}).values()))
        seconds += took
        if isinstance(start, int) and index >= start:
            decoded = parts and {name: json.loads(part) for name, part in parts.items()}
            frames.append({"value": value, "parts": decoded})
        if index + 1 < LEAST_FRAMES:
            continue
        if size > MOST_BYTES or seconds > MOST_SECONDS:
            break
        if frames and time.monotonic() > deadline:
            return {"frames": frames, "done": index == len(values) - 1}
    return {"frames": frames, "done": True}


@lru_cache(maxsize=_KEPT_FRAMES)
def _frame(painter: Painter, scenario: Scenario) -> tuple[dict[str, str] | None, float]:
    """A scene's parts as JSON, or None if it is refused; and the seconds that it took."""
    began = time.monotonic()
    try:
        scene = painter(scenario)
    except AWError:
        return None, time.monotonic() - began
    parts: dict[str, Any] = {f"{key} number": value for key, value in scene.numbers.items()}
    parts[f"{WARNING} text"] = scene.warning
    for name, figure in scene.charts.items():
        parts |= _parts(chart_key(name), figure)
    encode = json.JSONEncoder(default=_packed, separators=(",", ":")).encode
    return {name: encode(part) for name, part in parts.items()}, time.monotonic() - began


def _parts(key: str, figure: Figure) -> dict[str, Any]:
    """What may move in a chart: each trace's properties, the layout's marks, and set ranges."""
    # The figure's own `to_dict` would encode every array and copy the theme, which takes longer
    # than computing a frame.
    parts = {
        f"{key} {index} {name}": value
        for index, trace in enumerate(figure.data)
        for name, value in trace.to_plotly_json().items()
        if name != "type"
    }
    for name in ("shapes", "annotations"):
        parts[f"{key} layout {name}"] = [mark.to_plotly_json() for mark in figure.layout[name]]
    for name in ("xaxis", "yaxis"):
        if ends := figure.layout[name].range:
            parts[f"{key} {name} range"] = ends
    return parts


def _packed(value: Any) -> Any:
    """An array of floats as base64 of 32-bit ones, which is exact enough for a screen."""
    if value.ndim > 1:
        return list(value)
    if value.dtype.kind != "f" or not value.ndim:
        return value.tolist()
    with np.errstate(over="ignore"):
        return {"floats": base64.b64encode(value.astype("<f4").tobytes()).decode()}
