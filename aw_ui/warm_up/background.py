"""The server's side: send visitors to the tabs, and take in what they bring back."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module

from streamlit import config

from aw_core import aw_distance
from aw_core.models.families import FAMILIES
from aw_core.threads import WORKERS
from aw_ui import APP
from aw_ui.settings import links
from aw_ui.settings.pages import EXPLORE, TABS, Page
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached

Visit = tuple[Page, Scenario]

_MOST_VISITORS = 2
"""Two finish well within half a minute. Each takes as much memory as the server."""
_HEAD_START = 5.0
"""Seconds after the start in which a browser that opens by itself has loaded the first page."""
_LOOK_SECONDS = 0.2
"""How often to look whether a page is still running."""
_NOT_IMPORTED = ("__main__", "streamlit.testing", "numba", "aw_core.simulation.kernel")
"""The visitor's own modules, and those that only the holder of the compiler's lock may import."""

_started = threading.Lock()


def prepare() -> None:
    """For a server that is starting: load the kernel, and go on even if nobody comes."""
    due = time.monotonic() + _HEAD_START
    _load_kernel()
    time.sleep(max(0.0, due - time.monotonic()))
    start()


def start() -> None:
    """Begin, unless that has happened, or this is a test of a page, or AW_WARM_UP is 0."""
    # `AppTest` replaces `config.get_option`, which `st.get_option` does not notice.
    wanted = os.environ.get("AW_WARM_UP") != "0" and not config.get_option("global.appTest")
    if wanted and _started.acquire(blocking=False):
        _in_background(iter(first_visits()))


def _in_background(visits: Iterator[Visit]) -> None:
    for _ in range(min(WORKERS, _MOST_VISITORS)):
        threading.Thread(target=warm_up, args=[visits], daemon=True).start()


def first_visits() -> list[Visit]:
    """Every tab as the menu opens it, and then Explore with each family."""
    first = Scenario()
    return [(tab.page, first.changed(tab=tab.number)) for tab in TABS] + [
        (EXPLORE, first.with_family("reference", family)) for family in FAMILIES
    ]


def warm_up(visits: Iterator[Visit]) -> None:
    """Lead one visitor through some pages. If it cannot start or is killed, nothing is lost."""
    with suppress(OSError, EOFError, pickle.UnpicklingError), _visitor() as visitor:
        assert visitor.stdin
        assert visitor.stdout
        for page, scenario in visits:
            pickle.dump((page.script, links.spell(scenario)), visitor.stdin)
            visitor.stdin.flush()
            modules, results = pickle.load(visitor.stdout)
            _import(modules)
            cached.share(pickle.loads(results))
    _let_pages_finish()
    _load_kernel()


def _visitor() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "aw_ui.warm_up.visitor", str(APP)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "AW_WARM_UP": "0"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),  # Windows' `nice`.
    )


_importing = threading.Lock()


def _import(modules: Iterable[str]) -> None:
    # Sorting puts a package before its modules. Two threads that enter one package by different
    # modules can deadlock.
    with _importing:
        for name in sorted(modules):
            if name not in sys.modules and not name.startswith(_NOT_IMPORTED):
                _let_pages_finish()
                with suppress(ImportError):  # Some modules make up names for their parts.
                    import_module(name)


def _let_pages_finish() -> None:
    """An import holds the interpreter, so it waits while Streamlit has a thread for a page."""
    while any(thread.name.startswith("ScriptRunner") for thread in threading.enumerate()):
        time.sleep(_LOOK_SECONDS)


def _load_kernel() -> None:
    first = Scenario()
    aw_distance(first.mu, first.nu, steps=first.steps, paths=256)
