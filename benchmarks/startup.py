"""From a cold start to the first chart (aim: 5 s), and a model's first use (aim: 1.5 s)."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from aw_core.models.families import FAMILIES
from aw_ui.settings.model_choice import TITLES, TYPED
from benchmarks.gestures import answer_time, watch
from benchmarks.timing import header, row
from tests.support.browser import choose, chromium, offered, serving, settle, visit

_FORMULAS = ("-k*tanh(x)", "k*sin(x) - x", "k - x^5", "k*sign(1 - x^2) - x")


def _cold_start(browser: Any, env: dict[str, str] | None = None) -> tuple[float, float]:
    """Seconds from the command to the page's question, and to its first chart."""
    page, start = browser.new_page(), time.perf_counter()
    with serving(env=env) as server:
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


def main() -> None:
    with chromium() as browser, tempfile.TemporaryDirectory() as nothing_compiled:
        header("Cold start, seconds", "To the question", "To the first chart")
        row(
            "With no compiled kernel on disk",
            *_cold_start(browser, {"NUMBA_CACHE_DIR": nothing_compiled}),
        )
        starts = [_cold_start(browser) for _ in range(5)]
        row("With it, median of 5", *map(statistics.median, zip(*starts, strict=True)))

        with serving() as server:
            page, picker = visit(browser, server.url), "Family of the reference model"
            families, formulas = [], []
            for key in (key for key in FAMILIES if key != "sign"):
                option = offered(page, picker, TITLES[key])
                families.append(_seconds(page, "pointerup", option.click))
            choose(page, picker, TITLES[TYPED])
            for formula in _FORMULAS:
                box = page.get_by_role("textbox", name="Drift b(t, x)")
                box.fill(formula)
                formulas.append(_seconds(page, "keydown", partial(box.press, "Enter")))
        header("First use, seconds", "Median", "Slowest")
        row("A family", statistics.median(families), max(families))
        row("A typed formula", statistics.median(formulas), max(formulas))
