"""Average a drift's jumps over the Brownian bridge between the two ends of a step.

An explicit step takes the drift of its starting side throughout, and so overshoots a jump that
holds paths. Here each jump counts for the share of the step that the bridge is expected to spend
above it. That share is the integral of the bridge's mean local time, and has a closed form.
"""

import math

from aw_core.compilation import Pointer, inline, invoke, offset
from aw_core.simulation.kernel import BLOCK, DRIFT, JUMP_COUNT, JUMPS, SCALE
from aw_core.simulation.kernel.calling import blocks
from aw_core.simulation.kernel.definitions import nudge_at
from aw_core.simulation.kernel.vector_math import clip

# The scratch space. The first four blocks are the coefficients, as the step itself found them.
_B, _B_SLOPE, _SIGMA, _, _PER_UNIT, _BESIDE, _SIDES, _, _SHARE, _SLOPE = blocks(10)

_OUT_OF_REACH = 8.0  # A bridge from a to b meets 0 with the chance exp(−2ab), which is then 10⁻⁷.
_FAR = 1e30  # Standard deviations. Without noise they are infinite, and their powers would be NaN.
# Mills' ratio as a quotient of polynomials, exact at 0 and at ∞, and fitted to 0.1% in between.
_MILLS = math.sqrt(math.pi / 2), 0.9003, 0.2725
# A mean share lacks the share's own variance, so gaps come out a little small. Overrating the
# feedback by this factor cancels about a third of that, and keeps a layer's variance within 2%.
_LEAN = 1.25

_nudge_at = inline(nudge_at)


@inline
def share_above(a: float, b: float) -> tuple[float, float]:
    """The mean share of its time that a standard Brownian bridge from a to b is positive.

    Also returns the slope of that in b.
    """
    s, one_side = abs(a) + abs(b), a * b > 0
    # Three terms of the series give exp(ab/4), and its 8th power is close enough to exp(2ab).
    u = clip(a * b, 0.0, 4 * _OUT_OF_REACH) / 4
    power = 1 + u * (1 + u * (1 / 2 + u * (1 / 6)))
    for _ in range(3):
        power *= power
    top, rest = _MILLS[0] + s * (_MILLS[1] + s * _MILLS[2]), 1 + s * _MILLS[2]
    factor = 1 / (power * (rest + s * top))
    # R(s) and 1 − sR(s), each times the chance of meeting 0.
    ratio, tail = top * factor, rest * factor
    lead = math.copysign(1 - tail, a) if one_side else (a + b) * ratio
    return (1 + lead) / 2, (ratio + (abs(a) - abs(b)) * tail) / 2


@inline
def average_jumps(
    coefficients: int, constants: Pointer, settings: Pointer, t: float, h: float,
    start: Pointer, path: Pointer, w: Pointer,
) -> None:  # fmt: skip
    """Correct the steps from `start` to `path`, which took each jump from their starting side."""
    least = settings[SCALE] / _FAR
    for j in range(BLOCK):
        w[_PER_UNIT + j] = 1 / (w[_SIGMA + j] * math.sqrt(h) + least)
    for k in range(int(settings[JUMP_COUNT])):
        xi, near = settings[JUMPS + 2 * k], 0
        for j in range(BLOCK):
            unit = w[_PER_UNIT + j]
            near += 0 if (start[j] - xi) * unit * ((path[j] - xi) * unit) > _OUT_OF_REACH else 1
        if not near:
            continue
        # The height may change with t.
        nudge = _nudge_at(xi, settings[SCALE])
        w[_BESIDE], w[_BESIDE + 1] = xi - nudge, xi + nudge
        invoke(coefficients, (constants, t, 2, offset(w, _BESIDE), offset(w, _SIDES), DRIFT))
        left, height = w[_SIDES], w[_SIDES + 1] - w[_SIDES]
        for j in range(BLOCK):
            unit = w[_PER_UNIT + j]
            a, b = (start[j] - xi) * unit, (path[j] - xi) * unit
            w[_SHARE + j], w[_SLOPE + j] = share_above(clip(a, -_FAR, _FAR), clip(b, -_FAR, _FAR))
        for j in range(BLOCK):
            gap, unit = start[j] - xi, w[_PER_UNIT + j]
            share, slope, own = w[_SHARE + j], w[_SLOPE + j], w[_B + j] - left
            # On the jump itself the formula decides, as sign(0) = 0 does.
            taken = height if gap > nudge else 0.0 if gap < -nudge else own
            # The correction moves the end, and so the share and the drift: one step of Newton's.
            feedback = (_LEAN * height * slope * unit + w[_B_SLOPE + j] / 2) * h
            path[j] += (height * share - taken) * h / (1 - feedback if feedback < 0.5 else 0.5)
