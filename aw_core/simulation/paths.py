"""Sample paths of one model."""

import warnings

import numpy as np

from aw_core import checks
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.models.sde import SDE
from aw_core.simulation.engine import Noise, record
from aw_core.simulation.planning import make_plan

MAX_VALUES = 2**27


def simulate(
    model: SDE,
    *,
    T: float = 1.0,
    steps: int = 256,
    paths: int = 20,
    seed: int = 0,
    scheme: str = "auto",
) -> Array:
    """Paths of `model` at the times 0, T/steps, …, T, as an array (paths, steps + 1).

    Path i has the same noise here as in `aw_distance` on the same grid and seed. If `auto` must
    refine the grid, it warns, and returns the refined paths at the times that were asked for.
    """
    paths, seed = checks.whole("paths", paths, 1, checks.MAX_PATHS), checks.seed(seed)
    plan = make_plan([model], T, steps, scheme, ["the model"])
    if paths * (plan.requested + 1) > MAX_VALUES:
        raise AWError(
            f"{paths:,} paths of {plan.requested:,} steps are more than the {MAX_VALUES:,} values "
            "that simulate returns. Ask for fewer; aw_distance stores no paths."
        )
    if plan.steps != plan.requested or plan.runs[0].steps_needed > 2.01 * plan.steps:
        warnings.warn(" ".join(plan.notes(0)), stacklevel=2)
    marks = range(0, plan.steps + 1, plan.steps // plan.requested)
    states = record(plan.runs, Noise(float(T), plan.steps, paths, seed), marks)
    return np.ascontiguousarray(states[0].T)
