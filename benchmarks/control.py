"""The control equation against multilevel simulation, at 0.1% on the distance; and its memory."""

import statistics
import tracemalloc
from contextlib import suppress
from functools import partial

from aw_core import SDE, AWError, aw_distance, bicausal_value
from benchmarks.timing import header, once, row, warm
from tests.support.reference import DISTANCES, ROUNDING


def main() -> None:
    header("Reference value", "Error of the PDE", "Held", "PDE, s", "Simulation, s", "Ratio")
    ratios = []
    for entry in (entry for entry in DISTANCES[:18] if entry.cost):
        cost, rtol = f"abs(x - y)^{entry.p}", 0.001 * entry.p
        pde = partial(bicausal_value, entry.mu, entry.nu, cost, T=entry.T, method="pde", rtol=rtol)
        with suppress(AWError):
            found, slack = pde(), ROUNDING * entry.cost
            held = found.interval[0] - slack <= entry.cost <= found.interval[1] + slack
            (ours,) = warm(pde, repeats=1)
            simulate = partial(aw_distance, entry.mu, entry.nu, p=entry.p, T=entry.T, rtol=0.001)
            # A run that stops at this budget would have taken longer still.
            theirs = once(partial(simulate, budget=2e9))
            ratios.append(theirs / ours)
            row(entry.name, f"{found.value / entry.cost - 1:+.3%}", held, ours, theirs, ratios[-1])
    row("Median", "", "", "", "", statistics.median(ratios))

    header("Horizon, and so time steps", "Peak memory, MB")
    for T in (1.0, 10.0, 40.0):
        tracemalloc.start()
        bicausal_value(SDE("-x", "1"), SDE("-x", "2"), "(x - y)^2", T=T, method="pde", rtol=0.05)
        row(T, tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
