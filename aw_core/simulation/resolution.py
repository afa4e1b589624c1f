"""How fine a grid a run needs, judged by the rates that a few trial paths meet."""

import math
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from aw_core.analysis.canonical import polynomial
from aw_core.analysis.dynamics import Dynamics, edges
from aw_core.analysis.timeline import Timeline
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import Expr, evaluate, has_switch, names, value_at
from aw_core.simulation.engine import Noise, record
from aw_core.simulation.runs import ModelRun

# The trial: as small as still finds where most paths go, since a slider waits for it.
_CELLS, _PATHS, _TRIAL_STEPS = 64, 64, 256
_MOST_STATES, _LEAST_PATHS = 2**18, 4  # With many times to look at, fewer paths are looked at.

_OF_PATHS, _OF_TIME = 0.9, 0.75  # The even steps serve these shares, so no rare path sets them.
_MOST_IN_CELL, _MOST_IN_BURSTS = 1024, 2**15  # The steps that can be afforded for brief needs.

# The product of step and rate at which a cost is off by about 2%.
_FIRST_ORDER, _CURVED, _LINEAR = 0.04, 0.08, 0.25
_ACROSS = 16  # The width between two rough edges, in standard deviations of a step.
_LAYER = 4  # The reach of a jump that pulls inwards, in units of σ² over its height.

_QUIET = 1 / 4  # Noise has died down when it is under this share of the most that paths meet.
_PLUNGE = 3  # Slope over chord: 1 or less for a power of at least 1, and 2 for x(1 − x).
_LINGERING = 0.003  # The share of the trial's states that is more than paths passing through.


class RequiredSteps(NamedTuple):
    """What a model needs of a grid."""

    steps: float = 0.0
    """The even steps that suffice most of the time."""
    bursts: Timeline | None = None
    """Shorter steps, for the times at which those do not."""
    dying_noise: bool = False
    """Whether paths linger where σ dies so steeply that steps let them cross."""


def required_steps(run: ModelRun, steps: int, least_steps: int) -> RequiredSteps:
    """The needs of a run, unless `steps` would do anywhere. It can run on `least_steps`."""
    dynamics = run.dynamics
    if dynamics.timeless:
        anywhere = _steps_per_time(run, dynamics.points, np.zeros(1)).max()
        if anywhere <= steps / dynamics.horizon:
            return RequiredSteps()
    return _where_paths_go(run, max(_TRIAL_STEPS, _CELLS * math.ceil(least_steps / _CELLS)))


@lru_cache(maxsize=512)
def _where_paths_go(run: ModelRun, steps: int) -> RequiredSteps:
    T = run.dynamics.horizon
    try:
        marks = range(0, steps, steps // _CELLS)
        (paths,) = record([run], Noise(T, steps, _PATHS, seed=0), marks)
    except AWError:
        return RequiredSteps()  # The run itself will say what is wrong.
    times = run.dynamics.timeline.nodes(_CELLS)
    middles, widths = (times[:-1] + times[1:]) / 2, np.diff(times)
    looked_at = max(_LEAST_PATHS, _MOST_STATES // len(middles))
    states = paths[(middles * (_CELLS / T)).astype(int), :looked_at]
    densities = np.sort(_steps_per_time(run, states, middles[:, None]), axis=1)
    busy = densities[:, int(_OF_PATHS * states.shape[1])]
    order = busy.argsort()
    spent = widths[order].cumsum()
    usual = float(busy[order[np.searchsorted(spent / spent[-1], _OF_TIME)]])

    # As on the even grid, half the steps that are needed will do.
    bursts = []
    if busy.max() > 2 * usual:
        with np.errstate(divide="ignore", over="ignore"):
            sizes = np.where(busy > 2 * usual, 2 / busy, math.inf)
        shortest = widths / min(_MOST_IN_CELL, _MOST_IN_BURSTS / np.isfinite(sizes).sum())
        bursts.append(Timeline(times, np.maximum(sizes, shortest)))
    if busy[0] * widths[0] > _MOST_IN_CELL:
        # A path that falls in from far out slows down like 1/t.
        early = np.r_[0.0, T * np.geomspace(1e-10, 1, 64)]
        bursts.append(Timeline(early, np.maximum(1 / busy[0], early[:-1] * _FIRST_ORDER)))

    dying = _noise_dies(run.dynamics, states, middles[:, None], max(usual, steps / T))
    return RequiredSteps(usual * T, Timeline.merged(bursts) if bursts else None, dying)


def _noise_dies(dynamics: Dynamics, x: Array, t: Array, steps_per_time: float) -> bool:
    """Whether states (times, paths) linger where σ plunges, too steeply for the steps.

    A slope plunges if it is far steeper than the chord up to the noisiest path at that time. A σ
    that is steep because x is large does not, and nor does one that vanishes like a line.
    """
    if any(edge.rough for edge in edges(dynamics)):
        return False  # The step is fitted to such an edge.
    sigma = dynamics.diffusion.expr
    if "x" not in names(derivative(sigma)) and not has_switch(sigma):
        return False  # The slope is that of the chord.
    noise, slopes = (np.abs(evaluate(f, x=x, t=t)) for f in (sigma, derivative(sigma)))
    noisiest = np.take_along_axis(x, noise.argmax(axis=1, keepdims=True), axis=1)
    with np.errstate(all="ignore"):
        plunging = slopes * np.abs(noisiest - x) > _PLUNGE * noise.max(axis=1, keepdims=True)
    # Two paths swap if σ′·ΔW < −1, which then takes under two standard deviations.
    swapping = slopes > math.sqrt(steps_per_time) / 2
    quiet = noise < _QUIET * noise.max()
    return bool(np.mean(swapping & quiet & plunging) > _LINGERING)


def _steps_per_time(run: ModelRun, x: Array, t: Array) -> Array:
    """The steps in a unit of time that paths at x need."""
    dynamics, follows = run.dynamics, run.scheme.follows_slopes
    T, tolerance = dynamics.horizon, _CURVED if follows else _FIRST_ORDER

    def size(expr: Expr) -> Array:
        sizes: Array = np.abs(value_at(expr, {"x": x, "t": t}))
        return sizes

    slope, noise = derivative(dynamics.drift.expr), dynamics.diffusion.expr
    with np.errstate(all="ignore"):
        rates = [size(slope) / (_LINEAR if follows and "x" not in names(slope) else tolerance)]
        if any(edge.rough for edge in edges(dynamics)):
            # The step is fitted to a rough edge, however steep, but to only one at a time.
            width = dynamics.states.high - dynamics.states.low
            rates.append((size(noise) / width) ** 2 * _ACROSS**2)
        elif not (follows and _straight_diffusion(dynamics)):
            rates.append(size(derivative(noise)) ** 2 / tolerance)
        for position, left, right in dynamics.jumps:
            # A jump that pulls inwards holds paths in a layer, which one step must not cross.
            rate = (max(left - right, 0.0) / 2 / size(noise)) ** 2
            near = np.abs(x - position) * (left - right) < _LAYER * size(noise) ** 2
            if left > 0 > right:  # A step of the trial itself may be longer than the layer.
                near |= np.abs(x - position) < (left - right) * T / _TRIAL_STEPS
            rates.append(np.where(near, rate / _CURVED, 0.0))
    densities = reduce(np.fmax, rates)
    return np.broadcast_to(np.where(densities < math.inf, densities, 0.0), x.shape)


def _straight_diffusion(dynamics: Dynamics) -> bool:
    pieces = [piece for piece in dynamics.diffusion.pieces if piece.span.holds(dynamics.model.x0)]
    line = polynomial(pieces[0].expr) if dynamics.smooth_diffusion else None
    return len(line) <= 2 if line else "x" not in names(derivative(dynamics.diffusion.expr))
