"""The times of the steps, and their Brownian increments: fixed by the seed, grid and path.

The random bits are one SplitMix64 sequence (Steele, Lea and Flood, 2014), any term of which can be
computed directly. Each path owns a stretch of it, and Box and Muller's transform turns two terms
into two normal numbers.
"""

import math

import numpy as np

from aw_core.compilation import Pointer, from_bits, inline, offset, to_bits
from aw_core.simulation.kernel import BLOCK, ROWS
from aw_core.simulation.kernel.arguments import Draws, Grid
from aw_core.simulation.kernel.definitions import truncation_level
from aw_core.simulation.kernel.vector_math import cos_sin, log_of_normal

_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_FACTOR = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_FACTOR = np.uint64(0x94D049BB133111EB)
_ONE_BITS = 0x3FF0000000000000

_LAST_REFLECTION = 80  # A reflection whose chance is under exp(−80/2) is lost in rounding.
_RARE, _FAR = 1e-3, 4  # A bridge with A(A − |w|) ≥ 4h stops with a chance under 2e⁻⁸ < 10⁻³.
_SLIVER = 1e3  # Times that are closer than a step over this differ by rounding alone.

_truncation_level = inline(truncation_level)


@inline
def _counter(key: np.uint64, index: int) -> np.uint64:
    return key + np.uint64(index + 1) * _INCREMENT


@inline
def _term(counter: np.uint64) -> np.uint64:
    z = (counter ^ (counter >> np.uint64(30))) * _FIRST_FACTOR
    z = (z ^ (z >> np.uint64(27))) * _SECOND_FACTOR
    return z ^ (z >> np.uint64(31))


@inline
def random_bits(key: np.uint64, index: int) -> np.uint64:
    """One term of a key's sequence."""
    return _term(_counter(key, index))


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
    """Fill two rows of `out` with normal numbers. Lane j starts at term index + j·stride.

    Three short loops let the processor overlap several lanes' chains of dependent operations, and
    keep the division apart from the square root, which needs the same unit.
    """
    # The counter is advanced by addition, since AVX2 has no product of 64-bit integers.
    counter, leap = _counter(key, index), np.uint64(stride) * _INCREMENT
    for j in range(BLOCK):
        out[j] = _uniform(_term(counter))
        out[BLOCK + j] = from_bits(_term(counter + _INCREMENT))
        counter += leap
    for j in range(BLOCK):
        out[j] = -2 * log_of_normal(out[j])
    for j in range(BLOCK):
        # The upper bits pick an angle in one quadrant, and the lowest two pick the quadrant.
        bits = to_bits(out[BLOCK + j])
        c, s = cos_sin((_uniform(np.uint64(bits)) - 0.5) * (math.pi / 2))
        radius = from_bits(to_bits(scale * math.sqrt(out[j])) ^ (bits << 63))
        swap = bits & 2
        out[j] = radius * (s if swap else c)
        out[BLOCK + j] = radius * (c if swap else s)


@inline
def _first_exit(level: float, w: float, h: float) -> float:
    """The chance that a Brownian bridge from 0 to w reaches +level before −level.

    By reflection: bridges that reach +level, less those that do so after −level, and so on.
    """
    chance, sign, detour = 0.0, 1.0, level + abs(level - w)
    while detour * detour - w * w < _LAST_REFLECTION * h:
        chance += sign * math.exp((w * w - detour * detour) / (2 * h))
        sign, detour = -sign, detour + 2 * level
    return chance


@inline
def stop(key: np.uint64, index: int, stride: int, h: float, row: Pointer, out: Pointer) -> None:
    """Turn a row of increments into those of Brownian motion stopped at ±A_h (Definition 2.15)."""
    level = _truncation_level(h)
    for j in range(BLOCK):
        w, u = row[j], _uniform(_term(_counter(key, index + j * stride)))
        out[j] = w
        # Nearly always, u is far above 2·exp(−2A(A − |w|)/h), which bounds the chance of a stop.
        if u < _RARE or level * (level - abs(w)) < _FAR * h:
            up = _first_exit(level, w, h)
            if u < up:
                out[j] = level
            elif abs(w) >= level or u < up + _first_exit(level, -w, h):
                out[j] = -level


@inline
def span(grid: Grid, step: int) -> tuple[float, float]:
    """When a step begins, and its length. Past the last step the length is 0."""
    if step >= grid.steps:
        return 0.0, 0.0
    if not len(grid.nodes):
        return step * grid.h, grid.h
    cell = step >> grid.halvings
    h = (grid.nodes[cell + 1] - grid.nodes[cell]) / (1 << grid.halvings)
    return grid.nodes[cell] + (step - (cell << grid.halvings)) * h, h


@inline
def set_clock(grid: Grid, step: int, clock: Pointer) -> None:
    """Fill three rows: the time of each step's coefficients, its length, and its end's weight."""
    for row in range(ROWS):
        t, h = span(grid, step + row)
        clock[row], clock[ROWS + row] = t + grid.lead * h, h
        clock[2 * ROWS + row] = (h + span(grid, step + row + 1)[1]) / (2 * grid.h)


@inline
def _follow_outline(
    draws: Draws, path: int, index: int, count: int, scale: float, row: Pointer, rest: Pointer
) -> None:
    """Turn increment `index` of `count` into a step of a bridge to the end of its stretch.

    `rest` keeps what is left of the stretch's sum.
    """
    stretches, paths = draws.outline.shape
    stretch = ((index + 1) * stretches - 1) // count
    begin, end = stretch * count // stretches, (stretch + 1) * count // stretches
    if index == begin:
        sums = offset(draws.outline, stretch * paths + path - draws.first_path)
        size = scale * math.sqrt(end - begin)
        for j in range(BLOCK):
            rest[j] = size * sums[j]
    share = 1 / (end - index)
    free = math.sqrt(1 - share)
    for j in range(BLOCK):
        row[j] = share * rest[j] + free * row[j]
        rest[j] -= row[j]


@inline
def draw(
    key: np.uint64, grid: Grid, draws: Draws, path: int, step: int, out: Pointer, spare: Pointer,
    outlined: bool, memory: Pointer,
) -> None:  # fmt: skip
    """Fill `out` with rows of increments, each the sum of `substeps` finer ones.

    If they are `outlined`, they follow the draws' outline, with `memory` kept between calls.
    """
    substeps, count = draws.substeps, grid.steps * draws.substeps
    stride = stride_of(count)
    index, scale = path * stride + step * substeps, math.sqrt(grid.h / substeps)
    if substeps > 1:
        for j in range(ROWS * BLOCK):
            out[j] = 0.0
    for k in range(0, ROWS * substeps, 2):
        row = offset(out, k // substeps * BLOCK)
        pair, done = row if substeps == 1 else spare, step * substeps + k
        normal_pair(key, index + k, stride, scale, pair)
        for i in range(min(2, count - done) if outlined and draws.outline.size else 0):
            _follow_outline(draws, path, done + i, count, scale, offset(pair, i * BLOCK), memory)
        if substeps > 1:
            for j in range(BLOCK):
                row[j] += spare[j] + spare[BLOCK + j]
    for k in range(ROWS if len(grid.nodes) else 0):
        stretch = math.sqrt(span(grid, step + k)[1] / grid.h)
        for j in range(BLOCK):
            out[k * BLOCK + j] *= stretch


@inline
def pin(grid: Grid, draws: Draws, path: int, step: int, noise: Pointer, memory: Pointer) -> None:
    """Turn rows of increments into Brownian bridges between the even grid's own values.

    So W is the same at the even times, however many are added between them. `memory` keeps the
    last pair of normal numbers, and what is left of the even step's increment.
    """
    substeps, rest = draws.substeps, offset(memory, 2 * BLOCK)
    count = grid.anchors * substeps
    stride, scale = stride_of(count), math.sqrt(grid.h / substeps)
    for row in range(min(ROWS, grid.steps - step)):
        t, h = span(grid, step + row)
        cell = int((t + h / 2) / grid.h)
        if t - cell * grid.h < h / _SLIVER:
            for j in range(BLOCK):
                rest[j] = 0.0
            for k in range(cell * substeps, (cell + 1) * substeps):
                if k % 2 == 0:
                    normal_pair(draws.keys[0], path * stride + k, stride, scale, memory)
                even = offset(memory, k % 2 * BLOCK)
                if draws.outline.size:
                    _follow_outline(draws, path, k, count, scale, even, offset(memory, 3 * BLOCK))
                for j in range(BLOCK):
                    rest[j] += even[j]
        left = (cell + 1) * grid.h - t
        share = h / left if left > 1.000001 * h else 1.0  # The last step takes all, exactly.
        for j in range(BLOCK):
            dw = share * rest[j] + math.sqrt(1 - share) * noise[row * BLOCK + j]
            noise[row * BLOCK + j] = dw
            rest[j] -= dw
