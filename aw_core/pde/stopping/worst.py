"""The range of an expected reward over a ball in AW₂, and the models that attain its ends."""

import math
import reprlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aw_core import checks
from aw_core.arrays import Array
from aw_core.display import Result, Rows
from aw_core.errors import AWError
from aw_core.formats import digits, in_full, with_error
from aw_core.models.sde import SDE, require_model
from aw_core.notes import Note, Term, in_order, info, warning
from aw_core.pde.stopping.ball import Problem, Shift, Side, ball_for
from aw_core.pde.stopping.grids import checked_resolution
from aw_core.pde.stopping.rewards import extremes, lipschitz_constant, reward
from aw_core.progress import Progress, part, report, with_bar
from aw_core.simulation.paths import DRAWN_STEPS, sample_paths
from aw_core.simulation.planning import make_plan

_SIGNS = {"high": 1, "low": -1}
_ACCURACY = 0.01  # Of the range's width. A larger error gets a note.
_NO_RANGE = 1e-4  # Of the paper's bound. A narrower range is as good as none, and raises no alarm.
_ROUNDING = 1e-10  # Of the reward's size: what thousands of steps may lose.
_MOST_DOUBLED = 256  # Up to this resolution, a value that limits the range gets a finer grid.
_CURVE_RESOLUTION = 64  # A curve needs many radii, and is read to a few pixels.
_LARGEST_RADIUS = 1e100  # Its square must be a number.

CURVE = np.linspace(0, 1, 11) ** 1.5
"""The curve's radii, as shares of the widest. They crowd near 0, where it bends most."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class WorstCase(Result):
    """How far an expected reward can move, over all models within a radius."""

    value: float
    """E f(a) under the model itself."""
    low: float
    high: float
    slope: float
    """For a small radius, the range is `value` ± radius·slope."""
    lipschitz: float
    """Lip(f). The paper's bound is `value` ± lipschitz·radius·√T."""
    error: float
    """An estimate of the grid's error in `value`, `low` and `high`."""
    notes: tuple[Note, ...]
    radius: float
    T: float
    _problem: Problem = field(repr=False)
    _eases: tuple[float, ...] = field(repr=False)

    def shift(self, t: ArrayLike, x: ArrayLike, a: ArrayLike, side: str = "high") -> Array:
        """What the worst model adds to X at time t, to attain the "high" or the "low" end.

        x is the model's own state, and a is the integral so far of the shifted one, less the level.
        """
        if not isinstance(side, str) or side not in _SIGNS:
            raise AWError(f"side must be 'high' or 'low', not {reprlib.repr(side)}.")
        points = checks.points(t=t, x=x, a=a)
        if not self._eases:
            return np.zeros(points.shape[1:])[()]
        ease = self._eases[list(_SIGNS).index(side)]
        return _shift(self._problem, _SIGNS[side], self.radius, ease)(*points)[()]

    def plot(self) -> Any:
        """A Plotly figure of the range against the radius, inside the paper's bound."""
        from aw_core.plots import results

        return results.of_worst_case(self)

    def _rows(self) -> Rows:
        ends = {name: getattr(self, name) for name in ("value", "low", "high")}
        return {name: with_error(end, self.error) for name, end in ends.items()} | {
            "radius": f"{in_full(self.radius)} in AW₂, up to T = {in_full(self.T)}",
            "slope": digits(self.slope),
            "lipschitz": digits(self.lipschitz),
        }


@lru_cache(maxsize=4)
def _shift(problem: Problem, sign: int, radius: float, ease: float) -> Shift:
    """The table of shifts takes megabytes, so it is solved for when it is first wanted."""
    return ball_for(problem, radius).shift(sign, radius, ease)


@with_bar
def worst_case(
    mu: SDE,
    payoff: str = "a",
    radius: float = 0.0,
    T: float = 1.0,
    level: float = 0.0,
    *,
    resolution: int = 192,
    progress: Progress = None,
) -> WorstCase:
    """The least and the largest expected reward over all laws near a model.

        inf and sup of E f(a) over all ν with AW₂(μ, ν) ≤ radius, where a = ∫₀ᵀ (X − level) dt

    Parameters
    ----------
    mu : SDE
        The centre of the ball.
    payoff : str, default "a"
        The formula f, in a. It must be Lipschitz.
    radius : float, default 0
        The radius of the ball, such as `Fit.radius` gives.
    T : float, default 1
        The horizon.
    level : float, default 0
        What is taken from X under the integral.
    resolution : int, default 192
        The least number of time steps. Two coarser grids are solved too, to extrapolate.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    WorstCase
        The model's own `value`, the ends `low` and `high`, and the `shift` that attains each.

    Examples
    --------
    >>> from aw_core import SDE, worst_case
    >>> risk = worst_case(SDE("0", "1", x0=1), "a", radius=0.2, resolution=64)
    >>> round(risk.low, 2), round(risk.high, 2)
    (0.8, 1.2)
    """
    mu, f = require_model("The model", mu), reward(payoff)
    T, level = checks.positive("T", T), checks.real("level", level)
    if not 0 <= (radius := checks.real("radius", radius)) <= _LARGEST_RADIUS:
        raise AWError(
            f"The radius is a distance, so it must be from 0 to {_LARGEST_RADIUS:g}, not "
            f"{radius:g}. The range covers both directions, and a radius of 0 gives the value."
        )
    if (lipschitz := lipschitz_constant(f)) is None:
        raise AWError(
            f"The payoff {payoff} is not shown to be Lipschitz: its slope must be bounded for all "
            "a, since the worst model can reach any. Cap it, as in min(a^2, 100) or "
            "exp(-max(a, 0)), and replace a jump by a steep ramp."
        )
    problem = Problem(mu, f, lipschitz, T, level, checked_resolution(resolution))
    return _solved(problem, radius, progress)


def _solved(problem: Problem, radius: float, progress: Progress = None) -> WorstCase:
    report(progress, 0.0)
    ball, steepest = ball_for(problem, radius), problem.lipschitz * math.sqrt(problem.T)
    sides = {
        name: ball.side(sign, radius, part(progress, index, len(_SIGNS)))
        for index, (name, sign) in enumerate(_SIGNS.items() if radius * steepest else ())
    }
    report(progress, 1.0)
    # An extrapolation must not pass the paper's bound, or the values that f takes.
    up, down = np.clip([side.gain for side in sides.values()] or [0, 0], 0, radius * steepest)
    value, error = ball.value, ball.error
    if error > _ACCURACY / 2 * (up + down or abs(value)) and problem.resolution <= _MOST_DOUBLED:
        value, error = ball.closer
    least, most = extremes(problem.f, problem.lipschitz)
    value = float(np.clip(value, least, most))
    low, high = max(value - float(down), least), min(value + float(up), most)
    error += max((side.error for side in sides.values()), default=0.0)
    if any(side.spare for side in sides.values()):
        low, high = least if low - least <= error else low, most if most - high <= error else high
    size = max(high - low, _NO_RANGE * radius * steepest) if sides else abs(value)
    if not math.isfinite(low + high + error):
        raise AWError("The range overflows. Scale the payoff down, or shorten T.")
    return WorstCase(
        value=value,
        low=low,
        high=high,
        slope=min(ball.slope, steepest),
        lipschitz=problem.lipschitz,
        error=error + _ROUNDING * max(abs(low), abs(high)),
        notes=in_order(_notes(sides, error, size)),
        radius=radius,
        T=problem.T,
        _problem=problem,
        _eases=tuple(side.ease for side in sides.values()),
    )


def _notes(sides: dict[str, Side], error: float, size: float) -> Iterator[Note]:
    """`size` is the width of the range, or the value if there is no range."""
    if error > _ACCURACY * size:
        whole = "the range's width" if sides else "the value"
        yield warning(
            "coarse_grid",
            f"The grid's error of {error:.2g} is more than {_ACCURACY:.0%} of {whole}. ",
            Term("A higher resolution makes it smaller", "raise_resolution"),
            ".",
        )
    if spare := [name for name, side in sides.items() if side.spare]:
        end = f"The {spare[0]} end" if len(spare) == 1 else "Each end"
        reason = "is all that the payoff allows, so its model needs less than the whole radius"
        yield info("radius_to_spare", f"{end} {reason}.")
    if any(side.mixed for side in sides.values()):
        yield info(
            "random_shift",
            "The model has no noise, and the worst one makes a rare large shift, chosen by lot. "
            "The shift that is given is the best sure one, which falls short of that.",
        )


def ranges(
    result: WorstCase, radii: Sequence[float], progress: Progress = None
) -> tuple[Array, Array]:
    """The low and the high ends at other radii. Coarse grids give their distance from the value."""
    problem = result._problem._replace(resolution=_CURVE_RESOLUTION)
    moves = []
    for index, radius in enumerate(radii):
        found = _solved(problem, float(radius), part(progress, index, len(radii)))
        moves.append((found.low - found.value, found.high - found.value))
    lows, highs = np.clip(
        result.value + np.transpose(moves), *extremes(problem.f, result.lipschitz)
    )
    return lows, highs


def range_curve(
    result: WorstCase, widest: float, progress: Progress = None
) -> tuple[Array, Array, Array]:
    """Radii from 0 to `widest`, and the low and the high end at each."""
    radii = widest * CURVE
    lows, highs = ranges(result, radii.tolist(), progress)
    # A larger ball holds the smaller ones, whatever the grid's error says.
    return radii, np.minimum.accumulate(lows), np.maximum.accumulate(highs)


class Twins(NamedTuple):
    """Paths (paths, times) of a model, and of its worst twin on the same noise."""

    times: Array
    reference: Array
    worst: Array


def twins(result: WorstCase, side: str, paths: int, seed: int) -> Twins:
    """Some paths of the model that attains one end of the range."""
    model, _, _, T, level, _ = result._problem
    drawn = sample_paths(make_plan([model], T, DRAWN_STEPS, "auto"), paths, seed)
    times, (x,) = drawn.times, drawn.states
    a, shifts = np.zeros(paths), np.empty_like(x)
    for k, t in enumerate(times):
        shifts[k] = result.shift(t, x[k], a, side)
        if k + 1 < len(times):
            a = a + (times[k + 1] - t) * ((x[k] + x[k + 1]) / 2 + shifts[k] - level)
    return Twins(times, x.T, (x + shifts).T)
