"""The transition laws that stand in for a model's own, and the moments that they are given.

Steps are measured in the Lamperti coordinate, where they are nearly normal. With the right two
moments a normal likelihood has no bias, even where they are not.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from aw_core.analysis.dynamics import Dynamics
from aw_core.arrays import Array
from aw_core.fitting.observations import Steps
from aw_core.pde.lamperti import lamperti

_MOST_GROWTH = 4.0  # Of slope·h. A line that steep holds for only a small part of the step.
_SMALL_GROWTH = 1e-5  # Below it, a difference is lost in rounding, and its limit stands in.
_MOST_SCORE = 6  # Further out, the χ² distribution function has too few digits left.
_DEBYE_FROM = 100  # From here on, the first term that his expansion leaves out is under 10⁻⁷.


class Law(Protocol):
    """Where some steps ended, under the law of each."""

    def log_density(self) -> Array: ...

    def score(self) -> Array:
        """The standard normal value with the same rank."""


class Gaussian(NamedTuple):
    """A normal law, by how far each step ended from its mean."""

    miss: Array
    variance: Array

    def log_density(self) -> Array:
        return -(self.miss**2 / self.variance + np.log(2 * math.pi * self.variance)) / 2

    def score(self) -> Array:
        return self.miss / np.sqrt(self.variance)


def gaussian(move: Array, h: Array, a: Array, slope: Array, bend: Array, rise: Array) -> Law:
    """The law of a move under the drift a + slope·y + ½·bend·t.

    `rise` is how much the drift itself grows in half a step. `a` is its mean over the step.
    """
    # Beside a kink of σ the slope and the bend are huge, and hold for no distance at all.
    z, bend = np.minimum(slope * h, _MOST_GROWTH), bend / np.sqrt(1 + bend * bend * (h * h * h / 4))
    first = _growth(z)
    second = np.where(np.abs(z) < _SMALL_GROWTH, 0.5, (first - 1) / z)
    mean = h * (a * first + bend * h * second / 2 + rise * (2 * second - first))
    return Gaussian(move - mean, h * first * (1 + z * first / 2))


class _Radial(NamedTuple):
    """The square of the end, over `variance`, is noncentral χ² with 2·order + 2 degrees."""

    end: Array
    centre: Array
    variance: Array
    order: Array

    def log_density(self) -> Array:
        end, centre, variance, order = self
        # From −1 down the edge absorbs, and this is the density of the paths that survive.
        bessel = _log_bessel(np.where(order > -1, order, -order), centre * end / variance)
        spread = (end - centre) ** 2 / (2 * variance)
        return np.asarray(np.log(end / variance) + order * np.log(end / centre) - spread + bessel)

    def score(self) -> Array:
        from scipy.special import chndtr, ndtri

        end, centre, variance, order = self
        # Far out, and where the edge absorbs, a normal law with nearly the same mean stands in.
        rough = (end - np.sqrt(np.abs(centre**2 + (2 * order + 1) * variance))) / np.sqrt(variance)
        exact = ndtri(chndtr(end**2 / variance, 2 * order + 2, centre**2 / variance))
        return np.asarray(np.where(np.abs(exact) < _MOST_SCORE, exact, rough))


def radial(start: Array, end: Array, h: Array, push: Array, rate: Array) -> Law:
    """The law of a step from `start` under the drift push/y + rate·y."""
    return _Radial(end, start * np.exp(rate * h), h * _growth(2 * rate * h), push - 0.5)


def _growth(z: Array) -> Array:
    """(eᶻ − 1)/z."""
    return np.asarray(np.where(z == 0, 1.0, np.expm1(z) / z))


def _log_bessel(order: Array, z: Array) -> Array:
    """log(e⁻ᶻ I(z)). Debye's expansion is much quicker, and does not underflow."""
    from scipy.special import ive

    r = np.hypot(order, z)
    q = (order / r) ** 2
    series = (3 - 5 * q) / (24 * r) + (81 - 462 * q + 385 * q**2) / (1152 * r**2)
    found: Array = (
        order**2 / (r + z) - order * np.arcsinh(order / z) - np.log(2 * math.pi * r) / 2
    ) + np.log1p(series)
    small = r < _DEBYE_FROM
    found[small] = np.log(ive(order[small], z[small]))
    return found


# The backward equation is solved at every trial of the parameters, so its grid is kept small.
_CELLS_IN_A_STEP, _TIME_STEPS = 12, 24  # Across a usual step's noise, and along the longest step.
_LEAST_NODES, _MOST_NODES = 200, 8000
_MARGIN = 5  # Standard deviations beyond the data, so that no step feels the reflecting ends.


class TransitionMoments:
    """Each step's mean and variance, from the backward equation.

    Its grid lies around the data, and is even in the Lamperti coordinate of `dynamics`.
    """

    def __init__(self, dynamics: Dynamics, steps: Steps) -> None:
        usual, longest = float(np.median(steps.h)), float(steps.h.max())
        table = lamperti(dynamics, steepest=1 / np.sqrt(usual))
        low, high = table.forward([np.min([steps.x, steps.to]), np.max([steps.x, steps.to])])
        margin = _MARGIN * np.sqrt(longest)
        low, high = max(low - margin, table.y[0]), min(high + margin, table.y[-1])
        count = np.clip(_CELLS_IN_A_STEP * (high - low) / np.sqrt(usual), _LEAST_NODES, _MOST_NODES)
        self.x = np.unique(table.inverse(np.linspace(low, high, int(count))))
        # The first steps are short, which damps what a jump of the drift would set ringing.
        self.times = longest * np.linspace(0, 1, _TIME_STEPS + 1) ** 2
        self.middles, self.cells = (self.x[:-1] + self.x[1:]) / 2, np.diff(self.x)

    def laws(self, drift: Array, noise: Array) -> Callable[[Steps], tuple[Gaussian, Array]]:
        """From the coefficients at `middles`, the law of any steps and log σ at their ends."""
        y = np.r_[0.0, np.cumsum(self.cells / np.abs(noise))]
        first, second = self._solve(drift, noise, y - y[len(y) // 2])
        # Per unit of time they are smooth in the step's length.
        rates = np.array([first - first[0], second - first**2])[:, 1:] / self.times[1:, None]

        def of(steps: Steps) -> tuple[Gaussian, Array]:
            k, later = _located(self.times[1:], steps.h)
            i, right = _located(self.x, steps.x)
            mean, variance = steps.h * sum(
                rates[:, k + up, i + across] * abs(1 - up - later) * abs(1 - across - right)
                for up in (0, 1)
                for across in (0, 1)
            )
            move = np.interp(steps.to, self.x, y) - np.interp(steps.x, self.x, y)
            log_noise = np.interp(steps.to, self.middles, np.log(np.abs(noise)))
            return Gaussian(move - mean, variance), log_noise

        return of

    def _solve(self, drift: Array, noise: Array, y: Array) -> Array:
        """E[y] and E[y²] (2, times, nodes), by Crank and Nicolson's steps, with reflecting ends."""
        from scipy.linalg.lapack import dgtsv
        from scipy.special import exprel

        # Exponential fitting keeps the rates positive, however strong the drift.
        pull, gaps = 2 * drift * self.cells / noise**2, self.cells
        mass = np.convolve(gaps / noise**2, [1, 1])
        up = np.r_[1 / (exprel(-pull) * gaps), 0.0] / mass
        down = np.r_[0.0, 1 / (exprel(pull) * gaps)] / mass
        found = [np.c_[y, y**2]]
        for h in np.diff(self.times) / 2:
            half = dgtsv(-h * down[1:], 1 + h * (up + down), -h * up[:-1], found[-1])[3]
            found.append(2 * half - found[-1])
        return np.array(found).transpose(2, 0, 1)


def _located(nodes: Array, points: Array) -> tuple[NDArray[np.intp], Array]:
    """The cell of each point, and the share of the way through it."""
    place = np.interp(points, nodes, np.arange(len(nodes)))
    cell = np.minimum(place.astype(np.intp), len(nodes) - 2)
    return cell, place - cell
