"""How often a fit's radius holds the true model, and how large it is beside the true gap."""

from itertools import product

import numpy as np

from aw_core import AWError, aw_distance, fit
from aw_core.fitting.bounds import Bounds
from benchmarks.timing import header, row
from tests.support.series import MODELS, draw

_SETS, _MONTH = 100, 1 / 12
_TRUTHS = {"ou": (0.26, 0.07, 0.022), "gbm": (0.05, 0.2), "cir": (0.22, 0.07, 0.067)}
_POSITIVE = (0.0, np.inf)
BOUNDS = {"ou": {"kappa": _POSITIVE}, "cir": {"kappa": _POSITIVE, "eta": _POSITIVE}}


def coverage(family: str, years: int, bounds: Bounds) -> None:
    """A row for each horizon."""
    truth = _TRUTHS[family]
    rng, ratios = np.random.default_rng(years), dict[int, list[float]]({1: [], 10: []})
    for _ in range(_SETS):
        values = draw(family, truth, 0.07, [_MONTH] * 12 * years, rng)
        found = fit(MODELS[family], values, _MONTH, bounds=bounds)
        true = found.model.with_params(**dict(zip(found.model.params, truth, strict=True)))
        for T, seen in ratios.items():
            try:
                gap = aw_distance(found.model, true, T=T, steps=128, paths=2048, seed=1)
                seen.append(found.radius(T) / gap.distance)
            except AWError:
                continue
    for T, seen in ratios.items():
        held, median = sum(ratio >= 1 for ratio in seen), float(np.median(seen))
        row(family, ", ".join(bounds), years, T, held, _SETS - len(seen), median)


def main() -> None:
    header("Family", "Bounds on", "Years", "T", "Held", "Refused", "Radius ÷ true gap, median")
    for family, years in product(_TRUTHS, (5, 36)):
        coverage(family, years, {})
    for family, bounds in BOUNDS.items():
        coverage(family, 5, bounds)  # Long series seldom come near a bound.
