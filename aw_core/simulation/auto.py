"""Choose a scheme and a grid that are sound for a model."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aw_core.analysis.canonical import polynomial
from aw_core.analysis.dynamics import Dynamics, edges, reaches_rough_edge
from aw_core.analysis.intervals import LINE
from aw_core.analysis.timeline import Timeline
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import Expr, evaluate, has_switch, names
from aw_core.simulation.engine import Noise, record
from aw_core.simulation.runs import ModelRun
from aw_core.simulation.schemes import SCHEMES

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


_MOST_STEPS, _MOST_DOUBLINGS = 2**14, 4
_WATCHFUL_STEPS = 1024


class Choice(NamedTuple):
    """A run, and the even steps that it should run on."""

    run: ModelRun
    steps: int


def refined(steps: int, needed: float) -> int:
    """`steps`, doubled until there are as many as needed, or as many as can be afforded."""
    most = min(max(_MOST_STEPS, steps << _MOST_DOUBLINGS), 4 * _MOST_STEPS)
    # The margin keeps rounding, and so the model's units, from deciding a tie.
    while steps < (1 - 1e-9) * needed and 2 * steps <= most:
        steps *= 2
    return steps


@lru_cache(maxsize=512)
def choose(dynamics: Dynamics, steps: int) -> Choice:
    """The scheme for a model that is to run on `steps` steps, or more if it must."""
    dynamics.check_integrable()
    name, least, reason = _scheme(dynamics, steps)
    run = ModelRun(dynamics, SCHEMES[name], reason=reason, timeline=dynamics.timeline)
    needed, bursts, crossing = required_steps(run, steps, least)
    timeline = Timeline.merged(filter(None, [dynamics.timeline, bursts]))
    # The steps that were asked for stand unless they are plainly too few.
    finer = refined(steps, max(least, needed / 2))
    return Choice(replace(run, timeline=timeline, steps_needed=needed, crossing=crossing), finer)


def _scheme(dynamics: Dynamics, steps: int) -> tuple[str, int, str]:
    """A scheme's name, the least steps on which it is safe, and the reason for it.

    Only the form of the model decides, not how large its numbers are. Two nearby models thus get
    the same scheme, and most of its error cancels in their gap.
    """
    if dynamics.escapes:
        reason = "its drift pushes outwards faster than linearly, and an explosion must be seen"
        return "euler" if dynamics.states == LINE else "linearised", _WATCHFUL_STEPS, reason

    by_pole = dynamics.between_poles != LINE
    if by_pole or (dynamics.superlinear and dynamics.states == LINE):
        jumps = bool(dynamics.jumps) or any(
            has_switch(piece.expr) for piece in dynamics.drift.pieces
        )
        trouble = "has a pole" if by_pole else "grows faster than linearly"
        for name in ("transformed", "semi_implicit") if jumps else ("semi_implicit",):
            try:
                # Twice the least number keeps hL ≤ ½, as Theorem 4.18 assumes.
                least = 2 * (SCHEMES[name].least_steps(dynamics) - 1)
            except AWError:
                continue
            if refined(steps, least) >= least:
                return name, least, f"its drift {trouble}" + " and jumps" * jumps
        reason = f"its drift {trouble}, and no implicit step is defined on an affordable grid"
        return "linearised", _WATCHFUL_STEPS, reason

    if reaches_rough_edge(dynamics):
        return "linearised", 1, "its paths reach an edge, where this step keeps them in order"
    if dynamics.states != LINE:
        return "linearised", 1, "this step keeps its paths inside their domain"
    if derivative(dynamics.drift.expr) == 0.0 and derivative(dynamics.diffusion.expr) == 0.0:
        return "euler", 1, "its coefficients have no slope in x"
    return "linearised", 1, "this step follows the slopes of its coefficients"
