"""Start the app on this computer and drive it in Chromium. The benchmarks use this too."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
COMMAND = (sys.executable, "-c", "from aw_ui.cli import main; main()")
PATIENCE = int(os.environ.get("PATIENCE", 90_000))
"""Milliseconds. The first run on a machine compiles the kernel."""
DESKTOP = {"width": 1280, "height": 720}

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
_SETTLED = """wait => {
    if (!("unanswered" in window)) {
        window.unanswered = false;
        const send = WebSocket.prototype.send;
        WebSocket.prototype.send = function (message) {
            unanswered = true;
            this.addEventListener("message", () => { unanswered = false }, { once: true });
            send.call(this, message);
        };
    }
    const still = !unanswered
        && document.querySelector('[data-test-script-state="notRunning"]')
        && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
        && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
            .every(chart => chart.querySelector('.cartesianlayer'));
    // Looks are counted, since a clock would run on while the browser is too busy to start a run.
    wait.looks = still ? (wait.looks ?? 0) + 1 : 0;
    return wait.looks > wait.pause / 50;
}"""


class Server(NamedTuple):
    url: str
    pid: int


def find_chromium():
    """The browser named by the variable CHROMIUM, or one on the PATH; None if there is none."""
    names = (
        [os.environ["CHROMIUM"]]
        if "CHROMIUM" in os.environ
        else ["chromium", "chromium-browser", "google-chrome"]
    )
    return next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(command=COMMAND, cwd=ROOT, env=None, port=None):
    port = port or free_port()
    flags = [f"--server.port={port}", "--server.headless=true"]
    # Warming up would take the cores from the test or the benchmark.
    variables = os.environ | {"AW_WARM_UP": "0"} | (env or {})
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            [*command, *flags], cwd=cwd, stdout=log, stderr=log, env=variables
        )
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not _listening(port):
                assert process.poll() is None, "the server stopped"
                assert time.monotonic() < deadline, "the server did not start"
                time.sleep(0.02)
            yield Server(f"http://127.0.0.1:{port}", process.pid)
        finally:
            process.kill()
            process.wait()
            log.seek(0)
            if "Traceback" in (text := log.read()):
                raise AssertionError(f"The server logged an exception:\n{text}")


def _listening(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


@contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)
        yield browser
        browser.close()


def new_tab(browser, **options):
    """A tab that shares nothing with the others, not even a cache."""
    page = browser.new_page(**{"viewport": DESKTOP, **options})
    page.set_default_timeout(PATIENCE)
    return page


def load(page, url):
    """Open an address in a new session, and wait for the page to finish."""
    page.goto(url)
    page.locator("h1").wait_for()
    settle(page)
    return page


def visit(browser, url, width=DESKTOP["width"], height=DESKTOP["height"], **options):
    """Load an address in a new tab."""
    return load(new_tab(browser, viewport={"width": width, "height": height}, **options), url)


def settle(page, pause=150):
    """Wait until the server has answered, the script has stopped and every chart is drawn.

    All that must hold for `pause` milliseconds, since one run may set off another.
    """
    page.wait_for_function(_SETTLED, arg={"pause": pause}, polling=50)


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).first.click()
    settle(page)


def distance(page):
    """Explore's number."""
    return page.locator('.st-key-distance [data-testid="stMetricValue"]')


def offered(page, label, option):
    """Open a drop-down list at an option."""
    box = page.get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    return page.get_by_role("option", name=option, exact=True)


def choose(page, label, option):
    offered(page, label, option).click()
    settle(page)
