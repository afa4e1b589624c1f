"""Where a rule stops, sampled for a picture."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from aw_core.analysis.dynamics import dynamics_of
from aw_core.arrays import Array
from aw_core.pde.lattice import pilot
from aw_core.pde.stopping.solver import Stopping, advantage

_ACCRUED = np.linspace(-2, 2, 9)
"""Where the stopping regions are cut, in units of the integral's typical size."""

NOTHING_ACCRUED = len(_ACCRUED) // 2
"""The cut at which the integral is 0."""

_REGION_STATES, _REGION_TIMES = 61, 41
"""The grid on which a region is sampled. Its outline is interpolated, so this is smooth enough."""

_REGION_QUANTILES = (0.005, 0.995)
"""The regions are drawn over the states where paths spend all but 1% of their time."""

_REGION_STRIDE = 4
"""Pilot paths change little between times, so only every so many are looked at."""


@dataclass(frozen=True)
class Decisions:
    """The problem's solution for some models. The first axis of each array is the model."""

    values: Array
    errors: Array
    lipschitz: float | None
    times: Array
    x: Array
    accrued: Array
    """The values of the integral at which the regions are cut."""
    advantages: Array
    """(models, accrued, x, times): positive where it is best to stop."""


def regions_of(solved: Sequence[Stopping]) -> Decisions:
    """Sample the stopping regions of one problem under some models, where their paths go."""
    problem, models = solved[0]._problem, [found._problem.model for found in solved]
    paths = np.hstack([pilot(dynamics_of(m, problem.T))[::_REGION_STRIDE] for m in models])
    low, high = np.quantile(paths, _REGION_QUANTILES)
    margin = 0.0 if high > low else dynamics_of(problem.model, problem.T).scale
    x = np.linspace(low - margin, high + margin, _REGION_STATES)
    times = np.linspace(0, problem.T, _REGION_TIMES)
    accrued = _ACCRUED * problem.T * np.sqrt(np.mean((paths.mean(axis=0) - problem.level) ** 2))
    sampled = [advantage(found, times, x[:, None], accrued[:, None, None]) for found in solved]
    values, errors = np.transpose([(found.value, found.error) for found in solved])
    return Decisions(values, errors, solved[0].lipschitz, times, x, accrued, np.array(sampled))
