"""The stepper of the semi-implicit schemes, with the transformation G or without.

A step solves G(y) − h·(bG′ + ½σ²G″)(y) = G(x) + (σG′)(x)·ΔW for y. The left side increases in y,
and Newton's method runs inside a bracket. A path whose solve fails becomes NaN.
"""

import math

from aw_core.compilation import Pointer, inline, invoke, offset
from aw_core.simulation.kernel import (
    BLOCK,
    CEILING,
    DIFFUSION,
    DRIFT,
    FLOOR,
    HIGH,
    JUMP_COUNT,
    JUMPS,
    LOW,
    RADIUS,
    ROWS,
    SCALE,
)
from aw_core.simulation.kernel.calling import blocks, stepper
from aw_core.simulation.kernel.definitions import bump, nudge_at
from aw_core.simulation.kernel.vector_math import clip

TOLERANCE = 1e-10
"""The relative size of the last Newton step, which is still taken."""

_MAX_ITERATIONS = 2000  # From far up an exponential, Newton's method descends one unit at a time.
_PATIENCE = 8  # After this many iterations every other one bisects, so that none can cycle.
_RESIDUAL = 1e-6  # The relative miss up to which a small Newton step counts as a solution.
_GROUP = 32  # Paths that a vectorised loop takes at a time.

# The scratch space, in blocks: the unsolved paths first, then what is computed at their guesses.
(
    _LANE, _GUESS, _TARGET, _BELOW, _ABOVE,
    _UNSOLVED, _POINT, _OFFSET, _ALPHA,
    _B, _B_SLOPE, _SIGMA, _SIGMA_SLOPE,
    _G, _G_SLOPE, _LEFT, _LEFT_SLOPE,
) = blocks(17)  # fmt: skip

_bump, _nudge_at = inline(bump), inline(nudge_at)


@inline
def _locate(settings: Pointer, count: int, w: Pointer) -> None:
    """Choose where to evaluate the coefficients for each guess, and find the jump near it."""
    low, high, radius = settings[LOW], settings[HIGH], settings[RADIUS]
    for j in range(count):
        w[_POINT + j] = clip(w[_GUESS + j], low, high)
        w[_OFFSET + j], w[_ALPHA + j] = radius, 0.0
    for k in range(int(settings[JUMP_COUNT])):
        xi, alpha = settings[JUMPS + 2 * k], settings[JUMPS + 2 * k + 1]
        nudge = _nudge_at(xi, min(radius, settings[SCALE]))
        for j in range(count):
            x = xi + nudge if abs(w[_POINT + j] - xi) < nudge else w[_POINT + j]
            near = abs(x - xi) < radius
            w[_POINT + j] = x
            w[_OFFSET + j] = x - xi if near else w[_OFFSET + j]
            w[_ALPHA + j] = alpha if near else w[_ALPHA + j]


@inline
def _left_side(settings: Pointer, h: float, count: int, w: Pointer) -> None:
    """Evaluate G and the left side of the equation at each guess, with their slopes."""
    if not settings[JUMP_COUNT]:
        for j in range(count):
            w[_G + j], w[_G_SLOPE + j] = w[_GUESS + j], 1.0
            w[_LEFT + j], w[_LEFT_SLOPE + j] = (
                w[_GUESS + j] - h * w[_B + j],
                1 - h * w[_B_SLOPE + j],
            )
        return
    radius = settings[RADIUS]
    for j in range(count):
        alpha, b, sigma = w[_ALPHA + j], w[_B + j], w[_SIGMA + j]
        g0, g1, g2, g3 = _bump(w[_OFFSET + j], radius)
        g, g_slope, variance = w[_GUESS + j] + alpha * g0, 1 + alpha * g1, sigma * sigma / 2
        bend = alpha * ((b + sigma * w[_SIGMA_SLOPE + j]) * g2 + variance * g3)
        w[_G + j], w[_G_SLOPE + j] = g, g_slope
        w[_LEFT + j] = g - h * (b * g_slope + alpha * variance * g2)
        w[_LEFT_SLOPE + j] = g_slope - h * (w[_B_SLOPE + j] * g_slope + (bend if alpha else 0.0))


@inline
def _aim(settings: Pointer, noise: Pointer, w: Pointer) -> None:
    """Set up each path's equation, when the guess is still the old state."""
    floor, ceiling = settings[FLOOR], settings[CEILING]
    for j in range(BLOCK):
        w[_TARGET + j] = w[_G + j] + w[_SIGMA + j] * w[_G_SLOPE + j] * noise[j]
        w[_LANE + j], w[_BELOW + j], w[_ABOVE + j] = j, floor, ceiling


@inline
def _improve(settings: Pointer, count: int, bisect: bool, w: Pointer) -> int:
    """Take one Newton step for each path, and count those that are still unsolved."""
    low, high = settings[LOW], settings[HIGH]
    # Short loops beat one long one here: the processor overlaps more of their iterations.
    for j in range(count):
        y, slope, residual = w[_GUESS + j], w[_LEFT_SLOPE + j], w[_LEFT + j] - w[_TARGET + j]
        usable = (slope > 0) & (slope < 1e308) & (y >= low) & (y <= high)
        w[_POINT + j] = y - residual / (slope if usable else 1.0)
        w[_BELOW + j] = y if residual < 0 else w[_BELOW + j]
        w[_ABOVE + j] = y if residual > 0 else w[_ABOVE + j]
    unsolved = 0
    for j in range(count):
        y, newton, below, above = w[_GUESS + j], w[_POINT + j], w[_BELOW + j], w[_ABOVE + j]
        residual, size = w[_LEFT + j] - w[_TARGET + j], abs(y) + abs(w[_TARGET + j]) + 1e-290
        # A small step alone proves nothing where the drift is nearly vertical.
        close = (abs(newton - y) <= TOLERANCE * size) & (abs(residual) <= _RESIDUAL * size)
        solved = close | (newton == y) | (residual != residual)
        inside = (newton > below) & (newton < above) & ((above - below == math.inf) | (not bisect))
        w[_GUESS + j] = newton if solved | inside else (below + above) / 2
        more = (not solved) & (above - below > TOLERANCE * size)
        w[_UNSOLVED + j] = 1.0 if more else 0.0
        unsolved += 1 if more else 0
    return unsolved


@inline
def _retire(count: int, unsolved: int, w: Pointer, state: Pointer) -> int:
    """Store the guesses, move the unsolved paths to the front, and return how many remain."""
    if count == BLOCK:
        for j in range(BLOCK):
            state[j] = w[_GUESS + j]
    else:
        for j in range(count):
            state[int(w[_LANE + j])] = w[_GUESS + j]
    kept = 0
    for j in range(count if unsolved else 0):
        w[_POINT + kept] = j
        kept += w[_UNSOLVED + j] != 0
    # Copies of the last path fill the final group, which would otherwise run one at a time.
    padded = (kept + _GROUP - 1) // _GROUP * _GROUP
    for column in range(_LANE, _UNSOLVED, BLOCK):
        for j in range(kept):
            w[column + j] = w[column + int(w[_POINT + j])]
        last = w[column + max(kept - 1, 0)]
        for j in range(kept, padded):
            w[column + j] = last
    return padded


@stepper
def advance(
    coefficients: int, constants: Pointer, settings: Pointer, clock: Pointer,
    rows: int, noise: Pointer, state: Pointer, out: Pointer, w: Pointer,
) -> None:  # fmt: skip
    for row in range(rows):
        t, h = clock[row], clock[ROWS + row]
        for j in range(BLOCK):
            w[_GUESS + j] = state[j]
        count, iteration = int(BLOCK), 0
        while count and iteration < _MAX_ITERATIONS:
            _locate(settings, count, w)
            points, at = offset(w, _POINT), offset(w, _B)
            invoke(coefficients, (constants, t, count, points, at, DRIFT | DIFFUSION))
            _left_side(settings, h, count, w)
            if iteration == 0:
                _aim(settings, offset(noise, row * BLOCK), w)
            unsolved = _improve(settings, count, iteration > _PATIENCE and iteration % 2 == 1, w)
            # Retiring paths does not vectorise, so it waits until it saves more than it costs.
            if unsolved == 0 or unsolved + _GROUP <= 3 * count // 4:
                count = _retire(count, unsolved, w, state)
            iteration += 1
        for j in range(count):
            state[int(w[_LANE + j])] = math.nan
        low, high = settings[LOW], settings[HIGH]
        for j in range(BLOCK):
            out[row * BLOCK + j] = clip(state[j], low, high)
