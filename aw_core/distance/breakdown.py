"""The cost of a pair on one grid, broken down by time, or by the correlation of their noises."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aw_core import checks
from aw_core.arrays import Array
from aw_core.distance.estimate import Estimate, Settings
from aw_core.distance.statistics import RunningStats
from aw_core.distance.synchronous import check_range, estimates, noise_for
from aw_core.models.cost import PowerCost
from aw_core.progress import Progress
from aw_core.simulation.engine import Batch, batches, spread
from aw_core.simulation.paths import SampledPaths
from aw_core.simulation.planning import Plan


class CostByTime(NamedTuple):
    """What `aw_distance` gives, with what its run saw on the way."""

    estimate: Estimate
    running_cost: Array
    """(steps + 1,): E ∫₀ᵗ |X − X̄|^p ds after each step. It ends at the estimate's cost."""
    sample: SampledPaths


def by_time(
    plan: Plan, settings: Settings, kept_paths: int, most_steps: int, progress: Progress = None
) -> CostByTime:
    """Estimate the distance. The same run records a sample of equally likely paths."""
    p, marks = checks.order(settings.p), spread(plan.steps, most_steps)
    noise = noise_for(plan, settings.paths, settings.seed, sobol=settings.sobol)
    kept, weights, running_cost = [], [], np.zeros(plan.steps + 1)

    def observed() -> Iterator[Batch]:
        for batch in batches(
            plan.runs,
            noise,
            cost=PowerCost(p),
            marks=marks,
            keep=kept_paths,
            with_running=True,
            progress=progress,
        ):
            kept.append(batch.states)
            weights.append(batch.weights)
            running_cost[:] += batch.running_costs[1] / noise.paths
            yield batch

    (estimate,) = estimates(plan, noise, p, observed())
    states, weight = np.concatenate(kept, axis=2), np.concatenate(weights)
    if noise.sobol:
        # Each path is repeated as often as it counts. In order of weight, the rounding cancels.
        order = np.argsort(weight[: states.shape[2]])
        ends = np.cumsum(weight[order])
        picks = np.searchsorted(ends, (np.arange(len(ends)) + 0.5) * (ends[-1] / len(ends)))
        states = states[:, :, order[picks]]
    sample = SampledPaths(noise.h * np.array(marks), states, marks)
    return CostByTime(estimate, running_cost / weight.mean(), sample)


def by_correlation(
    plan: Plan, settings: Settings, rhos: Sequence[float], progress: Progress = None
) -> tuple[Array, Array]:
    """E ∫|X − X̄|^p dt at each correlation, all on one noise, and the standard errors."""
    p, noise = checks.order(settings.p), noise_for(plan, settings.paths, settings.seed)
    first, second = plan.runs
    runs = [first, *(replace(second, rho=rho) for rho in rhos)]
    costs = RunningStats(len(runs))
    for batch in batches(runs, noise, cost=PowerCost(p), progress=progress):
        costs.add(batch.costs)
    check_range(plan, 1, noise, p, float((costs.mean + costs.stderr).max()))
    return costs.mean[1:], costs.stderr[1:]
