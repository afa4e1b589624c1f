"""Coverage of `rtol` (target: 90 of 100 seeds), and speed-up over one level (target: 5)."""

import math
import statistics
import time
from functools import partial

from aw_core import aw_distance
from aw_core.distance.estimate import Z95
from benchmarks.timing import header, once, row
from tests.support.reference import DISTANCES, ROUNDING


def main() -> None:
    header("Reference value", "Intervals that hold it, of 100 at rtol = 0.01", "Median seconds")
    for entry in DISTANCES:
        held, times, slack = 0, [], ROUNDING * entry.cost
        for seed in range(100):
            start = time.perf_counter()
            found = aw_distance(entry.mu, entry.nu, p=entry.p, T=entry.T, rtol=0.01, seed=seed)
            times.append(time.perf_counter() - start)
            low, high = found.cost_interval
            held += low - slack <= entry.cost <= high + slack
        row(entry.name, held, statistics.median(times))

    (entry,) = (e for e in DISTANCES if e.name == "sign drift 1.0 from 0.0")
    estimate = partial(aw_distance, entry.mu, entry.nu, p=entry.p, T=entry.T)
    header(f"rtol, for {entry.name}", "Multilevel, s", "One level, s", "Ratio", "Its steps × paths")
    for rtol in (0.01, 0.003, 0.001, 0.0005):
        ours = estimate(rtol=rtol)
        # One level is told the bias and the variance for free. With bias in proportion to h, it
        # reaches the same interval most cheaply by leaving a third of it to the bias.
        reach, spread = (
            Z95 * ours.cost_stderr + ours.cost_bias,
            estimate(steps=256).cost_stderr * 64,
        )
        last = ours.levels[-3:]
        constant = statistics.mean(abs(level.mean) * level.steps for level in last)
        steps = math.ceil(3 * constant / reach)
        paths = math.ceil((Z95 * spread / (2 * reach / 3)) ** 2)
        multilevel, single = (
            once(partial(estimate, rtol=rtol)),
            once(partial(estimate, steps=steps, paths=paths)),
        )
        row(rtol, multilevel, single, single / multilevel, f"{steps:,} × {paths:,}")
