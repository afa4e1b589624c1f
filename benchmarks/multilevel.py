"""Coverage of `rtol`, and speed-up over one level."""

import math
import statistics
import time
from functools import partial

from aw_core import aw_distance
from aw_core.distance.estimate import Z95
from benchmarks.timing import header, row, warm
from tests.support.reference import DISTANCES, ROUNDING


def main() -> None:
    header("Reference value", "rtol", "Intervals that hold it, of 100", "Median seconds")
    for entry in DISTANCES:
        held, times, slack = 0, [], ROUNDING * entry.cost
        for seed in range(100):
            start = time.perf_counter()
            found = aw_distance(
                entry.mu, entry.nu, p=entry.p, T=entry.T, rtol=entry.rtol, seed=seed
            )
            times.append(time.perf_counter() - start)
            low, high = found.cost_interval
            held += low - slack <= entry.cost <= high + slack
        row(entry.name, entry.rtol, held, statistics.median(times))

    (entry,) = (e for e in DISTANCES if e.name == "sign drift 1.0 from 0.0")
    estimate = partial(aw_distance, entry.mu, entry.nu, p=entry.p, T=entry.T)
    # One level is told the spread, and the bias times the steps, for free. A level's correction
    # equals the bias that is left on its grid, as the bias is in proportion to h.
    spread = estimate(steps=256, paths=4096).cost_stderr * 64
    constant = statistics.median(abs(v.mean) * v.steps for v in estimate(rtol=0.001).levels[1:])
    header(f"rtol, for {entry.name}", "Multilevel, s", "One level, s", "Ratio", "Its steps × paths")
    for rtol in (0.01, 0.003, 0.001, 0.0005):
        ours = estimate(rtol=rtol)
        # The same interval is cheapest on one level if a third of it is left to the bias.
        reach = Z95 * ours.cost_stderr + ours.cost_bias
        steps = math.ceil(3 * constant / reach)
        paths = math.ceil((Z95 * spread / (2 * reach / 3)) ** 2)
        multilevel, single = warm(
            partial(estimate, rtol=rtol), partial(estimate, steps=steps, paths=paths), repeats=3
        )
        row(rtol, multilevel, single, single / multilevel, f"{steps:,} × {paths:,}")
