"""Solve the stopping problem on three grids, and extrapolate."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aw_core import checks
from aw_core.analysis.dynamics import Dynamics, dynamics_of
from aw_core.analysis.timeline import divided
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.expression import Expr, call, evaluate
from aw_core.models.sde import SDE, require_model
from aw_core.pde.lattice import pilot
from aw_core.pde.stopping import induction
from aw_core.pde.stopping.chain import Chain
from aw_core.pde.stopping.induction import Solution
from aw_core.pde.stopping.moving_grid import envelopes, flow, over_too_soon
from aw_core.pde.stopping.rewards import constant_slope, lipschitz_constant, reward, rewards_at
from aw_core.progress import Progress
from aw_core.simulation.paths import simulate

_REACHES = {1: 1.6, 2: 1.8, 4: 2.0}
"""For each refinement, how many times as far as the pilot paths its grid goes."""
_WIDENINGS = (1, 2, 4, 8, 16)
"""Factors on those reaches. They are tried in turn, until the chain stays inside its grid."""
_LEAK = 1e-4
"""The most weight that an end of the coarsest grid may hold."""
_RESOLUTIONS = 32, 1024
"""With less, the coarsest grid has under four cells. The work grows as the cube of this."""
_RELAXATIONS = 16
"""For each so many relaxation times in the horizon, the time steps are taken once more."""
_LINEAR_STEPS, _NONLINEAR_STEPS = (4, 64), (1, 12)
"""The fewest and the most multiples of those steps. The integral's grid makes each step dear."""
_NOISELESS_STEPS = 16
"""One path is cheap, so it gets this many times the steps."""
_FAINTEST = 1e-10
"""Noise below this share of the state is lost to rounding on a grid."""
_CLEAR_NOISE = 1e4
"""A first shock this many times the faintest would have shown, had the paths not been absorbed."""
_LEAST_ERROR = 1e-8
"""The share of the gain from waiting that is left to rounding, even where all grids agree."""


@dataclass(frozen=True, eq=False)
class Stopping:
    """The solution of a stopping problem."""

    value: float
    error: float
    """How far a finer and wider grid moved the value. The true error is usually less."""
    lipschitz: float | None
    """Lip(f), for Theorem 8.1. None if the payoff is not shown to be Lipschitz."""
    _solution: Solution = field(repr=False)

    def rule(self, t: ArrayLike, x: ArrayLike, a: ArrayLike) -> NDArray[np.bool_]:
        """Whether to stop at time t, in state x, with integral a. In a tie it goes on, until T."""
        over: NDArray[np.bool_] = np.asarray(t) >= self._solution.layout.times[-1]
        return over | (advantage(self, t, x, a) > 0)


def advantage(stopping: Stopping, t: ArrayLike, x: ArrayLike, a: ArrayLike) -> Array:
    """A number that is positive where stopping beats going on. Off the grid, that of its edge."""
    from scipy.ndimage import map_coordinates

    _, grid, times, kept, _ = stopping._solution
    t, x, a = np.broadcast_arrays(t, x, a)
    low, high, centre = (np.interp(t, grid.times, v) for v in (grid.low, grid.high, grid.centres))
    share = (grid.transform.forward(x) - low) / (high - low)
    axes = (t, times), (share, grid.places), (a - centre, grid.offsets)
    places = [np.interp(values.ravel(), nodes, np.arange(len(nodes))) for values, nodes in axes]
    gains: Array = map_coordinates(kept, places, order=1, mode="nearest").reshape(t.shape)
    return gains


def optimal_stopping(
    model: SDE,
    payoff: str = "a",
    *,
    T: float = 1.0,
    sense: str = "max",
    level: float = 0.0,
    resolution: int = 256,
    progress: Progress = None,
) -> Stopping:
    """The supremum ("max") or infimum ("min") of E f(a) over stopping times τ ≤ T.

    Here a = ∫₀^τ (X − level) ds, and f is the formula `payoff`. The problem is solved with
    at least `resolution` time steps and on two coarser grids, and the values are extrapolated.
    """
    dynamics = dynamics_of(require_model("The model", model), checks.positive("T", T))
    sign, level, f = checks.sense(sense), checks.real("level", level), reward(payoff)
    resolution = checks.whole("resolution", resolution, *_RESOLUTIONS) // 4 * 4
    gain, paths = call("*", float(sign), f), pilot(dynamics)
    at_once = float(rewards_at(gain, np.zeros(1))[0])
    if _is_too_faint(dynamics, paths):
        rough, coarse, fine = _without_noise(dynamics, gain, level, resolution)
    else:
        rough, coarse, fine = _with_noise(dynamics, gain, level, paths, resolution, progress)
    last, before = fine.value - coarse.value, coarse.value - rough.value
    rounding = _LEAST_ERROR * abs(fine.value - at_once)
    # The second term is how far the extrapolated value moved. It shows an erratic convergence.
    error = max(abs(last), abs(2 * last - before), fine.missed, rounding)
    if not math.isfinite(error + last + before):
        raise AWError("The stopping value overflows. Scale the payoff down, or shorten T.")
    # Stopping at once is always allowed, so the extrapolation must not fall under that.
    value = max(fine.value + last + (2 * last - before) / 3, at_once)
    return Stopping(sign * value + 0.0, error, lipschitz_constant(f), fine)


def _is_too_faint(dynamics: Dynamics, paths: Array) -> bool:
    """Whether the pilot paths are as good as one. Refuses if absorption made them so."""
    size = np.abs(paths).max()
    if np.ptp(paths, axis=1).max() > _FAINTEST * size:
        return False
    noise = evaluate(dynamics.diffusion.expr, x=dynamics.model.x0, t=0.0)
    if abs(noise * math.sqrt(dynamics.horizon / len(paths))) > _CLEAR_NOISE * _FAINTEST * size:
        raise over_too_soon(dynamics)
    return True


def _without_noise(
    dynamics: Dynamics, f: Expr, level: float, resolution: int
) -> Iterator[Solution]:
    exact = flow(dynamics)
    for parts in _REACHES:
        if exact:
            times = divided(dynamics.timeline.nodes(resolution), _NOISELESS_STEPS * parts)
            path = exact(times)
        else:
            steps = _NOISELESS_STEPS * parts * resolution
            times = np.linspace(0, dynamics.horizon, steps + 1)
            with warnings.catch_warnings(action="ignore"):
                path = simulate(dynamics.model, T=dynamics.horizon, steps=steps, paths=1)[0]
        yield induction.along_one_path(times, path - level, f)


def _with_noise(
    dynamics: Dynamics, f: Expr, level: float, paths: Array, resolution: int, progress: Progress
) -> Iterator[Solution]:
    candidates, slope, size = envelopes(dynamics, paths), constant_slope(f), resolution // 4
    # A linear reward needs no grid for the integral, and spends the saving on time and X.
    cells, multiples = (
        (size // 2, _NONLINEAR_STEPS) if slope is None else (3 * size // 2, _LINEAR_STEPS)
    )
    needed = candidates[0].relaxation_rate * dynamics.horizon
    if slope is None and lipschitz_constant(f) is None:
        # Such a reward feels the higher moments, which a heavy tail makes grow fast.
        needed = max(needed, (max(candidates[0].tilts) ** 2 / dynamics.horizon) ** 2)
    times = dynamics.timeline.nodes(size * round(np.clip(needed / _RELAXATIONS, *multiples)))

    for widening, envelope in product(_WIDENINGS, candidates):
        coarsest = Chain(dynamics, envelope, level, times, cells, widening * _REACHES[1])
        if coarsest.survey()[1] < _LEAK:
            break
    else:
        raise AWError(
            "The model's paths leave every grid that was tried, so the stopping value would be "
            "wrong. This happens when a drift moves them far faster than their noise spreads them. "
            "Shorten the horizon T, start after that move, or set the noise to 0."
        )

    for parts, reach in _REACHES.items():
        chain = Chain(
            dynamics, envelope, level, divided(times, parts), cells * parts, widening * reach
        )
        shown = progress if parts == max(_REACHES) else None
        if slope is None:
            accrued = induction.integrals(
                paths - level, np.linspace(0, dynamics.horizon, len(paths))
            )
            yield induction.with_any_reward(chain, f, accrued, shown)
        else:
            start = float(rewards_at(f, np.zeros(1))[0])
            yield induction.with_linear_reward(chain, start, slope, shown)
