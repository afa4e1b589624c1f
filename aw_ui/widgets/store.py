"""The results of one computation, shared by the threads of all users."""

import inspect
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from aw_core.progress import Progress, report

_LOOK_SECONDS = 0.1
"""How often a thread that waits reports progress, and so how soon its user can stop it."""


@dataclass
class _Flight:
    """Work that one thread is doing, and that others may wait for."""

    over: threading.Event = field(default_factory=threading.Event)
    share: float = 0.0
    outcome: Any = None
    succeeded: bool = False


class Store:
    """Keeps the results of `function` that were used last, and computes none twice at once.

    A slow `function` takes a keyword `progress`, and tells it the share of the work that is done.
    """

    def __init__(self, function: Callable[..., Any], entries: int) -> None:
        self._function, self._entries = function, entries
        self._reports = "progress" in inspect.signature(function).parameters
        self._results: OrderedDict[Hashable, Any] = OrderedDict()
        self._flights: dict[Hashable, _Flight] = {}
        self._lock = threading.Lock()

    def recall(self, arguments: tuple[Any, ...]) -> Any:
        """A result that is ready, or else a KeyError."""
        with self._lock:
            self._results.move_to_end(arguments)
            return self._results[arguments]

    def items(self) -> list[tuple[Any, Any]]:
        """The arguments and the results that are ready."""
        with self._lock:
            return list(self._results.items())

    def offer(self, arguments: tuple[Any, ...], result: Any) -> None:
        """Keep a result from elsewhere, unless that would replace or drive out another."""
        with self._lock:
            if len(self._results) < self._entries:
                self._results.setdefault(arguments, result)

    def get(self, arguments: tuple[Any, ...], progress: Progress) -> Any:
        """The result, from whichever thread asked first. `progress` follows that thread's work.

        If `progress` raises, only this caller stops: a thread that was waiting takes over.
        """
        while True:
            mine = _Flight()
            with self._lock:
                if arguments in self._results:
                    return self._results[arguments]
                flight = self._flights.setdefault(arguments, mine)
            if flight is mine:
                return self._compute(arguments, flight, progress)
            while not flight.over.wait(_LOOK_SECONDS):
                report(progress, flight.share)
            if flight.succeeded:
                return flight.outcome
            if isinstance(flight.outcome, Exception):
                raise flight.outcome

    def _compute(self, arguments: tuple[Any, ...], flight: _Flight, progress: Progress) -> Any:
        interrupted = False

        def shared_progress(share: float) -> None:
            nonlocal interrupted
            flight.share, interrupted = share, True
            report(progress, share)
            interrupted = False

        keywords = {"progress": shared_progress} if self._reports else {}
        try:
            flight.outcome = self._function(*arguments, **keywords)
            flight.succeeded = True
            return flight.outcome
        except Exception as error:
            # A refusal holds for all who wait, but is not kept.
            flight.outcome = None if interrupted else error
            raise
        finally:
            with self._lock:
                del self._flights[arguments]
                if flight.succeeded:
                    self._results[arguments] = flight.outcome
                    if len(self._results) > self._entries:
                        self._results.popitem(last=False)
            flight.over.set()
