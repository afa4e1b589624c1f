"""The Couplings page's exact check (target: about two seconds by default), and how it grows."""

from functools import partial

from aw_core.experiments.couplings.chains import refinement
from aw_ui.settings.scenario import KINDS, Scenario
from benchmarks.timing import header, row, warm


def main() -> None:
    scenario = Scenario()
    sizes = [KINDS["finest"].low, scenario.finest, 40, KINDS["finest"].high]
    works = [
        partial(refinement, scenario.mu, scenario.nu, scenario.p, scenario.T, n) for n in sizes
    ]
    times = warm(*works, repeats=3)
    header("States of the finest of four chains", "Seconds", "Ratio to the default")
    for size, seconds in zip(sizes, times, strict=True):
        row(f"{size}" + " (default)" * (size == scenario.finest), seconds, seconds / times[1])
