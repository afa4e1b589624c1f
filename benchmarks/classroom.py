"""A hundred sessions open one link, and twenty users in a browser drag sliders."""

import asyncio
import random
import time
from dataclasses import asdict
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

from aw_core import aw_distance
from aw_core.models.families import FAMILIES
from aw_ui.explore.numbers import quick_settings
from aw_ui.settings import links
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from benchmarks.gestures import answer_time, let_go
from benchmarks.timing import header, row
from tests.support.browser import PATIENCE, Server, chromium, serving, settle

SESSIONS, WAVES = 100, 4
USERS, ROUNDS = 20, 3
_SHOWN = """() => [
    location.href,
    document.querySelector('[data-testid="stMetricValue"]').innerText,
    document.querySelectorAll('[data-testid="stException"], [data-testid="stAlert"]').length,
]"""


def _is_own(start: Scenario, address: str, shown: str) -> bool:
    """Whether a page shows the number for its own user's model, seed and slider."""
    query = dict(parse_qsl(urlsplit(address).query, keep_blank_values=True))
    own = start.changed(shift=links.read(query).scenario.shift)
    expected = aw_distance(
        own.mu, own.nu, **asdict(quick_settings(own.mu, own.nu, own.settings))
    ).distance
    return abs(float(shown) - expected) <= 0.005 * expected


def _megabytes(server: Server) -> int:
    return int(psutil.Process(server.pid).memory_info().rss >> 20)


async def _open(server: Server, query: str) -> tuple[float, str, int]:
    """Open a link as a browser would. Gives the seconds, the number shown, and the errors."""
    start, number, errors = time.perf_counter(), "", 0
    address = f"{server.url.replace('http', 'ws')}/_stcore/stream"
    async with connect(
        address, max_size=None, proxy=None, open_timeout=90, ping_interval=None
    ) as socket:
        request = BackMsg()
        request.rerun_script.query_string = query
        await socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await socket.recv(decode=False))
            if message.HasField("script_finished"):
                return time.perf_counter() - start, number, errors
            element = message.delta.new_element
            errors += element.WhichOneof("type") in ("exception", "alert")
            number = number or element.metric.body


async def _crowd(server: Server, query: str) -> list[tuple[float, str, int]]:
    async with asyncio.timeout(PATIENCE / 1000):
        return await asyncio.gather(*(_open(server, query) for _ in range(SESSIONS)))


def _one_link() -> None:
    """Each wave has a seed that is new to the server. The first finds the server cold."""
    header("Wave", "Sessions", "Median s", "Slowest s", "Errors", "Wrong numbers", "MB")
    with serving() as server:
        for wave in range(1, WAVES + 1):
            query = links.write(start := Scenario(seed=wave))
            times, numbers, errors = zip(*asyncio.run(_crowd(server, query)), strict=True)
            right = {n for n in set(numbers) if n and _is_own(start, f"?{query}", n)}
            wrong = sum(number not in right for number in numbers)
            seconds = float(np.median(times)), max(times)
            row(wave, len(times), *seconds, sum(errors), wrong, _megabytes(server))


def _dragging() -> None:
    families, hand = list(FAMILIES), random.Random(0)
    starts = [
        Scenario(seed=user).changed(reference=ModelChoice.of(families[user % len(families)]))
        for user in range(USERS)
    ]
    with serving() as server, chromium() as browser:
        # Each tab is a session of its own, but they share the browser's cache of scripts.
        context = browser.new_context()
        context.set_default_timeout(PATIENCE)
        pages = [context.new_page() for _ in starts]
        for start, page in zip(starts, pages, strict=True):
            page.goto(f"{server.url}?{links.write(start)}")
            page.locator(".js-plotly-plot").first.wait_for()
            settle(page, pause=0)
        print(f"\nThe server holds {_megabytes(server)} MB once {USERS} users have arrived.")
        header("Round", "Drags", "Median ms", "Slowest ms", "Errors", "Wrong numbers", "MB")
        for turn in range(1, ROUNDS + 1):
            # Nobody waits for another's answer. Each drag is to the slider's other half.
            for page in pages:
                let_go(page, "Change in", 0.5 * (1 - turn % 2) + hand.uniform(0.05, 0.45))
            times, errors, wrong = [], 0, 0
            for start, page in zip(starts, pages, strict=True):
                times.append(answer_time(page))
                settle(page, pause=0)
                address, shown, alerts = page.evaluate(_SHOWN)
                errors += alerts
                wrong += "≈" in shown or not _is_own(start, address, shown)
            milliseconds = round(np.median(times)), round(max(times))
            row(turn, len(times), *milliseconds, errors, wrong, _megabytes(server))


def main() -> None:
    _one_link()
    _dragging()
