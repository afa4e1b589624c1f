"""From releasing a slider on Explore to the exact charts, beside a page with those alone.

The last release takes turns with this tree. Give `main` some families' keys to time only those.
"""

import statistics
import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from aw_core.models.families import FAMILIES
from aw_ui.settings import links
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from benchmarks.gestures import release
from benchmarks.release import checkout
from benchmarks.timing import header, row
from tests.support.browser import chromium, serving, settle, visit

_STILL = (sys.executable, "-m", "streamlit", "run", "benchmarks/still_page.py")
_SHARES = (0.07, 0.93, 0.19, 0.81, 0.13)
"""Where the slider is let go. No two are alike, so no answer comes from the cache."""


def main(keys: Iterable[str] = FAMILIES) -> None:
    header("Family, median ms", "Slider", "Two charts alone", "Release", "Ratio", "Now", "Ratio")
    with (
        serving(_STILL) as still,
        serving(cwd=checkout()) as released,
        serving() as app,
        chromium() as browser,
    ):
        for key in keys:
            family = FAMILIES[key]
            query = links.write(Scenario().changed(reference=ModelChoice.of(key)))
            bare = visit(browser, f"{still.url}?family={key}")
            pages = [visit(browser, f"{server.url}?{query}") for server in (released, app)]
            model = family.sliders[family.perturb[0]].meaning
            kinds = {
                "change": partial(_held, "Change in"),
                "model, flicked": partial(_flicked, model),
                "model": partial(_held, model),
            }
            moves = [(bare, partial(_held, "Anything"))]
            moves += [(page, move) for move in kinds.values() for page in pages]
            rounds = [[_answer(*move, share) for move in moves] for share in _SHARES]
            alone, *times = map(statistics.median, zip(*rounds, strict=True))
            for kind, old, new in zip(kinds, times[::2], times[1::2], strict=True):
                cells = round(alone), round(old), old / alone, round(new), new / alone
                row(family.title, kind, *cells)
            for page in (bare, *pages):
                page.close()


def _held(label: str, page: Any, share: float) -> float:
    return release(page, label, share)


def _flicked(label: str, page: Any, share: float) -> float:
    """Let go in mid-move, so that nothing is prepared; and elsewhere than a held slider is."""
    return release(page, label, (share + 0.5) % 1, hold=0)


def _answer(page: Any, move: Callable[[Any, float], float], share: float) -> float:
    milliseconds = move(page, share)
    page.mouse.move(0, 0)
    settle(page, pause=50)
    return milliseconds
