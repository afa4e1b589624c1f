"""The exact solver beside PNOT, on the same rounded paths, building the processes included."""

import time
from functools import partial
from itertools import pairwise

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete import Process, adapted_wasserstein
from aw_core.threads import WORKERS
from benchmarks.timing import header, once, row, warm

CASES = [
    ("tree", 1_000, 4, 0.18),
    ("tree", 10_000, 4, 0.3),
    ("tree", 100_000, 4, 0.6),
    ("tree", 10_000, 6, 1.0),
    ("chain", 1_000, 21, 0.4),
    ("chain", 10_000, 21, 0.3),
    ("chain", 100_000, 21, 0.2),
]
"""The kind of process, the paths, their values (of which the first is 0), and the grid."""


def rounded_paths(count: int, steps: int, grid: float) -> list[Array]:
    """Two autoregressions, one of which swings from side to side, so that sorting is not best."""
    rng, samples = np.random.default_rng(0), []
    for memory, spread in ((0.8, 1.0), (-0.5, 0.7)):
        paths = np.zeros((count, steps))
        for k in range(1, steps):
            paths[:, k] = memory * paths[:, k - 1] + spread * rng.normal(size=count)
        samples.append(np.round(paths / grid) * grid)
    return samples


def chain(paths: Array, grid: float) -> Process:
    """The Markov chain that moves as often as these rounded paths do."""
    cells = np.rint(paths.T / grid, order="C").astype(np.intp)
    low, size = cells.min(), np.ptp(cells) + 1
    cells -= low
    counts = [np.bincount(a * size + b, minlength=size**2) for a, b in pairwise(cells)]
    tables = np.reshape(counts, (-1, size, size))
    return Process.from_markov(
        [(low + np.arange(size)) * grid] * len(cells),
        np.bincount(cells[0], minlength=size) / len(paths),
        list(tables / tables.sum(axis=2, keepdims=True).clip(1)),
    )


def solve(kind: str, samples: list[Array], grid: float) -> tuple[float, int]:
    """The cost, and the number of pairs of nodes before the last step."""
    a, b = (chain(x, grid) if kind == "chain" else Process.from_paths(x) for x in samples)
    pairs = sum(len(x) * len(y) for x, y in zip(a.states[:-1], b.states[:-1], strict=True))
    return adapted_wasserstein(a, b).cost, pairs


def main() -> None:
    try:
        from pnot import nested_ot
    except ImportError:
        print("Install benchmarks/requirements.txt to compare with PNOT.")
        return
    header("Process", "Paths", "Steps", "Pairs of nodes", "Ours, s", "PNOT, s", "Ratio", "Gap")
    for kind, count, steps, grid in CASES:
        samples = rounded_paths(count, steps, grid)
        ours = partial(solve, kind, samples, grid)
        # PNOT takes a row for each time.
        by_time = [np.ascontiguousarray(paths.T) for paths in samples]
        theirs = partial(nested_ot, *by_time, grid, kind == "chain", num_threads=WORKERS, power=2)
        cost, pairs = ours()
        start = time.perf_counter()
        gap = abs(theirs() / cost - 1)
        other = time.perf_counter() - start
        # PNOT compiles nothing, so one run of a slow case will do.
        mine, other = warm(ours, theirs, repeats=3) if other < 0.5 else (once(ours), other)
        row(kind, f"{count:,}", steps, f"{pairs:,}", mine, other, other / mine, gap)
    print("\nRatio is PNOT's time over ours. Gap is the relative difference of the two costs.")
