"""Remember results for all users, and show progress while one is computed.

Keys are the library's immutable values, compared as they are. `st.cache_data` is not used: it
confuses dataclasses that have equal fields.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any, TypeVar

import streamlit as st

from aw_core.progress import Progress

_Result = TypeVar("_Result")

ENTRIES = 128
"""Results kept for each computation. None is larger than a few hundred kilobytes."""

_QUIET_SECONDS = 0.4
_REPORT_SECONDS = 0.1


def run(function: Callable[..., _Result], *arguments: Any) -> _Result:
    """`function(*arguments, progress=…)`, computed once. Callers must not change the result."""
    result: _Result = _remembered(function)(*arguments)
    return result


def reserve_progress_bar() -> None:
    """Give the bar one place on the page, so that nothing moves when it comes and goes."""
    st.session_state["progress_bar"] = st.container(key="progress").empty()


@cache
def _remembered(function: Callable[..., Any]) -> Callable[..., Any]:
    @lru_cache(maxsize=ENTRIES)
    def compute(*arguments: Any) -> Any:
        with _showing_progress() as progress:
            return function(*arguments, progress=progress)

    return compute


@contextmanager
def _showing_progress() -> Iterator[Progress]:
    bar = st.session_state["progress_bar"]
    next_report, drawn = time.monotonic() + _QUIET_SECONDS, False

    def progress(share: float) -> None:
        nonlocal next_report, drawn
        if time.monotonic() > next_report:
            # Drawing is also how Streamlit stops this run once the user has moved on.
            bar.progress(share)
            next_report, drawn = time.monotonic() + _REPORT_SECONDS, True

    # Compiling reports no progress, so the spinner covers it. It appears after half a second.
    with st.spinner("Computing…"):
        try:
            yield progress
        finally:
            if drawn:
                bar.empty()
