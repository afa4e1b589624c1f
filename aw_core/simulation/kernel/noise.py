"""Brownian increments that depend on the seed, the grid and the path's number, and nothing else.

The random bits are one SplitMix64 sequence (Steele, Lea and Flood, 2014), any term of which can be
computed directly. Each path owns a stretch of it, and Box and Muller's transform turns two terms
into two normal numbers.
"""

import math

import numpy as np

from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.kernel.jit import Pointer, from_bits, inline
from aw_core.simulation.kernel.truncation import truncation_level
from aw_core.simulation.kernel.vector_math import cos_sin, log_of_normal

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_FACTOR = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_FACTOR = np.uint64(0x94D049BB133111EB)
_ONE_BITS = 0x3FF0000000000000

_truncation_level = inline(truncation_level)


@inline
def _term(key: np.uint64, index: int) -> np.uint64:
    z = key + np.uint64(index + 1) * _INCREMENT
    z = (z ^ (z >> np.uint64(30))) * _FIRST_FACTOR
    z = (z ^ (z >> np.uint64(27))) * _SECOND_FACTOR
    return z ^ (z >> np.uint64(31))


@inline
def _uniform(bits: np.uint64) -> float:
    """A number strictly between 0 and 1, from the upper 52 bits."""
    return from_bits(np.int64(bits >> np.uint64(12)) | _ONE_BITS) - (1 - 2.0**-53)


@inline
def stride_of(increments: int) -> int:
    """How many terms a path with this many increments owns. They are used in pairs."""
    return increments + increments % 2


@inline
def normal_pair(key: np.uint64, index: int, stride: int, scale: float, out: Pointer) -> None:
    """Fill two rows of `out` with normal numbers. Lane j starts at term index + j·stride."""
    for j in range(BLOCK):
        out[j] = scale * math.sqrt(-2 * log_of_normal(_uniform(_term(key, index + j * stride))))
    for j in range(BLOCK):
        # The upper bits pick an angle in one quadrant, and the lowest two pick the quadrant.
        bits = _term(key, index + j * stride + 1)
        c, s = cos_sin((_uniform(bits) - 0.5) * (math.pi / 2))
        radius = -out[j] if bits & np.uint64(1) else out[j]
        swap = bits & np.uint64(2)
        out[j] = radius * (s if swap else c)
        out[BLOCK + j] = radius * (c if swap else s)


@inline
def _first_exit(level: float, w: float, h: float) -> float:
    """The chance that a Brownian bridge from 0 to w reaches +level before −level.

    By reflection: bridges that reach +level, less those that do so after −level, and so on.
    """
    chance, sign, detour = 0.0, 1.0, level + abs(level - w)
    while detour * detour - w * w < 80 * h:
        chance += sign * math.exp((w * w - detour * detour) / (2 * h))
        sign, detour = -sign, detour + 2 * level
    return chance


@inline
def stop(key: np.uint64, index: int, stride: int, h: float, row: Pointer, out: Pointer) -> None:
    """Turn a row of increments into those of Brownian motion stopped at ±A_h (Definition 2.15)."""
    level = _truncation_level(h)
    for j in range(BLOCK):
        w, u = row[j], _uniform(_term(key, index + j * stride))
        out[j] = w
        # Nearly always, u is far above 2·exp(−2A(A − |w|)/h), which bounds the chance of a stop.
        if u < 1e-3 or level * (level - abs(w)) < 4 * h:
            up = _first_exit(level, w, h)
            if u < up:
                out[j] = level
            elif abs(w) >= level or u < up + _first_exit(level, -w, h):
                out[j] = -level
