"""Rare crossings of a barrier, which part two paths and may carry much of their cost."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from aw_core.analysis.barriers import climbs
from aw_core.arrays import Array
from aw_core.checks import MAX_PATHS
from aw_core.distance.statistics import GRID_SCRAMBLINGS
from aw_core.errors import AWError
from aw_core.models.cost import PowerCost
from aw_core.simulation.auto import choose
from aw_core.simulation.engine import Noise, batches
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.planning import Plan
from aw_core.simulation.shocks import Shocks
from aw_core.simulation.sobol import Sobol

# The nearer two models are, the fewer pairs part. So a trial spends its work on paths, and takes a
# grid that just follows a shock. With the least paths, a barrier must differ by a few per cent.
_WORK, _STEPS, _LEAST_PATHS = 2**21, 256, 1024
_FOR_GUESSES = 16  # Times the work, where most shocks go the wrong way or at the wrong time.
_USUAL, _PARTED = 0.99, 10  # A pair has parted if it costs this many times more than 99 in 100 do.


class Crossings(NamedTuple):
    """The pairs that part at a barrier, as a trial with shocks shows them."""

    share: float = 0.0
    """Of the cost."""
    chance: float = 1.0
    """That a plain path is one of those that carry that share."""
    plain_spread: float = 0.0
    """The standard deviation that they give the cost of one plain path."""
    shocked_spread: float = 0.0
    """The same for the weighted cost of one path of a run with shocks."""


def shocks_for(plan: Plan) -> Shocks:
    """For the barriers of a plan's models. A sweep has none unless its reference has a barrier."""
    pair = len(plan.runs) == 2
    runs = plan.runs if pair or climbs(plan.runs[0].dynamics) else []
    return Shocks(climb for run in runs for climb in climbs(run.dynamics))


def crossings(
    plan: Plan, shocks: Shocks, p: float, steps: int, paths: int = MAX_PATHS
) -> list[Crossings]:
    """For each run against the first, from a trial with no more work than `steps` × `paths`.

    Each figure is rough.
    """
    if shocks:
        sobol = Sobol(GRID_SCRAMBLINGS, widened=False, shocks=shocks)
        T = plan.runs[0].dynamics.horizon
        noise = Noise(T, *_trial_size(plan, shocks, steps, steps * paths), seed=0, sobol=sobol)
        # A shock may take a path where a formula or a scheme fails, and no plain path goes.
        with suppress(AWError), np.errstate(all="ignore"):
            trial = list(batches(plan.runs, noise, cost=PowerCost(p)))
            weights = np.hstack([batch.weights for batch in trial])
            costs = np.hstack([batch.costs for batch in trial])
            return [_parted(row, weights / weights.sum()) for row in costs]
    return [Crossings()] * len(plan.runs)


def _trial_size(plan: Plan, shocks: Shocks, steps: int, most_work: int) -> tuple[int, int]:
    """The steps and the paths of a trial, for a run on `steps` steps."""
    if steps > _STEPS and plan.runs[0].reason:  # A named scheme may need all its steps.
        steps = min(steps, max(choose(run.dynamics, _STEPS).steps for run in plan.runs))
    work = _WORK * (_FOR_GUESSES if any(climb.guessed for climb in shocks.climbs) else 1)
    wanted = max(work // max(steps, _STEPS), _LEAST_PATHS)
    return steps, min(wanted, max(most_work // steps, BLOCK))


def _parted(costs: Array, chances: Array) -> Crossings:
    order = costs.argsort()
    usual = costs[order[np.searchsorted(chances[order].cumsum(), _USUAL)]]
    parted = costs > _PARTED * usual
    mean = float(costs @ chances)
    shares = costs[parted] / mean
    if not (share := float(shares @ chances[parted])) > 0:
        return Crossings()
    plain = float(shares**2 @ chances[parted])
    shocked = len(costs) * float(shares**2 @ chances[parted] ** 2)
    return Crossings(share, share**2 / plain, mean * plain**0.5, mean * shocked**0.5)
