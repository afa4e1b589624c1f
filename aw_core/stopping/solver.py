"""Solve the stopping problem by dynamic programming on a grid of time, X and its integral."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aw_core import checks
from aw_core.errors import AWError
from aw_core.models.dynamics import Dynamics, dynamics
from aw_core.models.expression import Array, Expr, call
from aw_core.models.sde import SDE, require_model
from aw_core.progress import Progress, report
from aw_core.simulation.lattice import Lattice, covering, is_noiseless, pilot, stretched
from aw_core.simulation.paths import simulate
from aw_core.stopping.rewards import lipschitz_constant, reward, rewards_at

_KEPT_TIMES = 64


class _Solution(NamedTuple):
    """The value on one grid, and the gain from stopping now over going on."""

    value: float
    times: Array
    x: Array
    centres: Array
    """At each of `times`, the mean of the integral. The grid of a moves with it."""
    offsets: Array
    gains: NDArray[np.float32]
    """(times, x, offsets), in units of the largest reward."""


@dataclass(frozen=True, eq=False)
class Stopping:
    """The solution of a stopping problem."""

    value: float
    error: float
    """How far the last refinement of the grid moved the value. The true error is usually less."""
    lipschitz: float | None
    """Lip(f), for Theorem 8.1. None if the payoff is not shown to be Lipschitz."""
    _solution: _Solution = field(repr=False)

    def rule(self, t: ArrayLike, x: ArrayLike, a: ArrayLike) -> NDArray[np.bool_]:
        """Whether to stop at time t, in state x, with integral a. In a tie it goes on, until T."""
        over: NDArray[np.bool_] = np.asarray(t) >= self._solution.times[-1]
        return over | (advantage(self, t, x, a) > 0)


def advantage(stopping: Stopping, t: ArrayLike, x: ArrayLike, a: ArrayLike) -> Array:
    """A number that is positive where stopping beats going on. Off the grid, that of its edge."""
    from scipy.ndimage import map_coordinates

    grid = stopping._solution
    t, x, a = np.broadcast_arrays(t, x, a)
    offset = a - np.interp(t, grid.times, grid.centres)
    axes = (t, grid.times[:-1]), (x, grid.x), (offset, grid.offsets)
    places = [np.interp(values.ravel(), nodes, np.arange(len(nodes))) for values, nodes in axes]
    gains: Array = map_coordinates(grid.gains, places, order=1, mode="nearest").reshape(t.shape)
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
    `resolution` time steps and on two coarser grids, and the values are extrapolated.
    """
    known = dynamics(require_model("The model", model), checks.positive("T", T))
    sign, level, f = checks.sense(sense), checks.real("level", level), reward(payoff)
    resolution = checks.whole("resolution", resolution, 32, 1024) // 4 * 4
    gain, paths = call("*", float(sign), f), pilot(known)
    sizes = resolution // 4, resolution // 2, resolution
    if is_noiseless(paths):
        rough, coarse, fine = (_along_one_path(known, gain, level, 64 * n) for n in sizes)
    else:
        rough, coarse, fine = (
            _on_grid(known, gain, level, paths, n, progress if n == resolution else None)
            for n in sizes
        )
    last, before = fine.value - coarse.value, coarse.value - rough.value
    # The second term is how far the extrapolated value moved. It shows an erratic convergence.
    error = max(abs(last), abs(2 * last - before))
    if not np.isfinite(error):
        raise AWError("The stopping value overflows. Scale the payoff down, or shorten T.")
    # Stopping at once is always allowed, so the extrapolation must not fall under that.
    value = max(fine.value + last, float(rewards_at(gain, np.zeros(1))[0]))
    return Stopping(sign * value + 0.0, error, lipschitz_constant(f), fine)


def _integrals(paths: Array, T: float) -> Array:
    """The running integral along the first axis, by the trapezoid rule."""
    sums: Array = (np.cumsum(paths, axis=0) - (paths[0] + paths) / 2) * T / (len(paths) - 1)
    return sums


def _along_one_path(known: Dynamics, f: Expr, level: float, steps: int) -> _Solution:
    """Without noise the future is known: stop where the reward is highest."""
    path = simulate(known.model, T=known.horizon, steps=steps, paths=1)[0]
    a = _integrals(path - level, known.horizon)
    rewards = rewards_at(f, a)
    best = np.maximum.accumulate(rewards[::-1])[::-1]
    gains = np.sign(rewards[:-1] - best[1:]).astype(np.float32)[:, None, None]
    times = np.linspace(0, known.horizon, steps + 1)
    return _Solution(float(best[0]), times, path[:1], a, np.zeros(1), gains)


def _on_grid(
    known: Dynamics, f: Expr, level: float, paths: Array, steps: int, progress: Progress
) -> _Solution:
    T, h, cells = known.horizon, known.horizon / steps, 5 * steps // 8
    lattice, times = Lattice(known, covering(known, paths, cells)), np.linspace(0, T, steps + 1)
    integrals = _integrals(paths - level, T)
    mean = integrals.mean(axis=1)
    centres = np.interp(times, np.linspace(0, T, len(mean)), mean)
    spread = integrals - mean[:, None]
    reach = 1e-9 * np.abs(mean).max() + 1e-300
    low, high, width = (
        1.5 * spread.min() - reach,
        1.5 * spread.max() + reach,
        spread.std() / 2 + reach,
    )
    offsets = stretched(low, 0.0, high, 0.0, width, cells)

    values = np.tile(rewards_at(f, centres[-1] + offsets), (len(lattice.nodes), 1))
    unit, every = np.abs(values).max() or 1.0, max(1, steps // _KEPT_TIMES)
    gains = []
    for k in reversed(range(steps)):
        report(progress, 1 - k / steps)
        # Over a step the integral grows by h·X, and its grid moves on with the mean.
        growth = h * (lattice.nodes - level) - (centres[k + 1] - centres[k])
        waiting = lattice.backward(_shifted(values, offsets, growth), times[k], h)
        now = rewards_at(f, centres[k] + offsets)
        values = np.maximum(now, waiting)
        if k % every == 0:
            gains.append(np.clip((now - waiting) / unit - 1e-11, -1e30, 1e30).astype(np.float32))

    start = np.searchsorted(lattice.nodes, known.model.x0), np.searchsorted(offsets, 0.0)
    kept = [*range(0, steps, every), steps]
    return _Solution(
        float(values[start]),
        times[kept],
        lattice.nodes,
        centres[kept],
        offsets,
        np.array(gains[::-1]),
    )


def _shifted(values: Array, nodes: Array, shifts: Array) -> Array:
    """Row i of `values` at nodes + shifts[i], by cubic interpolation that never overshoots.

    Linear interpolation would blur the values a little at each of the many steps.
    """
    targets = nodes + shifts[:, None]
    cell = np.clip(np.searchsorted(nodes, targets) - 1, 0, len(nodes) - 2)
    width = np.diff(nodes)[cell]
    s = (targets - nodes[cell]) / width
    flat = cell + len(nodes) * np.arange(len(values))[:, None]
    slopes = np.gradient(values, nodes, axis=1)
    left, rise = values.take(flat), values.take(flat + 1) - values.take(flat)
    inside = np.clip(s, 0, 1)
    bulge = (1 - inside) * (width * slopes.take(flat) - rise) - inside * (
        width * slopes.take(flat + 1) - rise
    )
    cubic = np.clip(
        inside * (rise + (1 - inside) * bulge), np.minimum(rise, 0), np.maximum(rise, 0)
    )
    result: Array = left + cubic + (s - inside) * rise
    return result
