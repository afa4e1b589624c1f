"""What the transformation G does to a model."""

from dataclasses import dataclass

import numpy as np

from aw_core.distance.settings import Settings
from aw_core.errors import AWError
from aw_core.models.analysis.intervals import Interval
from aw_core.models.dynamics import dynamics_of
from aw_core.models.expression import Array, evaluate
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.engine import Noise, record, spread
from aw_core.simulation.planning import REFERENCE, make_plan
from aw_core.simulation.schemes import SCHEMES
from aw_core.simulation.transformation import constants, derivatives, transformation_for

SHARES = tuple(i / 20 for i in range(21))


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
    inner = np.linspace(xi - c0, xi + c0, 201)
    x = _broken_at((xi,), np.concatenate([np.linspace(*window, 101), inner]), c0)
    return Bump(x, derivatives(x, (xi,), (alpha,), c0)[:3])


def _broken_at(jumps: tuple[float, ...], states: Array, width: float) -> Array:
    """The states in order, with NaN at each jump and a state close to either side of it."""
    gap = max(1e-8 * width, 4 * float(np.spacing(np.abs(jumps).max())))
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


def transformed(model: SDE, settings: Settings, progress: Progress = None) -> Transformed:
    """Apply G to a model that has a jump."""
    dynamics = dynamics_of(model, settings.T)
    G = transformation_for(dynamics)
    if not G.jumps:
        raise AWError("The model's paths never reach a jump of its drift. Choose another start.")
    # A tiny jump has a vast radius, of which paths see nothing.
    noise_at_jumps = np.abs(evaluate(dynamics.diffusion.expr, x=G.jumps)).max()
    reach = min(1.6 * G.c0, 1e3 * float(noise_at_jumps) * settings.T**0.5)
    across = np.linspace(G.jumps[0] - reach, G.jumps[-1] + reach, 41)
    near = [np.linspace(xi - reach, xi + reach, 161) for xi in G.jumps]
    x = _broken_at(G.jumps, np.concatenate([across, *near]), reach)
    b, sigma = evaluate(dynamics.drift.expr, x=x), np.abs(evaluate(dynamics.diffusion.expr, x=x))
    z, g1, g2, _ = np.stack(
        [derivatives(x, G.jumps, tuple(s * a for a in G.alphas), G.c0) for s in SHARES], axis=1
    )
    with np.errstate(all="ignore"):
        drift, diffusion = b * g1 + sigma**2 * g2 / 2, sigma * g1

    plan = make_plan([model], settings.T, 1024, "auto", [REFERENCE])
    marks = spread(plan.steps, 1024)
    noise = Noise(settings.T, plan.steps, 32, settings.seed)
    paths = record(plan.runs, noise, marks, progress)[0]
    path = paths[:, np.abs(G(paths) - paths).sum(axis=0).argmax()].copy()

    L = constants(dynamics, True).one_sided
    least = SCHEMES["transformed"].least_steps(dynamics) if np.isfinite(L) else None
    times = noise.h * np.array(marks)
    return Transformed(z, drift, diffusion, times, path, G(path), G.jumps, G.c0, L, least)
