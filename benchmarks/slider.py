"""From releasing a slider on Explore to redrawn charts (target: 1.5 times no computation)."""

import statistics
import sys

from aw_core.models.families import FAMILIES
from aw_ui.settings import links
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from benchmarks.gestures import release
from benchmarks.timing import header, row
from tests.support.browser import chromium, serving, settle, visit

_STILL = (sys.executable, "-m", "streamlit", "run", "benchmarks/still_page.py")
_SHARES = (0.07, 0.93, 0.13, 0.87, 0.19, 0.81, 0.7, 0.1, 0.9)
"""Where the slider is let go. No two are alike, so no answer comes from the cache."""


def main() -> None:
    header(
        "Family, median ms",
        "Two charts alone",
        "Explore, all cached",
        "New perturbation",
        "New reference",
        "The slower ÷ all cached",
        "The slower ÷ charts alone",
    )
    with serving() as app, serving(_STILL) as still, chromium() as browser:
        for key, family in FAMILIES.items():
            query = links.write(Scenario().changed(reference=ModelChoice.of(key)))
            bare = visit(browser, f"{still.url}?family={key}")
            shifting, moving = (visit(browser, f"{app.url}?{query}") for _ in range(2))
            repeating = visit(browser, f"{app.url}?{query}")
            moves = (
                (bare, "Anything"),
                (shifting, "Change in"),
                (moving, family.sliders[family.perturb[0]].meaning),
                (repeating, "Change in"),  # It follows `shifting`, and finds its results.
            )
            rounds = []
            for share in _SHARES:
                times = []
                for page, label in moves:
                    times.append(release(page, label, share))
                    settle(page, pause=50)
                rounds.append(times)
            alone, shift, reference, cached = map(statistics.median, zip(*rounds, strict=True))
            worse = max(shift, reference)
            milliseconds = map(round, (alone, cached, shift, reference))
            row(family.title, *milliseconds, worse / cached, worse / alone)
            for page, _ in moves:
                page.close()
