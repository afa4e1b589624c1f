"""The worst case: its time beside one stopping problem, and its memory over long horizons."""

import tracemalloc
from functools import partial

from aw_core import SDE, optimal_stopping, worst_case
from aw_core.pde.stopping import ball
from benchmarks.timing import header, row, warm

_CALL, _BOND = "max(a, 0)", "exp(-max(a, 0))"
_VASICEK = SDE("0.3*(0.035 - x)", "0.008", 0.021)
_PROBLEMS = {
    "Call on Brownian motion": (SDE("0", "1"), _CALL, 0.2, 1.0, 0.0),
    "Call far out of the money": (SDE("0", "1"), _CALL, 0.05, 1.0, 1.0),
    "Vasicek bond": (_VASICEK, _BOND, 0.01, 15.0, 0.0),
    "CIR bond": (SDE("0.5*(0.04 - x)", "0.3*sqrt(x)", 0.04), _BOND, 0.02, 5.0, 0.0),
    "Asian call": (SDE("0.05*x", "0.3*x", 100), _CALL, 3.0, 1.0, 100.0),
    "Capped, with a jump": (SDE("-sign(x)", "1"), "min(max(a, 0), 1)", 0.15, 3.0, 0.0),
    "Linear": (_VASICEK, "a", 0.01, 15.0, 0.0),
}


def _afresh(model: SDE, payoff: str, radius: float, T: float, level: float) -> float:
    """The error as a share of the range, with nothing remembered from earlier calls."""
    ball._ball.cache_clear()
    found = worst_case(model, payoff, radius, T, level)
    return found.error / (found.high - found.low)


def main() -> None:
    header("Problem", "Worst case, s", "Stopping, s", "Ratio", "Error, % of the width")
    for name, (model, payoff, radius, T, level) in _PROBLEMS.items():
        ours = partial(_afresh, model, payoff, radius, T, level)
        worst, stopping = warm(
            ours, partial(optimal_stopping, model, payoff, T=T, level=level), repeats=2
        )
        row(name, worst, stopping, worst / stopping, 100 * ours())

    header("The Vasicek bond's T", "Peak memory, MB")
    for T in (1, 10, 100):
        tracemalloc.start()
        _afresh(_VASICEK, _BOND, 0.01, T, 0.0)
        row(T, tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
