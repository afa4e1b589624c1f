"""The stepper that treats both coefficients as straight lines for the length of a step.

The drift is taken by the trapezoid rule, which gives a linear drift its exact stationary variance
at any step size. The noise is a shifted lognormal, which is exact for a linear diffusion. Near an
edge where the noise dies slower than linearly, as CIR's does, it is a normal law cut off at the
edge and fitted to the step's mean and variance (Andersen's truncated Gaussian, 2008). Each of
these increases with the state and with ΔW, so paths on one noise keep their order.

Given the jumps of the drift, it also averages them over the step: see `bridge`.
"""

import math

import numpy as np

from aw_core.arrays import Array
from aw_core.compilation import Pointer, inline, invoke, offset, to_bits
from aw_core.simulation.kernel import (
    BLOCK,
    DIFFUSION,
    DRIFT,
    HIGH,
    HIGH_EDGE,
    JUMP_COUNT,
    KEPT,
    LOW,
    LOW_EDGE,
    ROUGHNESS,
    ROWS,
    SKEWED,
    STIFFEST,
    WALL,
)
from aw_core.simulation.kernel.bridge import average_jumps
from aw_core.simulation.kernel.calling import blocks, stepper
from aw_core.simulation.kernel.vector_math import clip, exp

_B, _B_SLOPE, _SIGMA, _SIGMA_SLOPE, _MIDDLE, _MEAN, _SPREAD, _ROOM, _PLACE, _Z = blocks(10)

_CLEAR = 6.0  # This many standard deviations from an edge, cutting off changes nothing.
# The share of its way to an edge that a path may go: by its drift, which leaves the noise some
# room, and by its noise, which leaves more than rounding.
_DRIFT_REACH, _NOISE_REACH = 63 / 64, 1 - 1e-9
_SERIES_BELOW = 1e-3  # Under this, (exp(u) − 1)/u loses more digits than its series does.
# The table is indexed by the upper bits of q, which are all but its logarithm.
_IN_OCTAVE, _OCTAVES_UNDER_ONE = 256, 18
_AT_ONE, _ENTRIES = _IN_OCTAVE * _OCTAVES_UNDER_ONE, _IN_OCTAVE * (_OCTAVES_UNDER_ONE + 3)


def _cut_off_normals() -> tuple[Array, Array]:
    """a and s such that max(a + sZ, 0) has the mean 1 and the deviation 1/q, for q up to 8."""

    def moments(r: Array) -> tuple[Array, Array]:
        below = np.array([math.erfc(z) / 2 for z in -r / math.sqrt(2)])
        mean = np.exp(-r * r / 2) / math.sqrt(math.tau) + r * below
        return mean, np.sqrt(below + r * mean - mean * mean)

    r = np.linspace(-7.7, 8.2, _ENTRIES)  # The ratios a/s, which span the table's range of q.
    log_q = np.log(np.divide(*moments(r)))
    octave, within = np.divmod(np.arange(_ENTRIES + 2), _IN_OCTAVE)
    wanted = np.log(np.ldexp(1 + within / _IN_OCTAVE, octave - _OCTAVES_UNDER_ONE))
    r = np.interp(wanted, log_q, r)
    s = 1 / moments(r)[0]
    return r * s, s


_CENTRES, _WIDTHS = _cut_off_normals()


@inline
def _hold(x: Pointer, origins: Pointer, share: float, settings: Pointer) -> None:
    """Let no path go more than `share` of its way to an edge, unless the edge absorbs."""
    low, high = settings[LOW], settings[HIGH]
    if low == -math.inf and high == math.inf:
        return
    floor, ceiling = settings[LOW_EDGE + WALL], settings[HIGH_EDGE + WALL]
    down = share if settings[LOW_EDGE + KEPT] else 2.0
    up = share if settings[HIGH_EDGE + KEPT] else 2.0
    for j in range(BLOCK):
        origin = origins[j]
        near = clip(x[j], origin - down * (origin - low), origin + up * (high - origin))
        x[j] = clip(near, floor, ceiling)


@inline
def _follow_drift(settings: Pointer, h: float, state: Pointer, w: Pointer) -> None:
    """Find the step's mean, its midpoint, and the factor by which the drift scales the noise."""
    stiffest, stiff = settings[STIFFEST], 0
    for j in range(BLOCK):
        z = w[_B_SLOPE + j] * h
        z = clip(z, -stiffest, 1.0) if abs(z) < 1e300 else 0.0
        # Past z = −2 the trapezoid rule would overshoot. The step then goes to the line's zero.
        damping = 1 / (-z if z < -2 else 1 - z / 2)
        push = w[_B + j] * h
        w[_MEAN + j] = state[j] + push * damping
        w[_MIDDLE + j] = state[j] + push * (damping if z < -2 else 0.5)
        w[_SPREAD + j] = damping
        stiff += 1 if z < -2 else 0
    for j in range(BLOCK if stiff else 0):
        w[_SPREAD + j] = max(w[_SPREAD + j], math.sqrt(w[_SPREAD + j] / 2))
    _hold(offset(w, _MEAN), state, _DRIFT_REACH, settings)
    _hold(offset(w, _MIDDLE), state, _DRIFT_REACH, settings)


@inline
def _skew(root_h: float, w: Pointer) -> None:
    """Replace Z by (exp(βZ − β²/2) − 1)/β, with β = σ′√h. Its mean stays 0."""
    for j in range(BLOCK):
        beta = w[_SIGMA_SLOPE + j] * root_h
        beta = beta if abs(beta) < 1e100 else 0.0
        z = w[_Z + j] - beta / 2
        u = beta * z
        series = z * (1 + u * (1 / 2 + u * (1 / 6 + u * (1 / 24))))
        w[_Z + j] = series if abs(u) < _SERIES_BELOW else (exp(u) - 1) / beta


@inline
def _near_edges(settings: Pointer, root_h: float, w: Pointer) -> int:
    """Measure each path's room to the nearest rough edge, and count those that have little."""
    below, above = settings[LOW_EDGE + ROUGHNESS], settings[HIGH_EDGE + ROUGHNESS]
    low, high = settings[LOW] if below else -math.inf, settings[HIGH] if above else math.inf
    downwards, upwards = 1 - settings[LOW_EDGE + KEPT], 1 - settings[HIGH_EDGE + KEPT]
    skew, near = settings[SKEWED] * root_h / 2, 0
    for j in range(BLOCK):
        under, over = w[_MEAN + j] - low, high - w[_MEAN + j]
        room = under * downwards if under <= over else -over * upwards
        q = abs(room) / w[_SPREAD + j]
        place = (to_bits(q) - to_bits(1.0)) * (_IN_OCTAVE / 2.0**52)
        place *= 1.0 if q > 1 else below if room > 0 else above
        w[_ROOM + j], w[_PLACE + j] = room, _AT_ONE + place if q < _CLEAR else math.inf
        near += 1 if q < _CLEAR else 0
        # The first term of the skew is enough here. It fades out where the cut takes over.
        beta = skew * w[_SIGMA_SLOPE + j] * clip(q * (1 / _CLEAR) - 1, 0.0, 1.0)
        w[_Z + j] += (beta if abs(beta) < 1e100 else 0.0) * (w[_Z + j] * w[_Z + j] - 1)
    return near


@inline
def _cut_off(w: Pointer) -> None:
    """Replace the noise of paths near a rough edge by one that stops there."""
    for j in range(BLOCK):
        near, place = w[_PLACE + j] < math.inf, clip(w[_PLACE + j], 0.0, _ENTRIES)
        i = np.uint32(place)
        part, following = place - i, i + np.uint32(1)
        centre = _CENTRES[i] + part * (_CENTRES[following] - _CENTRES[i])
        width = _WIDTHS[i] + part * (_WIDTHS[following] - _WIDTHS[i])
        cut = centre + math.copysign(width, w[_ROOM + j]) * w[_Z + j]
        w[_SPREAD + j] = w[_ROOM + j] if near else w[_SPREAD + j]
        w[_Z + j] = (cut if cut > 0 else 0.0) - 1 if near else w[_Z + j]


@stepper
def advance(
    coefficients: int, constants: Pointer, settings: Pointer, clock: Pointer,
    rows: int, noise: Pointer, state: Pointer, out: Pointer, w: Pointer,
) -> None:  # fmt: skip
    rough = settings[LOW_EDGE + ROUGHNESS] or settings[HIGH_EDGE + ROUGHNESS]
    sink_below = math.nan if settings[LOW_EDGE + KEPT] else settings[LOW]
    sink_above = math.nan if settings[HIGH_EDGE + KEPT] else settings[HIGH]
    for row in range(rows):
        t, h = clock[row], clock[ROWS + row]
        root_h = math.sqrt(h)
        invoke(coefficients, (constants, t, BLOCK, state, w, DRIFT))
        _follow_drift(settings, h, state, w)
        invoke(coefficients, (constants, t, BLOCK, offset(w, _MIDDLE), w, DIFFUSION))
        for j in range(BLOCK):
            w[_SPREAD + j] *= w[_SIGMA + j] * root_h
            w[_Z + j] = noise[row * BLOCK + j] * (1 / root_h)
        if rough:
            if _near_edges(settings, root_h, w):
                _cut_off(w)
        elif settings[SKEWED]:
            _skew(root_h, w)

        path = offset(out, row * BLOCK)
        for j in range(BLOCK):
            path[j] = w[_MEAN + j] + w[_SPREAD + j] * w[_Z + j]
        _hold(path, offset(w, _MEAN), _NOISE_REACH, settings)
        if settings[JUMP_COUNT]:
            average_jumps(coefficients, constants, settings, t, h, state, path, w)
            _hold(path, state, _NOISE_REACH, settings)
        for j in range(BLOCK):
            absorbed = (state[j] == sink_below) | (state[j] == sink_above)
            state[j] = path[j] = state[j] if absorbed else path[j]
