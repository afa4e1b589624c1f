"""Twenty users in twenty browser sessions move sliders on one server."""

import random
import time
from dataclasses import asdict
from itertools import count
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import psutil

from aw_core import aw_distance
from aw_core.models.families import FAMILIES
from aw_ui.settings import links
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from benchmarks.gestures import answer_time, let_go
from benchmarks.timing import header, row
from tests.support.browser import chromium, serving, visit

USERS, MINUTES = 20, 8
_SHOWN = """() => [
    location.href,
    document.querySelector('[data-testid="stMetricValue"]').innerText,
    document.querySelectorAll('[data-testid="stException"], [data-testid="stAlert"]').length,
]"""


def _is_own(start: Scenario, address: str, shown: str) -> bool:
    """Whether a page shows the number for its own user's model, seed and slider."""
    query = dict(parse_qsl(urlsplit(address).query, keep_blank_values=True))
    own = start.changed(shift=links.read(query).scenario.shift)
    expected = aw_distance(own.mu, own.nu, **asdict(own.settings)).distance
    return abs(float(shown) - expected) <= 0.005 * expected


def main() -> None:
    families, hand, turns = list(FAMILIES), random.Random(0), count()
    starts = [
        Scenario(seed=user).changed(reference=ModelChoice.of(families[user % len(families)]))
        for user in range(USERS)
    ]
    with serving() as server, chromium() as browser:
        pages = [visit(browser, f"{server.url}?{links.write(start)}") for start in starts]
        memory = psutil.Process(server.pid).memory_info
        print(f"The server holds {memory().rss >> 20} MB once all have arrived.")
        header("Minute", "Moves", "Median ms", "95th percentile", "Errors", "Wrong numbers", "MB")
        for minute in range(1, MINUTES + 1):
            times, seen, errors, end = [], [], 0, time.monotonic() + 60
            while time.monotonic() < end:
                # Nobody waits for another's answer. Each move is to the slider's other half.
                half = 0.5 * (next(turns) % 2)
                for page in pages:
                    let_go(page, "Change in", half + hand.uniform(0.05, 0.45))
                for start, page in zip(starts, pages, strict=True):
                    times.append(answer_time(page))
                    address, shown, alerts = page.evaluate(_SHOWN)
                    seen.append((start, address, shown))
                    errors += alerts
            wrong = sum(not _is_own(*view) for view in seen)
            median, slow = map(round, np.percentile(times, [50, 95]))
            row(minute, len(times), median, slow, errors, wrong, memory().rss >> 20)
