"""The transformed scheme against NumPy's Newton; the verdict's cost."""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np

from aw_core import SDE, Transformation, aw_distance
from aw_core.analysis.verdict import verdict
from aw_core.arrays import Array
from aw_core.models.families import FAMILIES
from aw_core.models.sde import shifted
from aw_core.simulation.kernel.definitions import bump
from aw_core.simulation.kernel.implicit import TOLERANCE
from benchmarks.timing import header, once, row, warm

STEPS, PATHS = 1024, 4096
Smooth = Callable[[Array], tuple[Array, Array]]


def _cubic(x: Array) -> tuple[Array, Array]:
    return -x * x * x, -3 * x * x


def _exponential(x: Array) -> tuple[Array, Array]:
    value = -np.exp(x)
    return value, value


def with_numpy(smooth: Smooth, G: Transformation) -> float:
    """AW₂² between the drifts smooth(x) − (x ≥ 0) + c for c = 1 and 1.5, with σ = 1.

    Newton's method runs on all paths at once, without the kernel's bracket.
    """
    rng, h, alpha = np.random.default_rng(0), 1 / STEPS, G.alphas[0]
    x, push, cost = np.zeros((2, PATHS)), np.array([[1.0], [1.5]]), np.zeros(PATHS)
    for _ in range(STEPS):
        dw, target = rng.normal(0, h**0.5, PATHS), None
        while True:
            g0, g1, g2, g3 = bump(x, G.c0)
            b, slope = smooth(x)
            b = b + push - (x >= 0)
            g, steepness = x + alpha * g0, 1 + alpha * g1
            target = g + steepness * dw if target is None else target
            step = (g - h * (b * steepness + alpha / 2 * g2) - target) / (
                steepness - h * (slope * steepness + alpha * (b * g2 + g3 / 2))
            )
            x = x - step
            if np.all(np.abs(step) <= TOLERANCE * (np.abs(x) + np.abs(target))):
                break
        cost += (x[1] - x[0]) ** 2
    return h * float(cost.mean())


def main() -> None:
    header("Drift", "Kernel, s", "NumPy, s", "Ratio", "Cost relative to Euler")
    for growth, smooth in (("x^3", _cubic), ("exp(x)", _exponential)):
        mu = SDE(f"c - {growth} - (x >= 0)", "1", params={"c": 1})
        ours = partial(aw_distance, mu, mu.with_params(c=1.5), steps=STEPS, paths=PATHS)
        rival = partial(with_numpy, smooth, Transformation.of(mu))
        np.testing.assert_allclose(rival(), ours(scheme="transformed").cost, rtol=0.1)
        kernel, numpy, euler = warm(
            partial(ours, scheme="transformed"), rival, partial(ours, scheme="euler")
        )
        row(f"1 - {growth} - (x >= 0)", kernel, numpy, numpy / kernel, kernel / euler)

    header("Verdict at a new slider value", "Milliseconds")
    times = {}
    for family in FAMILIES.values():
        models = [
            shifted(family.model(), name, i / 997)
            for name in family.model().params
            for i in range(1, 9)
        ]
        times[family.title] = 1000 * statistics.median(
            once(partial(verdict, m, 1.0)) for m in models
        )
    row("Median family", statistics.median(times.values()))
    row(f"Slowest: {max(times, key=times.__getitem__)}", max(times.values()))
