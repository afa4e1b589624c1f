"""The time to an accuracy, and the width of Explore's quick value, beside the release."""

import statistics
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from aw_core import SDE, aw_distance
from aw_core.distance.comparison import compare
from aw_core.distance.estimate import Settings
from aw_core.models.families import FAMILIES
from aw_core.models.sde import shifted
from aw_ui.explore.numbers import quick_settings, step_warning
from benchmarks.release import both
from benchmarks.timing import header, row, warm
from tests.support.reference import DISTANCES

_SLOW = 0.3  # Seconds. What the release does faster is left out.
_PAIRS = {key: (f.model(), shifted(f.model(), *f.perturb)) for key, f in FAMILIES.items()}
_MORSE = SDE("2*D*a*(exp(-a*(x - 1)) - 1)*exp(-a*(x - 1))", "0.8", 1, {"D": 5, "a": 2})
_PROBLEMS = [
    *((key, *pair, 2, 1.0) for key, pair in _PAIRS.items()),
    *(entry[:5] for entry in DISTANCES),
    ("CIR, γ from 1 to 1.05", _PAIRS["cir"][0], _PAIRS["cir"][0].with_params(gamma=1.05), 2, 1.0),
]

# The models are compiled before the clock starts.
_SETUP = """
import warnings, aw_core
warnings.simplefilter("ignore")
mu, nu = (aw_core.SDE(*parts) for parts in {models!r})
aw_core.aw_distance(mu, nu, p={p}, T={T}, rtol=0.5, budget=1e6, seed=1)
def reach(found):
    return (found.interval[1] - found.interval[0]) / 2 / (found.distance or 1)
"""


def to_accuracy(rtol: float, problems: list[tuple[str, SDE, SDE, float, float]]) -> None:
    header(f"rtol={rtol}", "Release, s", "Reached", "Now, s", "Reached", "Speed-up")
    ratios = []
    with both() as trees:
        for name, mu, nu, p, T in problems:
            models = [(m.drift, m.diffusion, m.x0, dict(m.params)) for m in (mu, nu)]
            setup = _SETUP.format(models=models, p=p, T=T)
            call = f"reach(aw_core.aw_distance(mu, nu, p={p}, T={T}, rtol={rtol}))"
            (before, was), (after, now) = (tree.timed(call, setup) for tree in trees)
            if before > _SLOW:
                ratios.append(before / after)
                row(name, before, was, after, now, ratios[-1])
    row("Median, and least", "", "", "", "", f"{statistics.median(ratios):.3g}, {min(ratios):.3g}")


def _headline(mu: SDE, nu: SDE, settings: Settings) -> None:
    step_warning(mu, nu, settings, compare(mu, nu, settings).estimate)


def quick_values() -> None:
    header("Smooth family", "Plain, ±%", "Sobol', ±%", "Time, Sobol' over plain")
    plain, widths = Settings(steps=256, paths=2048), []
    for key, (mu, nu) in _PAIRS.items():
        if (settings := quick_settings(mu, nu, plain)).sobol:
            pair = []
            for one in (plain, settings):
                found = [aw_distance(mu, nu, **asdict(replace(one, seed=k))) for k in range(9)]
                pair.append(np.median([50 * np.ptp(e.interval) / e.distance for e in found]))
            before, after = warm(*(partial(_headline, mu, nu, one) for one in (plain, settings)))
            row(key, *map(float, pair), after / before)
            widths.append(pair)
    row("Median", *np.median(widths, axis=0).tolist(), "")


def main() -> None:
    quick_values()
    for rtol in (0.002, 0.001):
        to_accuracy(rtol, _PROBLEMS)
    to_accuracy(0.01, [("Morse", _MORSE, _MORSE.with_params(D=6), 2, 10.0)])
