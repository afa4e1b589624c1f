"""Other couplings of two SDEs: correlated noises above the distance, and the marginals below it."""

from dataclasses import dataclass, replace

import numpy as np

from aw_core import checks
from aw_core.distance.moments import RunningStats
from aw_core.distance.settings import Settings
from aw_core.distance.synchronous import check_range, noise_for
from aw_core.models.cost import PowerCost
from aw_core.models.expression import Array
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.engine import batches, record, spread
from aw_core.simulation.planning import make_plan

CORRELATIONS = tuple(i / 10 for i in range(-10, 11))
_MARGINAL_TIMES, _MARGINAL_PATHS, _GROUPS = 256, 8192, 8


@dataclass(frozen=True)
class CostByCorrelation:
    """E ∫|X − X̄|^p dt for each of `CORRELATIONS` between the two Brownian motions."""

    p: float
    costs: Array
    stderrs: Array
    floor: float
    """∫ W_p^p(μ_t, ν_t) dt. No coupling at all costs less."""
    floor_stderr: float


def cost_by_correlation(
    mu: SDE, nu: SDE, settings: Settings, progress: Progress = None
) -> CostByCorrelation:
    """Drive `nu` with ρ·W + √(1 − ρ²)·W′, where W drives `mu`."""
    p, plan = (
        checks.order(settings.p),
        make_plan([mu, nu], settings.T, settings.steps, settings.scheme),
    )
    noise = noise_for(plan, settings.paths, settings.seed)
    runs = [plan.runs[0], *(replace(plan.runs[1], rho=rho) for rho in CORRELATIONS)]
    moments = RunningStats(len(runs))
    for batch in batches(runs, noise, cost=PowerCost(p), progress=progress):
        moments.add(batch.costs)
    check_range(plan, 1, noise, p, float((moments.mean + moments.stderr).max()))

    marks = spread(plan.steps, _MARGINAL_TIMES)
    states = record(plan.runs, replace(noise, paths=min(noise.paths, _MARGINAL_PATHS)), marks)

    def floor(sample: Array) -> float:
        # On the line, sorting both samples is their optimal coupling.
        x, y = np.sort(sample, axis=2)
        return float(np.trapezoid(PowerCost(p)(x, y).mean(axis=1), noise.h * np.array(marks)))

    groups = RunningStats(1)
    groups.add(
        np.array([[floor(g) for g in np.array_split(states, min(_GROUPS, noise.paths), axis=2)]])
    )
    return CostByCorrelation(
        p, moments.mean[1:], moments.stderr[1:], floor(states), float(groups.stderr[0])
    )


def correlated_paths(
    mu: SDE, nu: SDE, rho: float, settings: Settings, progress: Progress = None
) -> tuple[Array, Array]:
    """The times, and the first paths (2, paths, times) of `cost_by_correlation` at one ρ."""
    plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
    noise, marks = noise_for(plan, 2, settings.seed), spread(plan.steps, 256)
    states = record([plan.runs[0], replace(plan.runs[1], rho=rho)], noise, marks, progress)
    return noise.h * np.array(marks), states.transpose(0, 2, 1)
