"""How often the interval of `rtol` holds the truth, where rare crossings carry some of the cost."""

import time

from aw_core import aw_distance
from benchmarks.timing import header, row
from tests.support.barriers import BARRIERS

_SEEDS = range(100)


def main() -> None:
    header("Barrier", "Held at rtol=0.05, of 100", "Mean error, %", "Mean seconds")
    for name, barrier in BARRIERS.items():
        cost, start = barrier.cost, time.perf_counter()
        found = [
            aw_distance(*barrier.models(), p=1, T=barrier.T, rtol=0.05, seed=seed)
            for seed in _SEEDS
        ]
        seconds = (time.perf_counter() - start) / len(found)
        held = sum(one.interval[0] <= cost <= one.interval[1] for one in found)
        row(name, held, sum(100 * (one.cost / cost - 1) for one in found) / len(found), seconds)
