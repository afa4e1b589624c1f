"""How fine a grid must be for a model: a step should be short beside its fastest response."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aw_core.errors import AWError
from aw_core.models.analysis.canonical import polynomial
from aw_core.models.calculus import derivative
from aw_core.models.dynamics import Dynamics
from aw_core.models.edges import edges
from aw_core.models.expression import Array, Expr, evaluate, names
from aw_core.models.timeline import Timeline
from aw_core.simulation.engine import Noise, record
from aw_core.simulation.tracks import ModelRun

_CELLS, _PATHS, _PILOT_STEPS = 64, 64, 256
_MOST_IN_CELL = 1024

# The product of step and rate at which a cost is off by about 2%.
_FIRST_ORDER, _CURVED, _LINEAR = 0.04, 0.08, 0.25


class RequiredSteps(NamedTuple):
    """What a model needs of a grid."""

    steps: float = 0.0
    """The even steps that suffice most of the time."""
    bursts: Timeline | None = None
    """Shorter steps, for the times at which those do not."""
    crossing: bool = False
    """Whether paths linger where σ is so steep that no grid keeps them in order."""


def required_steps(run: ModelRun, steps: int, least_steps: int) -> RequiredSteps:
    """The needs of a run, unless `steps` would do anywhere. It can run on `least_steps`."""
    dynamics = run.dynamics
    anywhere = _steps_per_time(run, dynamics.points, np.zeros(1)).max() * dynamics.horizon
    if dynamics.timeless and anywhere <= steps:
        return RequiredSteps()
    return _where_paths_go(run, max(_PILOT_STEPS, _CELLS * math.ceil(least_steps / _CELLS)))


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
    states = paths[(middles * (_CELLS / T)).astype(int), : max(4, 2**18 // len(middles))]
    densities = np.sort(_steps_per_time(run, states, middles[:, None]), axis=1)
    busy = densities[:, int(0.9 * states.shape[1])]
    usual = float(np.quantile(busy, 0.75, weights=widths, method="inverted_cdf"))

    bursts = []
    if busy.max() > 2 * usual:
        with np.errstate(divide="ignore", over="ignore"):
            sizes = np.where(busy > 2 * usual, 2 / busy, math.inf)
        shortest = widths / min(_MOST_IN_CELL, 2**15 / np.isfinite(sizes).sum())
        bursts.append(Timeline(times, np.maximum(sizes, shortest)))
    if busy[0] * widths[0] > _MOST_IN_CELL:
        # A path that falls in from far out slows down like 1/t.
        early = np.r_[0.0, T * np.geomspace(1e-10, 1, 64)]
        bursts.append(Timeline(early, np.maximum(1 / busy[0], early[:-1] * _FIRST_ORDER)))

    sigma = run.dynamics.diffusion.expr
    noise, slopes = (
        np.abs(evaluate(f, x=states, t=middles[:, None])) for f in (sigma, derivative(sigma))
    )
    dying = (slopes > math.sqrt(max(usual, steps / T)) / 2) & (noise < noise.max() / 4)
    crossing = dying.mean() > 0.003 and not any(edge.rough for edge in edges(run.dynamics))
    return RequiredSteps(usual * T, Timeline.merged(bursts) if bursts else None, bool(crossing))


def _steps_per_time(run: ModelRun, x: Array, t: Array) -> Array:
    """The steps in a unit of time that paths at x need."""
    dynamics, linearised = run.dynamics, run.scheme.stepper == "linearised"
    tolerance = _CURVED if linearised else _FIRST_ORDER

    def size(expr: Expr) -> Array:
        return np.abs(evaluate(expr, x=x, t=t))

    slope, noise = derivative(dynamics.drift.expr), dynamics.diffusion.expr
    with np.errstate(all="ignore"):
        rates = [size(slope) / (_LINEAR if linearised and "x" not in names(slope) else tolerance)]
        if any(edge.rough for edge in edges(dynamics)):
            # The step is fitted to a rough edge, however steep, but to only one at a time.
            rates.append((size(noise) / (dynamics.states.high - dynamics.states.low)) ** 2 * 256)
        elif not (linearised and _straight_diffusion(dynamics)):
            rates.append(size(derivative(noise)) ** 2 / tolerance)
        for position, left, right in dynamics.jumps:
            # A jump that pulls inwards holds paths in a layer, which one step must not cross.
            rate = (max(left - right, 0.0) / 2 / size(noise)) ** 2
            near = np.abs(x - position) * (left - right) < 4 * size(noise) ** 2
            rates.append(np.where(near, rate / _CURVED, 0.0))
    densities: Array = np.nan_to_num(np.fmax.reduce(rates), posinf=0.0)
    return densities


def _straight_diffusion(dynamics: Dynamics) -> bool:
    pieces = [piece for piece in dynamics.diffusion.pieces if piece.span.holds(dynamics.model.x0)]
    line = polynomial(pieces[0].expr) if dynamics.smooth_diffusion else None
    return len(line) <= 2 if line else "x" not in names(derivative(dynamics.diffusion.expr))
