"""Timing and reporting."""

import statistics
import time
from collections.abc import Callable


def once(work: Callable[[], object]) -> float:
    """The seconds that one call takes."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def warm(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """Median seconds of each, after a first call. They take turns, to meet the same load."""
    rounds = [[once(work) for work in works] for _ in range(repeats + 1)]
    return [statistics.median(times) for times in zip(*rounds[1:], strict=True)]


def row(*cells: object) -> None:
    """Print a row of a Markdown table."""
    texts = [
        f"{cell:.3g}" if isinstance(cell, float) else str(cell).replace("|", r"\|")
        for cell in cells
    ]
    print(f"| {' | '.join(texts)} |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))
