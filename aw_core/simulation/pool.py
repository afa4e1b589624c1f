"""The threads that all simulations share."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from itertools import islice
from typing import TypeVar

_Result = TypeVar("_Result")

WORKERS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
            queue.extend(map(executor.submit, islice(tasks, 2 * WORKERS - len(queue))))
            if not queue:
                return
            while not wait([queue[0]], timeout=0.1).done:
                waiting()
            yield queue.popleft().result()
    finally:
        for future in queue:
            future.cancel()
