"""From a cold start to the first chart, against a bare Streamlit page, and a model's first use."""

import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from aw_core.models.families import FAMILIES
from aw_ui.settings.model_choice import TITLES, TYPED
from benchmarks.gestures import answer_time, watch
from benchmarks.timing import header, row
from tests.support.browser import COMMAND, ROOT, choose, chromium, offered, serving, settle, visit

_FORMULAS = ("-k*tanh(x)", "k*sin(x) - x", "k - x^5", "k*sign(1 - x^2) - x")
_STREAMLIT = (sys.executable, "-m", "streamlit", "run")
_BARE = """
import plotly.graph_objects as go
import streamlit as st

st.title("One chart")
st.plotly_chart(go.Figure(go.Scatter(x=[0, 1, 2], y=[0, 1, 4])))
"""
_ROUNDS = 3


def _cold_start(
    browser: Any, command: Sequence[str], env: dict[str, str] | None = None
) -> tuple[float, float]:
    """Seconds from the command to the page's question, and to its first chart."""
    page, start = browser.new_page(), time.perf_counter()
    with serving(command, env=env) as server:
        page.goto(server.url, wait_until="commit")
        times = []
        for mark in ("h1", ".js-plotly-plot .cartesianlayer"):
            page.wait_for_function("mark => document.querySelector(mark)", arg=mark, timeout=90_000)
            times.append(time.perf_counter() - start)
    page.close()
    return times[0], times[1]


def _seconds(page: Any, event: str, act: Callable[[], None]) -> float:
    watch(page, event)
    act()
    seconds = answer_time(page) / 1000
    settle(page)
    return seconds


def _cold_starts(browser: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (bare := Path(folder, "bare.py")).write_text(_BARE)
        commands = {
            "A bare page with one chart": (*_STREAMLIT, str(bare), "--server.address=localhost"),
            "aw-explorer": COMMAND,
            "streamlit run app.py": (*_STREAMLIT, str(ROOT / "app.py")),
        }
        # The first start fills the cache on disk, and then the commands take turns.
        env = {"NUMBA_CACHE_DIR": folder}
        first = _cold_start(browser, COMMAND, env)
        rounds = [[_cold_start(browser, c, env) for c in commands.values()] for _ in range(_ROUNDS)]
    medians = np.median(rounds, axis=0)
    header(
        f"Cold start, median of {_ROUNDS}", "To the question, s", "To the first chart, s", "Ratio"
    )
    for name, times in (
        *zip(commands, medians, strict=True),
        ("The first start ever, once", first),
    ):
        row(name, *times, times[1] / medians[0, 1])


def main() -> None:
    with chromium() as browser:
        _cold_starts(browser)
        with serving() as server:
            page, picker = visit(browser, server.url), "Family of the reference model"
            families, formulas = [], []
            for key in [key for key in FAMILIES if key != "sign"][::3]:
                option = offered(page, picker, TITLES[key])
                families.append(_seconds(page, "pointerup", option.click))
            choose(page, picker, TITLES["sign"])
            choose(page, picker, TITLES[TYPED])
            for formula in _FORMULAS:
                box = page.get_by_role("textbox", name="Drift b(t, x)")
                box.fill(formula)
                formulas.append(_seconds(page, "keydown", partial(box.press, "Enter")))
        header("First use, seconds", "Median", "Slowest")
        row("A family, every third", statistics.median(families), max(families))
        row("A typed formula", statistics.median(formulas), max(formulas))
