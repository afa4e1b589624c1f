"""The stopping values."""

from functools import partial

from aw_core import SDE, optimal_stopping
from benchmarks.timing import header, row, warm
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
