"""How often a fit's radius holds the true model, and how large it is beside the true gap."""

import numpy as np

from aw_core import AWError, aw_distance, fit
from benchmarks.timing import header, row
from tests.support.series import MODELS, draw

_SETS, _MONTH = 100, 1 / 12
_TRUTHS = {"ou": (0.26, 0.07, 0.022), "gbm": (0.05, 0.2), "cir": (0.22, 0.07, 0.067)}


def main() -> None:
    header("Family", "Years", "T", "Held", "Refused", "Radius ÷ true gap, median")
    for family, truth in _TRUTHS.items():
        for years in (5, 36):
            rng, ratios = np.random.default_rng(years), dict[int, list[float]]({1: [], 10: []})
            for _ in range(_SETS):
                found = fit(
                    MODELS[family], draw(family, truth, 0.07, [_MONTH] * 12 * years, rng), _MONTH
                )
                true = found.model.with_params(**dict(zip(found.model.params, truth, strict=True)))
                for T, seen in ratios.items():
                    try:
                        gap = aw_distance(found.model, true, T=T, steps=128, paths=2048, seed=1)
                        seen.append(found.radius(T) / gap.distance)
                    except AWError:
                        continue
            for T, seen in ratios.items():
                held = sum(ratio >= 1 for ratio in seen)
                row(family, years, T, held, _SETS - len(seen), float(np.median(seen)))
