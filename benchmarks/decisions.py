"""The stopping values and the map."""

import statistics
from functools import partial

from aw_core import SDE, optimal_stopping
from aw_core.models.families import FAMILIES
from aw_core.models.sde import START, shifted
from aw_ui.model_uncertainty.parameters import distance_map
from aw_ui.settings.scenario import Scenario
from benchmarks.timing import header, once, row, warm
from tests.support.reference import STOPPING


def main() -> None:
    header("Stopping problem", "Value", "Reference", "Reported error", "Seconds")
    for entry in STOPPING:
        solve = partial(
            optimal_stopping,
            SDE(**entry["sde"]),
            entry["payoff"],
            T=entry["T"],
            sense=entry["sense"],
        )
        found = solve()
        row(
            entry["name"],
            f"{found.value:.5g}",
            str(entry["value"]),
            found.error,
            *warm(solve, repeats=3),
        )

    header("21 × 21 map", "Seconds")
    times = {}
    for family in FAMILIES.values():
        (across, first), (up, second), *_ = family.sliders.items()
        reaches = (first.high - first.low) / 4, (second.high - second.low) / 4
        # Each run has a new start, so that its models have not been seen before.
        models = [shifted(family.model(), START, i / 100) for i in range(4)]
        runs = [
            once(partial(distance_map, m, (across, up), reaches, Scenario().settings))
            for m in models
        ]
        times[family.title] = statistics.median(runs[1:])
    row("Median family", statistics.median(times.values()))
    for title in sorted(times, key=times.__getitem__)[-2:]:
        row(title, times[title])
