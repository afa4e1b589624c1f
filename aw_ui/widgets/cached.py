"""Remember results for all users, and show progress while one is computed.

Keys are the library's immutable values, compared as they are. `st.cache_data` is not used: it
confuses dataclasses that have equal fields.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from aw_core.progress import Progress
from aw_ui.widgets import frontend
from aw_ui.widgets.store import Store

_Result = TypeVar("_Result")
Entry = tuple[Callable[..., Any], tuple[Any, ...], Any]
"""A function, its arguments and its result."""

ENTRIES = 128
"""Results kept for each computation. None is larger than a few hundred kilobytes."""

_PRIVATE_ENTRIES = 8
"""Fewer for a user's own data: every session has its own, and they may be as large as a file."""
_QUIET_SECONDS = 0.4
"""Work that is over sooner gets no bar, which would only flicker."""
_REPORT_SECONDS = 0.1
"""Between two moves of the bar, each of which is a message to the browser."""

_stores: dict[Callable[..., Any], Store] = {}


def run(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """`function(*arguments)`, computed once. Callers must not change the result."""
    return cast(_Result, _shown(_store(function), arguments))


def privately(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """As `run`, for what comes from a user's own data: only their session holds the result."""
    stores = st.session_state.setdefault("private_results", {})
    store = stores.get(function) or stores.setdefault(function, Store(function, _PRIVATE_ENTRIES))
    return cast(_Result, _shown(store, arguments))


def forget_private() -> None:
    """Drop all that `privately` has kept."""
    st.session_state.pop("private_results", None)


def _shown(store: Store, arguments: tuple[Any, ...]) -> Any:
    with suppress(KeyError):
        return store.recall(arguments)
    with _showing_progress() as progress:
        return store.get(arguments, progress)


def quietly(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """As `run`, with the same results, but it draws nothing. A fragment may call it."""
    store = _store(function)
    with suppress(KeyError):
        return cast(_Result, store.recall(arguments))
    return cast(_Result, store.get(arguments, _stop_if_unwanted))


def shared() -> list[Entry]:
    """All that is kept for all users."""
    return [(function, *item) for function, store in _stores.items() for item in store.items()]


def share(entries: Iterable[Entry]) -> None:
    """Take in what another process has `shared`."""
    for function, arguments, result in entries:
        _store(function).offer(arguments, result)


def reserve_progress_bar() -> None:
    """Give the bar one place on the page, so that nothing moves when it comes and goes."""
    with st.container(key="progress"):
        st.session_state["progress_bar"] = st.empty()
        # This place is outside the page's flow, and is filled before any slow work.
        frontend.prepare_charts()


def _store(function: Callable[..., Any]) -> Store:
    # A page's script makes its functions anew at each run, so each would get a new store.
    assert function.__module__ != "__main__", "Define a cached function in the page's folder."
    return _stores.get(function) or _stores.setdefault(function, Store(function, ENTRIES))


def _stop_if_unwanted(_share: float) -> None:
    # Once the user has moved on, Streamlit stops a run at its next look at the session.
    if get_script_run_ctx(suppress_warning=True):  # A download is made outside any run.
        st.session_state.get("progress_bar")


@contextmanager
def _showing_progress() -> Iterator[Progress]:
    bar = st.session_state["progress_bar"]
    next_report, drawn = time.monotonic() + _QUIET_SECONDS, False

    def progress(share: float) -> None:
        nonlocal next_report, drawn
        _stop_if_unwanted(share)
        if time.monotonic() > next_report:
            bar.progress(share)
            next_report, drawn = time.monotonic() + _REPORT_SECONDS, True

    # Compiling reports no progress, so the spinner covers it. It appears after half a second.
    with st.spinner("Computing…"):
        try:
            yield progress
        finally:
            if drawn:
                bar.empty()
