"""Each tab's first visit, half a minute after the first start on a machine, beside the release."""

import statistics
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

from aw_ui.settings.pages import EXPLORE, MENU
from benchmarks.release import ROOT, checkout
from benchmarks.timing import header, once, row
from tests.support.browser import chromium, new_tab, serving, settle

_WAIT = 30
_PAUSE = 150
"""Milliseconds for which a page must be still. They are not counted."""


def _click(page: Any, target: Any) -> float:
    def act() -> None:
        target.click()
        settle(page, _PAUSE)

    return once(act) - _PAUSE / 1000


def _visits(browser: Any, folder: Path) -> tuple[float, dict[str, float]]:
    """Seconds from the command to the first page, and from a click to each finished tab."""
    page, seconds = new_tab(browser), {}
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        with serving(cwd=folder, env={"NUMBA_CACHE_DIR": cache, "AW_WARM_UP": "1"}) as server:
            page.goto(server.url)
            page.locator(".js-plotly-plot .cartesianlayer").first.wait_for()
            first = time.perf_counter() - start
            time.sleep(max(0.0, _WAIT - first))
            click, tabs = partial(_click, page), page.get_by_role("tab")
            for entry in MENU:
                if entry is not EXPLORE:
                    took = click(page.get_by_role("link", name=entry.title, exact=True))
                    seconds[tabs.first.inner_text()] = took
                for tab in tabs.all()[1:]:
                    seconds[tab.inner_text()] = click(tab)
    page.close()
    return first, seconds


def main() -> None:
    with chromium() as browser:
        firsts, (before, now) = zip(*(_visits(browser, f) for f in (checkout(), ROOT)), strict=True)
    header("Seconds", "Release", "Now")
    row("The first page", *firsts)
    for title in now:
        row(title, before.get(title, ""), now[title])
    for name, summary in ("Lightest", min), ("Median", statistics.median), ("Slowest", max):
        row(name, summary(before.values()), summary(now.values()))
