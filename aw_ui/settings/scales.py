"""The range that suits a parameter, found from its value and from the formulas."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.expression import evaluate
from aw_core.formulas.parser import parse
from aw_core.models.families import Domain
from aw_core.models.sde import START
from aw_ui.settings.kinds import LARGEST

SMALLEST = 1e-100
"""The width of the narrowest range."""

_TIMES = np.array([0.0, 0.3, 0.7])
"""Where the formulas are tried. The later two miss the zeros of a seasonal term."""
_MAGNITUDE = 10
"""Sizes that differ by this factor do not go on one slider."""
_LEAST_STEPS = 60
"""Enough for a slider to feel smooth, and few enough for its keys."""
_NARROWEST = 1e-9
"""A range's least width as a share of its ends, so that its steps survive `tidy`."""
_ROUNDING = 1e-9
"""A share by which a number may miss a round one, and still count as it."""
_TRIALS = 21
"""The values at which a new range is tried for poles, so that it is cut at round ones."""
_SIZES = 10.0 ** np.arange(-15, 9.1, 0.25)
"""The sizes that a parameter at zero may be given: four to a decade, up to `LARGEST`."""


class Range(NamedTuple):
    low: float
    high: float

    @property
    def size(self) -> float:
        return max(abs(self.low), abs(self.high))

    @property
    def step(self) -> float:
        """A round step, of which the range has 60 to 150."""
        least = (self.high - self.low) / _LEAST_STEPS
        return max(n for n in _round_numbers(least, (1, 2, 5)) if n <= least * (1 + _ROUNDING))

    @property
    def usable(self) -> bool:
        """Whether the ends are in order, and far enough apart to have steps between them."""
        return self.high - self.low >= max(SMALLEST, _NARROWEST * self.size)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def suits(self, value: float) -> bool:
        """Whether the value lies inside, and is not of a smaller magnitude."""
        return self.holds(value) and not 0 < abs(value) < self.size / _MAGNITUDE

    def nearest(self, value: float) -> float:
        return min(max(value, self.low), self.high)


class ModelText(NamedTuple):
    """A model that may be unreadable, or undefined at its start."""

    drift: str
    diffusion: str
    values: tuple[tuple[str, float], ...]

    def at(self, changes: Mapping[str, Array], away: Array | float = 0.0) -> Array:
        """The drift and the diffusion, at `away` from the start. The last axis is time."""
        values = {name: np.asarray(v) for name, v in self.values} | dict(changes)
        x = values.pop(START) + away
        shape = np.broadcast_shapes(_TIMES.shape, x.shape, *(v.shape for v in values.values()))
        try:
            trees = [parse(text, frozenset(values)) for text in (self.drift, self.diffusion)]
        except AWError:
            return np.zeros((2, *shape))
        with np.errstate(all="ignore"):
            found = [evaluate(tree, t=_TIMES, x=x, **values) for tree in trees]
        return np.array([np.broadcast_to(one, shape) for one in found])


def same_magnitude(a: float, b: float) -> bool:
    return 1 / _MAGNITUDE < a / b < _MAGNITUDE


def tidy(value: float) -> float:
    """A slider's value without the dust of binary fractions."""
    return float(f"{value:.12g}")


def plus(a: float, b: float) -> float:
    """a + b without the dust of binary fractions, at any scale."""
    size = max(abs(a), abs(b))
    return round(a + b, 13 - math.floor(math.log10(size))) + 0.0 if a and b else a + b + 0.0


def rounded_up(size: float) -> float:
    """The next of 1, 2, 3, 5, 10, 20, …, within the app's limits."""
    size = min(max(size, SMALLEST), LARGEST)
    return min(n for n in _round_numbers(size, (1, 2, 3, 5)) if n >= size * (1 - _ROUNDING))


def _round_numbers(near: float, digits: tuple[int, ...]) -> list[float]:
    power = math.floor(math.log10(near))
    return [float(f"{digit}e{p}") for p in (power - 1, power, power + 1) for digit in digits]


@lru_cache(maxsize=1024)
def own_range(model: ModelText, name: str, domain: Domain) -> Range:
    """From zero to about twice the value, as far as the model is defined at its start."""
    value = dict(model.values)[name]
    end = rounded_up(2 * abs(value) or scale_at_zero(model, name))
    grid = np.linspace(-end * (value <= 0), end * (value >= 0), _TRIALS)
    points = sorted({value, *(tidy(point) + 0.0 for point in grid)})
    here = points.index(value)
    defined = np.isfinite(model.at({name: np.array(points)[:, None]})).all(axis=(0, 2))
    allowed = np.array([domain.holds(point) for point in points])
    # A limit that the value itself breaks says nothing about where to stop.
    for good in (defined & allowed, allowed):
        low = max((i + 1 for i in range(here) if not good[i]), default=0)
        high = min((i for i in range(here, len(points)) if not good[i]), default=len(points)) - 1
        if good[here] and Range(points[low], points[high]).usable:
            return Range(points[low], points[high])
    return Range(points[0], points[-1])


@lru_cache(maxsize=1024)
def scale_at_zero(model: ModelText, name: str) -> float:
    """The value at which a parameter would move the state as much as all else in the model does."""
    zero = {name: np.zeros(1)}
    motion = float(np.nan_to_num(np.abs(model.at(zero)), posinf=0).max())
    motion = motion or abs(dict(model.values)[START]) or 1.0
    if name == START:
        return motion
    away = np.array([[-motion], [0.0], [motion]]) / 2
    with np.errstate(all="ignore"):
        change = model.at({name: _SIZES[:, None, None]}, away) - model.at(zero, away)[:, None]
    enough = _SIZES[(np.abs(change) >= motion).any(axis=(0, 2, 3))]
    return float(enough[0]) if enough.size else motion
