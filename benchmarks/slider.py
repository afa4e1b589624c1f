"""From releasing a slider on Explore to the exact charts, beside a page with those alone."""

import statistics
import sys
from typing import Any

from aw_core.models.families import FAMILIES
from aw_ui.settings import links
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from benchmarks.gestures import release
from benchmarks.timing import header, row
from tests.support.browser import chromium, serving, settle, visit

_STILL = (sys.executable, "-m", "streamlit", "run", "benchmarks/still_page.py")
_SHARES = (0.07, 0.93, 0.19, 0.81, 0.13)
"""Where the slider is let go. No two are alike, so no answer comes from the cache."""


def main() -> None:
    header("Family, median ms", "Two charts alone", "Change", "Ratio", "Model", "Ratio")
    with serving() as app, serving(_STILL) as still, chromium() as browser:
        for key, family in FAMILIES.items():
            query = links.write(Scenario().changed(reference=ModelChoice.of(key)))
            bare = visit(browser, f"{still.url}?family={key}")
            page = visit(browser, f"{app.url}?{query}")
            moves = (
                (bare, "Anything"),
                (page, "Change in"),
                (page, family.sliders[family.perturb[0]].meaning),
            )
            rounds = [[_answer(*move, share) for move in moves] for share in _SHARES]
            alone, change, model = map(statistics.median, zip(*rounds, strict=True))
            row(
                family.title,
                round(alone),
                round(change),
                change / alone,
                round(model),
                model / alone,
            )
            bare.close()
            page.close()


def _answer(page: Any, label: str, share: float) -> float:
    milliseconds = release(page, label, share)
    page.mouse.move(0, 0)
    settle(page, pause=50)
    return milliseconds
