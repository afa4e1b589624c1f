"""The three grids on which a reward is solved, and the extrapolation from them."""

import math
import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np

from aw_core import checks
from aw_core.analysis.dynamics import Dynamics
from aw_core.analysis.timeline import divided
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.expression import Expr, evaluate
from aw_core.pde.stopping.chain import Chain
from aw_core.pde.stopping.moving_grid import envelopes, flow, over_too_soon
from aw_core.pde.stopping.rewards import constant_slope, lipschitz_constant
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


def checked_resolution(resolution: object) -> int:
    """A number of time steps that can be halved twice."""
    return checks.whole("resolution", resolution, *_RESOLUTIONS) // 4 * 4


def extrapolated(rough: float, coarse: float, fine: float) -> tuple[float, float, float]:
    """The limit without errors of orders 1 and 2, the last change, and the limit's own change.

    That is how far the limit of order 1 moved. It shows an erratic convergence.
    """
    last, before = fine - coarse, coarse - rough
    return fine + last + (2 * last - before) / 3, abs(last), abs(2 * last - before)


def is_too_faint(dynamics: Dynamics, paths: Array) -> bool:
    """Whether the pilot paths are as good as one. Refuses if absorption made them so."""
    size = np.abs(paths).max()
    if np.ptp(paths, axis=1).max() > _FAINTEST * size:
        return False
    noise = evaluate(dynamics.diffusion.expr, x=dynamics.model.x0, t=0.0)
    if abs(noise * math.sqrt(dynamics.horizon / len(paths))) > _CLEAR_NOISE * _FAINTEST * size:
        raise over_too_soon(dynamics)
    return True


def noiseless_paths(dynamics: Dynamics, resolution: int) -> Iterator[tuple[Array, Array]]:
    """The times and the states of a model without noise, on each grid."""
    exact = flow(dynamics)
    for parts in _REACHES:
        if exact:
            times = divided(dynamics.timeline.nodes(resolution), _NOISELESS_STEPS * parts)
            yield times, exact(times)
        else:
            steps = _NOISELESS_STEPS * parts * resolution
            with warnings.catch_warnings(action="ignore"):
                path = simulate(dynamics.model, T=dynamics.horizon, steps=steps, paths=1)[0]
            yield np.linspace(0, dynamics.horizon, steps + 1), path


def chains(
    dynamics: Dynamics, f: Expr, level: float, paths: Array, resolution: int, *, eager: bool = False
) -> list[Chain]:
    """The model on each grid, from the coarsest. `paths` are its pilot paths."""
    candidates = envelopes(dynamics, paths, eager=eager)
    slope, size = constant_slope(f), resolution // 4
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
            "The model's paths leave every grid that was tried, so the value would be "
            "wrong. This happens when a drift moves them far faster than their noise spreads them. "
            "Shorten the horizon T, start after that move, or set the noise to 0."
        )

    return [
        Chain(dynamics, envelope, level, divided(times, parts), cells * parts, widening * reach)
        for parts, reach in _REACHES.items()
    ]
