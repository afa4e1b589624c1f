"""Barriers that paths seldom cross, and the push of the noise that takes them over.

In the coordinate ∫dx/σ a model has unit noise. A barrier is a stretch where its drift pulls a path
back, and at whose top that pull fades. Of two models on one noise, only one may get over it.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aw_core.analysis.dynamics import Dynamics
from aw_core.arrays import Array
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import evaluate, has_switch, names

_LOW = 3.0  # In units of σ²/2. A lower barrier is crossed often enough for plain paths to show it.
_FADED = 0.1  # At the top, the pull is down to this share of its peak. It need never turn round.
_LEAST_SPEED = 0.1  # As a share of that peak. At the foot and the top, a path would dawdle forever.
_TIMES = 4  # A barrier that changes in t is looked at so many times.
_BRIEF = 0.25  # Of the horizon. Those times may miss a shorter stretch between two switches.
_MOST_WINDOWS = 8  # Each such stretch takes a share of the shocks, so only the first get some.
_PUSH = 3.5  # In standard deviations. It shows crossings with chances from about 10⁻² to 10⁻⁷.


class Climb(NamedTuple):
    """The likeliest noise that takes a path over a barrier (Freidlin and Wentzell)."""

    times: Array
    """As shares of the horizon."""
    noise: Array
    """W at those times, over the root of the horizon."""
    anytime: bool
    """Whether it begins in a well, where paths wait. If not, its `times` are fixed."""
    guessed: bool = False
    """Whether it is only an even push in a window of time, and not the likeliest noise."""

    @property
    def size(self) -> float:
        """How many standard deviations this noise is from none."""
        return math.sqrt((np.diff(self.noise) ** 2 / np.diff(self.times)).sum())


@lru_cache(maxsize=512)
def climbs(dynamics: Dynamics) -> tuple[Climb, ...]:
    """Over the first barrier to each side, from the start and from the well that it leads to."""
    b, sigma = dynamics.drift.expr, dynamics.diffusion.expr
    if "x" not in (*names(derivative(b)), *names(sigma)) and not has_switch(b):
        return ()  # A straight drift never fades.
    with np.errstate(all="ignore"):
        found = [one for t in dynamics.sample_times[:_TIMES] for one in _climbs_at(dynamics, t)]
    return (*found, *_pushes_in_windows(dynamics)) if found else ()


def _pushes_in_windows(dynamics: Dynamics) -> Iterator[Climb]:
    """An even push each way between two near switches, where a barrier may be briefly open."""
    ends = np.array([0.0, *dynamics.timeline.switches, dynamics.horizon]) / dynamics.horizon
    windows = [(start, stop) for start, stop in pairwise(ends) if 0 < stop - start < _BRIEF]
    for start, stop in windows[:_MOST_WINDOWS]:
        for push in (-_PUSH, _PUSH):
            noise = np.array([0.0, push * math.sqrt(stop - start)])
            yield Climb(np.array([start, stop]), noise, anytime=False, guessed=True)


def _climbs_at(dynamics: Dynamics, t: float) -> Iterator[Climb]:
    x = np.unique(dynamics.points)
    b, sigma, slope = (
        evaluate(formula, x=(x[:-1] + x[1:]) / 2, t=t)
        for formula in (
            dynamics.drift.expr,
            dynamics.diffusion.expr,
            derivative(dynamics.diffusion.expr),
        )
    )
    # Each cell's drift and width where the noise is 1, with the horizon as the unit of time.
    root = math.sqrt(dynamics.horizon)
    drift = root * (b / np.abs(sigma) - np.sign(sigma) * slope / 2)
    widths = np.diff(x) / np.abs(sigma) / root
    if (start := min(int(np.searchsorted(x, dynamics.model.x0)), len(drift) - 1)) < 0:
        return
    downhill = 1 if drift[start] > 0 else -1
    turns = np.flatnonzero(downhill * drift[start::downhill] <= 0)
    origins = [(start, -downhill, False)]
    if turns.size:
        well = start + downhill * int(turns[0])
        origins += [(well, side, True) for side in (-1, 1)]
    for origin, side, in_well in origins:
        ahead = np.s_[origin::side]
        if found := _climb(-side * drift[ahead], widths[ahead], x[ahead], in_well=in_well):
            yield found


def _climb(pull: Array, widths: Array, x: Array, *, in_well: bool) -> Climb | None:
    """Over the first barrier in a row of cells, whose drift pulls back by `pull`."""
    potential = np.cumsum(2 * pull * widths)
    height = potential - np.minimum.accumulate(potential)
    tops = np.flatnonzero((height > _LOW) & (pull < _FADED * np.maximum.accumulate(pull)))
    if not tops.size:
        return None
    foot, top = int(potential[: tops[0]].argmin()), int(tops[0])
    pull, widths = pull[foot:top], widths[foot:top]
    # The likeliest path goes up as fast as the drift would take it down. It must also be over in
    # half the horizon, or it would hardly add to a cost.
    speed = np.hypot(pull, max(_LEAST_SPEED * pull.max(), 2 * widths.sum()))
    spans = widths / speed
    times, noise = (np.r_[0.0, np.cumsum(steps)] for steps in (spans, (speed + pull) * spans))
    if not (np.isfinite(noise[-1]) and (np.diff(times) > 0).all()):
        return None
    return Climb(times, noise * np.sign(x[top] - x[foot]), in_well or foot > 0)
