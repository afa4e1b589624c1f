"""The two transition laws that stand in for a model's own, in its Lamperti coordinate."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from aw_core.models.expression import Array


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
    z, bend = np.minimum(slope * h, 4.0), bend / np.sqrt(1 + bend * bend * (h * h * h / 4))
    first = _growth(z)
    second = np.where(np.abs(z) < 1e-5, 0.5, (first - 1) / z)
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
        return np.asarray(np.where(np.abs(exact) < 6, exact, rough))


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
    small = r < 100
    found[small] = np.log(ive(order[small], z[small]))
    return found
