"""The bias of the quick cost at jumps that pull inwards, with the bridge step and with Euler's."""

from typing import Any

import numpy as np

from aw_core import SDE
from aw_core.simulation.engine import Noise, batches
from aw_core.simulation.planning import make_plan
from benchmarks.timing import header, row

_STEPS, _PATHS = 256, 2048  # The app's.
_FINER = 16  # The stand-in for the truth has this many times the steps, on the same noise.

_PAIRS: list[tuple[Any, ...]] = [
    ("Dry friction", SDE("-sign(x)", "1"), SDE("-2*sign(x)", "1"), 200),
    ("A little more friction", SDE("-sign(x)", "1"), SDE("-1.1*sign(x)", "1"), 50),
    ("More noise", SDE("-10*sign(x - 5)", "2", 5), SDE("-10*sign(x - 5)", "2.5", 5), 10),
    ("A queue", SDE("1 - 2.5*(x > 3)", "0.7", 1), SDE("1 - 2.5*(x > 3.2)", "0.7", 1), 100),
    ("Dividends", *(SDE("(0.5 - 1.5*(x > 1.2))*x", f"{s}*x", 1) for s in (0.3, 0.35)), 8),
    (
        "Three jumps, σ in x",
        *(SDE(f"-sign(x - 1) - sign(x + 1) - {k}*sign(x)", "1 + 0.3*sin(x)") for k in (2, 3)),
        8,
    ),
    ("Exponential drift", *(SDE(f"1 - exp(x) - {k}*(x >= 0)", "1") for k in (1, 1.3)), 1),
]


def _mean_cost(models: list[SDE], T: float, steps: int, scheme: str, substeps: int) -> float:
    runs = make_plan(models, T, steps, scheme).runs
    noise = Noise(T, steps, _PATHS, 0, substeps=substeps)
    return float(np.hstack([batch.costs[1] for batch in batches(runs, noise)]).mean())


def main() -> None:
    header("Pair", "Steps", "Euler, %", "Bridge, %")
    for name, *models, T in _PAIRS:
        steps = make_plan(models, T, _STEPS, "auto").steps
        truth = _mean_cost(models, T, steps * _FINER, "bridge", 1)
        costs = [_mean_cost(models, T, steps, scheme, _FINER) for scheme in ("euler", "bridge")]
        row(name, steps, *(f"{100 * (cost / truth - 1):+.1f}" for cost in costs))
