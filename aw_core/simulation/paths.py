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
from aw_core.progress import Progress, with_bar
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


@with_bar
def simulate(
    model: SDE,
    *,
    T: float = 1.0,
    steps: int = 256,
    paths: int = 20,
    seed: int = 0,
    scheme: str = "auto",
    progress: Progress = None,
) -> Array:
    """Simulate paths of a model.

        dX = drift(t, X) dt + diffusion(t, X) dW

    Path i has the same noise here as in `aw_distance` on the same grid and seed. If "auto" must
    refine the grid, it warns, and returns the refined paths at the times that were asked for.

    Parameters
    ----------
    model : SDE
        The model of X.
    T : float, default 1
        The horizon.
    steps : int, default 256
        The number of time steps.
    paths : int, default 20
        The number of paths.
    seed : int, default 0
        The same seed gives the same result.
    scheme : str, default "auto"
        The rule for a time step, such as "euler". "auto" picks one for each model, and may add
        steps.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    numpy.ndarray
        Of shape (paths, steps + 1): the states at the times 0, T/steps, …, T.

    Examples
    --------
    >>> from aw_core import SDE, simulate
    >>> simulate(SDE("1", "0"), steps=4, paths=1).tolist()
    [[0.0, 0.25, 0.5, 0.75, 1.0]]
    """
    paths, seed = checks.whole("paths", paths, 1, checks.MAX_PATHS), checks.seed(seed)
    plan = make_plan([model], T, steps, scheme, ["the model"])
    if paths * (plan.requested + 1) > MAX_VALUES:
        raise AWError(
            f"{paths:,} paths of {plan.requested:,} steps are more than the {MAX_VALUES:,} values "
            "that simulate returns. Ask for fewer; aw_distance stores no paths."
        )
    if plan.steps != plan.requested or plan.runs[0].steps_needed > TOO_FEW * plan.steps:
        warnings.warn(" ".join(plan.notes(0)), stacklevel=3)  # Past `with_bar`.
    marks = range(0, plan.steps + 1, plan.steps // plan.requested)
    drawn = sample_paths(plan, paths, seed, marks=marks, progress=progress)
    return np.ascontiguousarray(drawn.paths[0])
