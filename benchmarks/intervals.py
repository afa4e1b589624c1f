"""How often the interval of `rtol` holds the truth."""

import time

from aw_core import Estimate, aw_distance
from benchmarks.timing import header, row
from tests.support.reference import DISTANCES, ROUNDING, Distance

_SEEDS = range(100)


def _holds(found: Estimate, entry: Distance) -> bool:
    (low, high), slack = found.cost_interval, ROUNDING * entry.cost
    return bool(low - slack <= entry.cost <= high + slack)


def main() -> None:
    header("Reference value", "Held at rtol=0.01, of 100", "Methods", "Mean seconds")
    for entry in DISTANCES:
        start = time.perf_counter()
        found = [
            aw_distance(entry.mu, entry.nu, p=entry.p, T=entry.T, rtol=0.01, seed=seed)
            for seed in _SEEDS
        ]
        seconds = (time.perf_counter() - start) / len(found)
        methods = ", ".join(sorted({one.method for one in found}))
        row(entry.name, sum(_holds(one, entry) for one in found), methods, seconds)
