"""What the transformation G does to a model, sampled for pictures."""

from dataclasses import dataclass

import numpy as np

from aw_core.analysis.dynamics import dynamics_of
from aw_core.analysis.intervals import Interval
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.paths import sample_paths
from aw_core.simulation.planning import REFERENCE, make_plan
from aw_core.simulation.schemes import AUTO, SCHEMES
from aw_core.simulation.transformation import (
    Transformation,
    constants,
    derivatives,
    transformation_for,
)

SHARES = tuple(i / 20 for i in range(21))
"""The shares of G that a slider can apply."""

_BUMP_POINTS, _WINDOW_POINTS = 201, 101
"""The points of G alone: across its bump, where it bends, and across the window."""

_NEAR_POINTS, _ACROSS_POINTS = 161, 41
"""The same for a model's coefficients. They are fewer, as each of `SHARES` has its own."""

_BESIDE_JUMP = 1e-8
"""A jump's two limits are sampled this share of the bump's radius away: far less than a pixel."""

_SHOWN_RADII = 1.6
"""A window reaches this many radii c₀ from a jump, to show that G leaves the rest alone."""

_MOST_DEVIATIONS = 1e3
"""But no more than this many σ√T: a tiny jump has a vast radius, of which paths see nothing."""

_PATH_STEPS, _CANDIDATE_PATHS = 1024, 32
"""Enough steps to see a path cross a bump, and enough paths that one of them lingers there."""


@dataclass(frozen=True)
class Bump:
    """G for one jump and any constants, as in Figure 2."""

    x: Array
    """States, with NaN at the jump."""
    values: Array
    """(3, states): G, G′ and G″."""

    @property
    def falls(self) -> Array:
        """The states where G does not increase, with NaN for the others."""
        return np.where(self.values[1] <= 0, self.x, np.nan)


def single_bump(xi: float, alpha: float, c0: float, window: Interval) -> Bump:
    """Sample G across a window."""
    inner = np.linspace(xi - c0, xi + c0, _BUMP_POINTS)
    x = _broken_at((xi,), np.concatenate([np.linspace(*window, _WINDOW_POINTS), inner]), c0)
    return Bump(x, derivatives(x, (xi,), (alpha,), c0)[:3])


def _broken_at(jumps: tuple[float, ...], states: Array, width: float) -> Array:
    """The states in order, with NaN at each jump and a state close to either side of it."""
    gap = max(_BESIDE_JUMP * width, 4 * float(np.spacing(np.abs(jumps).max())))
    clear = np.abs(np.subtract.outer(states, jumps)).min(axis=1) > gap
    x = np.unique([*states[clear], *np.add.outer(jumps, [-gap, 0.0, gap]).ravel()])
    return np.where(np.isin(x, jumps), np.nan, x)


@dataclass(frozen=True)
class Transformed:
    """A model's coefficients near its jumps, as the weights α go from 0 to their full size."""

    z: Array
    """(shares, states): the transformed states, for each of `SHARES`. NaN marks a jump."""
    drift: Array
    diffusion: Array
    times: Array
    path: Array
    """One path of X, chosen among the first for the time that it spends near a jump."""
    moved_path: Array
    """G(X) along that path."""
    jumps: tuple[float, ...]
    c0: float
    L: float
    """The one-sided Lipschitz constant of the transformed drift; infinite if it has none."""
    least_steps: int | None


def transformed(
    model: SDE, T: float, seed: int, progress: Progress = None, *, G: Transformation | None = None
) -> Transformed:
    """Apply G to a model that has a jump."""
    dynamics = dynamics_of(model, T)
    G = G or transformation_for(dynamics)
    if not G.jumps:
        raise AWError("The model's paths never reach a jump of its drift. Choose another start.")
    noise_at_jumps = np.abs(evaluate(dynamics.diffusion.expr, x=G.jumps)).max()
    reach = min(_SHOWN_RADII * G.c0, _MOST_DEVIATIONS * float(noise_at_jumps) * T**0.5)
    across = np.linspace(G.jumps[0] - reach, G.jumps[-1] + reach, _ACROSS_POINTS)
    near = [np.linspace(xi - reach, xi + reach, _NEAR_POINTS) for xi in G.jumps]
    x = _broken_at(G.jumps, np.concatenate([across, *near]), reach)
    b, sigma = evaluate(dynamics.drift.expr, x=x), np.abs(evaluate(dynamics.diffusion.expr, x=x))
    z, g1, g2, _ = np.stack(
        [derivatives(x, G.jumps, tuple(s * a for a in G.alphas), G.c0) for s in SHARES], axis=1
    )
    with np.errstate(all="ignore"):
        drift, diffusion = b * g1 + sigma**2 * g2 / 2, sigma * g1

    plan = make_plan([model], T, _PATH_STEPS, AUTO, [REFERENCE])
    times, (paths,), _ = sample_paths(
        plan, _CANDIDATE_PATHS, seed, most_steps=_PATH_STEPS, progress=progress
    )
    path = paths[:, np.abs(G(paths) - paths).sum(axis=0).argmax()].copy()

    L = constants(dynamics, True).one_sided
    least = SCHEMES["transformed"].least_steps(dynamics) if np.isfinite(L) else None
    return Transformed(z, drift, diffusion, times, path, G(path), G.jumps, G.c0, L, least)
