"""The threads that all simulations share, and the locks that a fork must wait for."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from aw_core.errors import AWError

_Result = TypeVar("_Result")

_MOST_WORKERS = 1024  # More than any machine has cores, so more is a slip.
_QUEUED = 2  # Tasks for each worker: one that runs, and one that is ready.
_OVERLAPPING = 2  # One task keeps the pool busy while the other is in Python.
_PATIENCE = 0.1  # Seconds between calls of `waiting`, so that a stop feels immediate.


def _workers() -> int:
    """The variable AW_THREADS, or one for each core. A container may see cores it cannot use."""
    if not (asked := os.environ.get("AW_THREADS", "").strip()):
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    if not asked.isdecimal() or not 1 <= int(asked) <= _MOST_WORKERS:
        raise AWError(
            f"AW_THREADS is {asked!r}. Set it to a whole number from 1 to {_MOST_WORKERS}, "
            "or leave it unset to use every core."
        )
    return int(asked)


WORKERS = _workers()


@cache
def _executor(workers: int, _process: int) -> ThreadPoolExecutor:
    # Threads do not survive a fork, so each process has its own pool.
    return ThreadPoolExecutor(workers, thread_name_prefix="aw-kernel")


def in_order(
    tasks: Iterable[Callable[[], _Result]], waiting: Callable[[], None]
) -> Iterator[_Result]:
    """Run tasks on the pool and yield their results in order, calling `waiting` now and then.

    Only a few tasks are queued at a time. That bounds memory, and lets users take turns.
    """
    executor, tasks = _executor(WORKERS, os.getpid()), iter(tasks)
    queue: deque[Future[_Result]] = deque()
    try:
        while True:
            queue.extend(map(executor.submit, islice(tasks, _QUEUED * WORKERS - len(queue))))
            if not queue:
                return
            while not wait([queue[0]], timeout=_PATIENCE).done:
                waiting()
            yield queue.popleft().result()
    finally:
        for future in queue:
            future.cancel()


def overlapping(
    tasks: Iterable[Callable[[Callable[[], None]], _Result]], waiting: Callable[[], None]
) -> list[_Result]:
    """Run tasks that wait for the pool, while this thread makes the next ones in Python.

    Each task is given a function to call now and then, which raises once nobody waits for it.
    This thread calls `waiting`, which may raise too.
    """
    futures: list[Future[_Result]] = []
    abandoned = threading.Event()

    def look() -> None:
        if abandoned.is_set():
            raise CancelledError

    executor = ThreadPoolExecutor(_OVERLAPPING, thread_name_prefix="aw-sweep")
    try:
        for task in tasks:
            futures.append(executor.submit(task, look))
            waiting()
        while wait(futures, timeout=_PATIENCE).not_done:
            waiting()
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        executor.shutdown(wait=False, cancel_futures=True)


COMPILING = threading.RLock()
"""Held while the kernel is imported or gains a function."""

_locks: list[Any] = [COMPILING]
_held: list[Any] = []


def wait_before_fork(lock: Any) -> None:
    """Make a fork wait for a re-entrant lock, which no thread of the child could ever release.

    The lock is taken after those that came before it, so its holder must not wait for them.
    """
    _locks.append(lock)


def _acquire_all() -> None:
    for lock in _locks:  # The list may grow while this waits.
        lock.acquire()
        _held.append(lock)


def _release_all() -> None:
    for _ in range(len(_held)):
        _held.pop().release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_acquire_all, after_in_parent=_release_all, after_in_child=_release_all
    )
