"""Theorem 8.1: the distance bounds how far a stopping value can move."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aw_core.analysis.dynamics import dynamics_of
from aw_core.arrays import Array
from aw_core.distance.estimate import Settings
from aw_core.errors import AWError
from aw_core.fitting.region import Region
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import SDE, shifted
from aw_core.pde.lattice import pilot
from aw_core.pde.stopping.regions import (
    Decisions,
    regions_of,
)
from aw_core.pde.stopping.rewards import reward
from aw_core.pde.stopping.solver import Stopping, optimal_stopping
from aw_core.progress import Progress, part, report
from aw_core.simulation.planning import REFERENCE
from aw_ui.explore.numbers import curve

_RESOLUTION = 128
"""A curve needs a solution for each of its points, so the grid is coarse. Its error is drawn."""


_LEVEL_STRIDE = 8
"""Pilot paths change little between times, so quantiles are taken at only every so many."""

_FINEST_LEVEL = 1e-12
"""Without any spread, the level is rounded to this share of the states, just above rounding."""

_CURVE_PARTS = 9
"""For the progress bar: the distances take about as long as one of a curve's nine solutions."""


class Problem(NamedTuple):
    """The arguments of `optimal_stopping` other than the model."""

    payoff: str
    sense: str
    level: float
    T: float

    def solve(self, model: SDE, progress: Progress = None) -> Stopping:
        return optimal_stopping(model, **self._asdict(), resolution=_RESOLUTION, progress=progress)


def typical_level(model: SDE, T: float) -> float:
    """A round number K near the model's mean. X − K changes sign, so stopping matters."""
    paths = pilot(dynamics_of(model, T), REFERENCE)
    spread = float(np.ptp(np.quantile(paths[::_LEVEL_STRIDE], [0.25, 0.75])))
    precision = spread / 2 or _FINEST_LEVEL * float(np.abs(paths).max()) or 1.0
    return round(float(paths.mean()), -math.floor(math.log10(precision))) + 0.0


def bound_constant(lipschitz: float, p: float, T: float) -> float:
    """C_L in |v(μ) − v(ν)| ≤ C_L·AW_p."""
    return float(lipschitz * T ** (1 - 1 / p))


def decisions(mu: SDE, nu: SDE, problem: Problem, progress: Progress = None) -> Decisions:
    """Solve for both models, and sample their stopping regions where their paths go."""
    both = [problem.solve(model, part(progress, i, 2)) for i, model in enumerate((mu, nu))]
    return regions_of(both)


@dataclass(frozen=True)
class ValueCurve:
    """The stopping value along shifts of one parameter, with the distances that bound it."""

    name: str
    shifts: Array
    values: Array
    errors: Array
    distances: dict[float, Array]
    """AW_p at each shift, for p = 1 and for the p of the settings."""


def value_curve(
    mu: SDE,
    name: str,
    shifts: tuple[float, ...],
    problem: Problem,
    settings: Settings,
    progress: Progress = None,
) -> ValueCurve:
    """Solve the problem at each shift. Those at which the model is invalid are left out."""
    orders = sorted({1.0, settings.p})
    curves = [
        dict(
            curve(mu, name, shifts, replace(settings, p=p), part(progress, 0, _CURVE_PARTS)).points
        )
        for p in orders
    ]
    rows = []
    for index, shift in enumerate(shifts):
        report(progress, index / len(shifts))
        with suppress(AWError):
            if all(shift in points for points in curves):
                value, error = _value_and_error(shifted(mu, name, shift), problem)
                rows.append([shift, value, error, *(c[shift].distance for c in curves)])
    kept, values, errors, *gaps = np.reshape(rows, (-1, 3 + len(orders))).T
    return ValueCurve(name, kept, values, errors, dict(zip(orders, gaps, strict=True)))


class Band(NamedTuple):
    """Where the true model's stopping value lies, if that model is within `radius` in AW_1."""

    low: float
    high: float
    radius: float


def band_from_data(region: Region, problem: Problem) -> Band:
    """Theorem 8.1 with a fit's radius, widened by the grid's error. p = 1 is the tightest."""
    found = problem.solve(region.model)
    if found.lipschitz is None:
        raise AWError("It needs a reward that is Lipschitz.")
    radius = _first_order_radius(region, problem.T)
    reach = bound_constant(found.lipschitz, 1.0, problem.T) * radius + found.error
    # Stopping at once gives f(0) under every model, so no optimum is worse than that.
    at_once = float(evaluate(reward(problem.payoff), x=0.0))
    limits = (at_once, np.inf) if problem.sense == "max" else (-np.inf, at_once)
    low, high = np.clip([found.value - reach, found.value + reach], *limits).tolist()
    return Band(low, high, radius)


@lru_cache(maxsize=128)
def _first_order_radius(region: Region, T: float) -> float:
    """Remembered, since it is the same for every reward."""
    return region.radius(T, 1.0)


@lru_cache(maxsize=512)
def _value_and_error(model: SDE, problem: Problem) -> tuple[float, float]:
    """Remembered, since a move of the perturbation changes only one point of its curve."""
    found = problem.solve(model)
    return found.value, found.error
