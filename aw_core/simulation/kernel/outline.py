"""Scramble Sobol' points, and turn them into normal numbers."""

import math
from statistics import NormalDist

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev
from numpy.typing import NDArray

from aw_core.arrays import Array
from aw_core.compilation import Pointer, entry_point, inline, offset
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.kernel.noise import random_bits
from aw_core.simulation.kernel.vector_math import exp, log_of_normal

_BITS = 32  # Of a scrambled point. Normal numbers then reach 6.3 standard deviations.
_MOST_DEPTH = math.sqrt((_BITS - 1) * math.log(2))
_DEGREE = 23  # Gives the normal quantile to seven digits. The terms are taken in threes.


def _quantile_over_v(place: Array) -> Array:
    """Φ⁻¹(u)/v with v = 2u − 1, as the depth √−log(1 − v²) goes from 0 to its most."""
    rest = np.exp(-(((place + 1) / 2 * _MOST_DEPTH) ** 2))
    v = np.sqrt(1 - rest)
    return np.asarray([-NormalDist().inv_cdf(u) for u in rest / (1 + v) / 2] / v)


_SERIES = Chebyshev.interpolate(_quantile_over_v, _DEGREE).coef
_QUANTILE = np.array(chebyshev.cheb2poly(_SERIES)[::-1], dtype=float)


@inline
def _scrambled(digits: np.uint32, first: np.uint64, second: np.uint64) -> float:
    """A point of (0, 1). Each digit is flipped by a hash of those before it, as in Owen's scheme.

    Sums and products carry only upwards, which is why the first digit is in the lowest bit.
    """
    half, odd = np.uint64(_BITS), np.uint32(1)
    x = np.uint32(digits + np.uint32(first))
    x = np.uint32(x ^ np.uint32(x * np.uint32(np.uint32(first >> half) << odd)))
    x = np.uint32(x * np.uint32(np.uint32(second) | odd))
    x = np.uint32(x ^ np.uint32(x * np.uint32(np.uint32(second >> half) << odd)))
    for shift, mask in ((1, 0x55555555), (2, 0x33333333), (4, 0x0F0F0F0F), (8, 0x00FF00FF)):
        x = np.uint32((x >> shift) & mask | (x & mask) << shift)
    return (np.uint32(x >> 16 | x << 16) + 0.5) / 2.0**_BITS


@inline
def _to_normal(numbers: Pointer, places: Pointer, totals: Pointer) -> None:
    """Replace a block of numbers in (0, 1) by their normal quantiles."""
    for j in range(BLOCK):
        u = numbers[j]
        places[j] = math.sqrt(abs(log_of_normal(4 * u * (1 - u)))) * (2 / _MOST_DEPTH) - 1
        totals[j] = 0.0
    for k in range(0, len(_QUANTILE), 3):
        a, b, c = _QUANTILE[k], _QUANTILE[k + 1], _QUANTILE[k + 2]
        for j in range(BLOCK):
            totals[j] = ((totals[j] * places[j] + a) * places[j] + b) * places[j] + c
    for j in range(BLOCK):
        numbers[j] = (2 * numbers[j] - 1) * totals[j]


@entry_point
def normal_points(
    points: NDArray[np.uint32], widths: Array, rotation: Array, key: np.uint64, scramblings: int,
    first: int, paths: int,
) -> tuple[Array, Array]:  # fmt: skip
    """The rotated normal points (coordinates, paths) of some whole blocks, and their weights.

    The first coordinates are multiplied by `widths` before they are rotated.
    """
    count, size = len(rotation), points.shape[1]
    out, weights, z = np.zeros((count, paths)), np.ones(paths), np.empty(3 * BLOCK)
    places, sequences = np.empty(BLOCK, np.uint32), np.empty(BLOCK, np.int64)
    digits = np.empty(BLOCK, np.uint32)
    for start in range(0, paths, BLOCK):
        for j in range(BLOCK):
            point, scrambling = divmod(first + start + j, scramblings)
            places[j], sequences[j] = point % size, point // size * scramblings + scrambling
        for k in range(count):
            for j in range(BLOCK):
                digits[j] = points[k, places[j]]
            for j in range(BLOCK):
                seed = 2 * (sequences[j] * len(points) + k)
                z[j] = _scrambled(digits[j], random_bits(key, seed), random_bits(key, seed + 1))
            _to_normal(offset(z, 0), offset(z, BLOCK), offset(z, 2 * BLOCK))
            for j in range(BLOCK if k < len(widths) else 0):
                weights[start + j] *= widths[k] * exp(z[j] * z[j] * (1 - widths[k] ** 2) / 2)
                z[j] *= widths[k]
            for i in range(count):
                row, share = offset(out, i * paths + start), rotation[i, k]
                for j in range(BLOCK):
                    row[j] += share * z[j]
    return out, weights
