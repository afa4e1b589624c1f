"""Where the grid of X lies at each time, and the path without noise that it may follow.

It is laid out in the Lamperti coordinate y, where tails are about Gaussian however heavy they are
in x. If the law travels or spreads much further than it is wide, the grid moves with it.
"""

import os
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import cast

import numpy as np

from aw_core.analysis.dynamics import Dynamics
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import evaluate
from aw_core.pde.lamperti import Lamperti, lamperti
from aw_core.pde.lattice import stretched

Path = Callable[[Array], Array]
"""A state for each of some times."""

_LSODA_LOCKS: dict[int, threading.Lock] = {}
"""Before SciPy 1.17, LSODA solves one problem at a time. Each process has its own lock, since a
fork may copy one that is held."""
_FLOW_CELLS, _STEPS_PER_CELL = 64, 40
"""The flow's steps are no longer than the timeline's cells, so that none passes over a pulse. If it
takes this many to a cell, it is chattering along a jump."""
_FLOW_RTOL, _FLOW_ATOL = 1e-9, 1e-12
"""Far below any grid's error. The second is a share of the model's scale."""

_SPREAD_PATHS, _FORMULA_PATHS, _STRIDE = 1024, 128, 8
"""To save time, the spread is read on so many pilot paths, and formulas on fewer. The middle of a
grid at rest comes from one time in `_STRIDE`."""
_WINDOW = 33
"""The pilot's times over which its spread is smoothed: an eighth of the horizon."""
_NO_SPREAD = 1e-9
"""A spread under this share of the largest is rounding: the noise has not begun, or is over."""
_WORTH_MOVING = 6
"""A grid moves if the law travels this many widths, or if that makes it so many times finer."""
_EVEN_WIDTHS = 1.5
"""Nodes are about even within so many widths of the centre, where most of the law lies."""
_AT_END = 1e-7
"""A start within this share of the grid from an end is moved onto it, to leave no sliver."""
_PROBES = 65
"""The even states, across the pilot's range, at which a stretch without noise is looked for."""
_FLOOR_PARTS = 4
"""The floor on σ is its typical size over this, so that it hardly shows where there is noise."""
_STEEPEST = 2
"""σ/|x| counts as at most this over √T, unless it is larger at the start."""
_TILT_PARTS = 8
"""Slopes in y are taken over one in so many parts of √T: local, yet wider than the table's gaps."""


@dataclass(frozen=True)
class Envelope:
    """At time t, the pilot paths lie between `below` and `above` widths from a centre, in y."""

    transform: Lamperti
    centre: Path
    """In x."""
    times: Array
    widths: Array
    below: float
    above: float
    tilts: tuple[float, float]
    """How much further out in y, below and above, lie the rare paths that carry the moments."""
    moving: bool
    relaxation_rate: float
    """The rate at which paths forget their past or grow. A time step must be short against it."""

    def ends(self, t: Array, reach: float) -> tuple[Array, Array]:
        """The lowest and highest y of a grid that goes `reach` times as far as the pilot."""
        centre = self.transform.forward(self.centre(t))
        width = np.interp(t, self.times, self.widths)
        tilted = reach * (width / self.widths.max())
        low = centre - reach * self.below * width - tilted * self.tilts[0]
        high = centre + reach * self.above * width + tilted * self.tilts[1]
        return np.maximum(low, self.transform.y[0]), np.minimum(high, self.transform.y[-1])

    def places(self, cells: int, reach: float) -> tuple[Array, int]:
        """The nodes as shares of the way between the ends, and the index of the start."""
        (low, last_low), (high, last_high) = self.ends(self.times[[0, -1]], reach)
        start = -low / (high - low)
        start = float(np.round(start)) if min(start, 1 - start) < _AT_END else start
        centre = self.transform.forward(self.centre(self.times[-1:]))[0]
        bulk = (centre - last_low) / (last_high - last_low)
        width = _EVEN_WIDTHS * self.widths[-1] / (last_high - last_low)
        places = stretched(0.0, start, 1.0, bulk, width, cells)
        return places, int(np.searchsorted(places, start))


def envelopes(dynamics: Dynamics, paths: Array, *, eager: bool = False) -> list[Envelope]:
    """Envelopes of pilot paths that are not all the same, with the most promising first.

    An `eager` grid moves as soon as the law travels its own width. That suits a smooth value, which
    has no stopping boundary to drag across the nodes.
    """
    times = np.linspace(0, dynamics.horizon, len(paths))
    transform = lamperti(dynamics, _floor(dynamics, times, paths), _steepest(dynamics))
    y = transform.forward(paths[:, :_SPREAD_PATHS])
    # A path on an edge says little of the spread: in y, the edge may be ever so far away.
    inside = np.r_[0.0, y[(y > transform.y[0]) & (y < transform.y[-1])]]
    y = np.clip(y, inside.min() - np.ptp(inside), inside.max() + np.ptp(inside))
    if not y.std(axis=1).any():
        raise over_too_soon(dynamics)
    mean, widths = y.mean(axis=1), _smoothed(y.std(axis=1))
    scores = (y - mean[:, None]) / widths[:, None]

    rate = _relaxation_rate(dynamics, times, paths, widths)
    tilts = _tilt(dynamics, transform, y.min(), -1), _tilt(dynamics, transform, y.max(), 1)
    make = partial(Envelope, transform, tilts=tilts, relaxation_rate=rate)

    exact = None if dynamics.drift.timeless else flow(dynamics)
    unseen = _unseen(dynamics, transform, exact, times) if exact else np.zeros(1)
    low, high = y.min() + unseen.min(), y.max() + unseen.max()
    travels = max(np.ptp(mean) / (1 if eager else _WORTH_MOVING), np.ptp(unseen)) > widths.max()
    if not travels and high - low < _WORTH_MOVING * np.ptp(scores) * widths.min():
        middle, width = float(np.median(y[::_STRIDE])), float(y[::_STRIDE].std())
        rest = partial(np.full_like, fill_value=transform.inverse(middle))
        below, above = max((middle - low) / width, 1), max((high - middle) / width, 1)
        return [make(rest, times[[0, -1]], np.full(2, width), below, above, moving=False)]

    def around(centre: Path) -> Envelope:
        lead = np.clip((mean - transform.forward(centre(times))) / widths / 2, -1, 1)
        below, above = max(-scores.min() - lead.min(), 1), max(scores.max() + lead.max(), 1)
        return make(centre, times, widths, below, above, moving=True)

    # The pilot's own steps may err by more than a faint noise, so the flow is the better guide.
    average = cast(Path, partial(np.interp, xp=times, fp=transform.inverse(mean)))
    exact = flow(dynamics) if dynamics.drift.timeless else exact
    return [around(centre) for centre in (exact, average) if centre]


def flow(dynamics: Dynamics) -> Path | None:
    """The solution of x′ = b(t, x). None if it cannot be followed, as along a jump of the drift."""
    from scipy.integrate import LSODA, DenseOutput, OdeSolution

    def drift(t: float, x: Array) -> Array:
        return evaluate(dynamics.drift.expr, x=np.clip(x, *dynamics.states), t=t)

    nodes = dynamics.timeline.nodes(_FLOW_CELLS)
    longest = np.inf if dynamics.drift.timeless else np.diff(nodes).max()
    ends = np.union1d([0.0, dynamics.horizon], dynamics.timeline.switches)
    state, times = np.array([dynamics.model.x0]), [0.0]
    pieces: list[DenseOutput] = []
    atol = _FLOW_ATOL * min(dynamics.scale, abs(dynamics.model.x0) or dynamics.scale)
    with _LSODA_LOCKS.setdefault(os.getpid(), threading.Lock()):
        for start, end in pairwise(ends):
            solver = LSODA(drift, start, state, end, max_step=longest, rtol=_FLOW_RTOL, atol=atol)
            while solver.status == "running":
                with warnings.catch_warnings(action="ignore"):
                    solver.step()
                stuck = solver.status == "failed" or len(pieces) > _STEPS_PER_CELL * len(nodes)
                if stuck or not np.isfinite(solver.y).all():
                    return None
                if solver.t > times[-1]:
                    times.append(solver.t)
                    pieces.append(solver.dense_output())
            state = solver.y
    solution = OdeSolution(times, pieces)
    return lambda t: np.clip(solution(t)[0], *dynamics.states)


def over_too_soon(dynamics: Dynamics) -> AWError:
    """The refusal of a model whose noise has come and gone before the pilot's second time."""
    return AWError(
        f"The paths are absorbed within a tiny share of T = {dynamics.horizon:g}, too soon for the "
        "grid to follow them. Shorten the horizon T."
    )


def _relaxation_rate(dynamics: Dynamics, times: Array, paths: Array, widths: Array) -> float:
    """The typical |b′|, or the rate of the Ornstein–Uhlenbeck process that is as narrow in y."""
    slopes = evaluate(
        derivative(dynamics.drift.expr), x=paths[:, :_FORMULA_PATHS], t=times[:, None]
    )
    typical = np.median(np.nan_to_num(np.abs(slopes)), axis=1).mean()
    return float(max(typical, 0.5 / np.median(widths) ** 2))


def _smoothed(spread: Array) -> Array:
    """Widths that are never zero, and open before the paths spread."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    widths = maximum_filter1d(spread, _WINDOW, mode="nearest")
    widths = np.maximum(widths, widths[widths > _NO_SPREAD * widths.max()].min())
    smooth: Array = np.exp(uniform_filter1d(np.log(widths), _WINDOW // 2, mode="nearest"))
    return smooth


def _unseen(dynamics: Dynamics, transform: Lamperti, path: Path, times: Array) -> Array:
    """What a path does in y between the pilot's times, which may step over a pulse or a cycle."""
    fine = dynamics.timeline.nodes(len(times) - 1)
    return transform.forward(path(fine)) - np.interp(fine, times, transform.forward(path(times)))


def _floor(dynamics: Dynamics, times: Array, paths: Array) -> float:
    """A least σ for the transform if paths start at, or pass through, a state without noise."""
    noise = evaluate(dynamics.diffusion.expr, x=paths[:, :_FORMULA_PATHS], t=times[:, None])
    low, high, x0 = paths.min(), paths.max(), dynamics.model.x0
    probes = np.r_[x0, np.linspace(low, high, _PROBES)[1:-1]]
    silent = (evaluate(dynamics.diffusion.expr, x=probes, t=times[:, None]) == 0).all(axis=0).any()
    crossed = any(
        low < x < high and dynamics.diffusion.vanishes_at(x) for x in dynamics.diffusion.roots
    )
    if not (silent or crossed):
        return 0.0
    floor = np.sqrt(np.nanmean(noise**2)) / _FLOOR_PARTS
    return float(floor or paths.std(axis=1).max() / dynamics.horizon**0.5)


def _steepest(dynamics: Dynamics) -> float:
    """A bound on σ/|x| for the transform, so that neighbouring cells are of like size."""
    if dynamics.diffusion.linear_growth(dynamics.states) is not False:
        return np.inf
    at_start = np.abs(dynamics.sample(dynamics.diffusion.expr, np.array(dynamics.model.x0))).max()
    return float(max(at_start / dynamics.extent, _STEEPEST / dynamics.horizon**0.5))


def _tilt(dynamics: Dynamics, transform: Lamperti, y: float, side: int) -> float:
    """Weighting paths by |X| adds σ′ to the drift of y: how far that moves y outwards from here."""
    T = dynamics.horizon
    step = side * min(T**0.5, abs(y)) / _TILT_PARTS
    x = transform.inverse(y + step * np.arange(-2.0, 1.0))
    with np.errstate(all="ignore"):
        noise = np.diff(x) / step
        drift = dynamics.sample(dynamics.drift.expr, (x[:-1] + x[1:]) / 2).mean(axis=0) / noise
        push, pull = np.log(noise[1] / noise[0]) / abs(step), (drift[0] - drift[1]) / step
        tilt = push / (1 / T + max(pull, 0))
    return float(tilt) if 0 < tilt < np.inf else 0.0
