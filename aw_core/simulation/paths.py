"""Sample paths: `simulate` for users, and `sample_paths` for every picture that shows some."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aw_core import checks
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.engine import Noise, record, spread
from aw_core.simulation.planning import TOO_FEW, Plan, make_plan

MAX_VALUES = 2**27
"""The most that `simulate` returns: a gigabyte."""

DRAWN_STEPS = 256
"""A chart is a few hundred pixels wide, and shows no more steps of a path than this."""


class SampledPaths(NamedTuple):
    """The states of some models at some times of their grid."""

    times: Array
    states: Array
    """(models, times, paths)."""
    marks: Sequence[int]
    """How many even steps lead to each time."""

    @property
    def paths(self) -> Array:
        """The states as (models, paths, times)."""
        return self.states.transpose(0, 2, 1)


def sample_paths(
    plan: Plan,
    paths: int,
    seed: int,
    *,
    most_steps: int = DRAWN_STEPS,
    marks: Sequence[int] | None = None,
    rho: float = 1.0,
    substeps: int = 1,
    progress: Progress = None,
) -> SampledPaths:
    """The first `paths` paths of a plan's models, on the noise that an estimate with `seed` uses.

    They are recorded after the steps in `marks`, or else at up to `most_steps` + 1 even times.
    `rho` is the correlation of the first model's noise with that of each other model. With
    `substeps`, each increment is a sum of those of a grid that many times as fine.
    """
    paths, seed = checks.whole("paths", paths, 1, checks.MAX_PATHS), checks.seed(seed)
    first, *others = plan.runs
    runs = [first, *(replace(run, rho=rho) for run in others)]
    noise = Noise(first.dynamics.horizon, plan.steps, paths, seed, substeps=substeps)
    marks = spread(plan.steps, most_steps) if marks is None else marks
    return SampledPaths(noise.h * np.array(marks), record(runs, noise, marks, progress), marks)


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
    if plan.steps != plan.requested or plan.runs[0].steps_needed > TOO_FEW * plan.steps:
        warnings.warn(" ".join(plan.notes(0)), stacklevel=2)
    marks = range(0, plan.steps + 1, plan.steps // plan.requested)
    return np.ascontiguousarray(sample_paths(plan, paths, seed, marks=marks).paths[0])
