"""The stepper that treats both coefficients as straight lines for the length of a step.

The drift is taken by the trapezoid rule, which gives a linear drift its exact stationary variance
at any step size. The noise is a shifted lognormal, which is exact for a linear diffusion. Near an
edge where the noise dies slower than linearly, as CIR's does, it is a normal law cut off at the
edge and fitted to the step's mean and variance (Andersen's truncated Gaussian, 2008). Each of
these increases with the state and with ΔW, so paths on one noise keep their order.
"""

import math

import numpy as np

from aw_core.models.expression import Array
from aw_core.simulation.kernel import (
    BLOCK,
    DIFFUSION,
    DRIFT,
    HIGH,
    HIGH_EDGE,
    KEPT,
    LOW,
    LOW_EDGE,
    ROUGHNESS,
    ROWS,
    SKEWED,
    STIFFEST,
    WALL,
)
from aw_core.simulation.kernel.jit import Pointer, blocks, inline, invoke, offset, stepper
from aw_core.simulation.kernel.vector_math import clip, exp, log_of_normal

_B, _B_SLOPE, _SIGMA, _SIGMA_SLOPE, _MIDDLE, _MEAN, _SPREAD, _ROOM, _Z = blocks(9)

_CLEAR = 6.0  # This many standard deviations from an edge, cutting off changes nothing.
_LEAST_LOG, _ENTRIES = -12.0, 4096
_SPACING = (math.log(_CLEAR) - _LEAST_LOG) / _ENTRIES


def _cut_off_normals() -> tuple[Array, Array]:
    """a and s such that max(a + sZ, 0) has the mean 1 and the deviation 1/q, at even log q."""
    r = np.linspace(-7.5, 6.5, 4 * _ENTRIES)
    below = np.array([math.erfc(z) / 2 for z in -r / math.sqrt(2)])
    density = np.exp(-r * r / 2) / math.sqrt(math.tau)
    mean = density + r * below
    log_q = np.log(mean / np.sqrt(below + r * mean - mean * mean))
    wanted = _LEAST_LOG + _SPACING * np.arange(_ENTRIES + 2)
    s = np.exp(-np.interp(wanted, log_q, np.log(mean)))
    return np.interp(wanted, log_q, r) * s, s


_CENTRES, _WIDTHS = _cut_off_normals()


@inline
def _inside(x: float, origin: float, share: float, settings: Pointer) -> float:
    """x, unless it has gone more than `share` of the way from `origin` to an edge."""
    low = origin - (share if settings[LOW_EDGE + KEPT] else 1.0) * (origin - settings[LOW])
    high = origin + (share if settings[HIGH_EDGE + KEPT] else 1.0) * (settings[HIGH] - origin)
    return clip(clip(x, low, high), settings[LOW_EDGE + WALL], settings[HIGH_EDGE + WALL])


@inline
def _follow_drift(settings: Pointer, h: float, state: Pointer, w: Pointer) -> None:
    """Find the step's mean, its midpoint, and the factor by which the drift scales the noise."""
    stiffest = settings[STIFFEST]
    for j in range(BLOCK):
        z = w[_B_SLOPE + j] * h
        z = clip(z, -stiffest, 1.0) if abs(z) < 1e300 else 0.0
        # Past z = −2 the trapezoid rule would overshoot. The step then goes to the line's zero.
        damping = 1 / max(1 - z / 2, -z)
        push = w[_B + j] * h
        w[_MEAN + j] = state[j] + push * damping
        w[_MIDDLE + j] = state[j] + push * min(damping, 0.5)
        w[_SPREAD + j] = damping if z >= -2 else math.sqrt(damping / 2)
    if settings[LOW] > -math.inf or settings[HIGH] < math.inf:
        for at in (_MEAN, _MIDDLE):
            for j in range(BLOCK):
                w[at + j] = _inside(w[at + j], state[j], 63 / 64, settings)


@inline
def _measure_room(settings: Pointer, w: Pointer) -> None:
    """The signed distance from the mean to the nearest rough edge, less the share that is kept."""
    low = settings[LOW] if settings[LOW_EDGE + ROUGHNESS] else -math.inf
    high = settings[HIGH] if settings[HIGH_EDGE + ROUGHNESS] else math.inf
    downwards, upwards = 1 - settings[LOW_EDGE + KEPT], 1 - settings[HIGH_EDGE + KEPT]
    for j in range(BLOCK):
        under, over = w[_MEAN + j] - low, high - w[_MEAN + j]
        w[_ROOM + j] = under * downwards if under <= over else -over * upwards
    # The skew fades out towards the edge, where the cut takes over.
    for j in range(BLOCK):
        nearness = _CLEAR * w[_SPREAD + j] / w[_ROOM + j]
        w[_SIGMA_SLOPE + j] *= max(1 - nearness * nearness, 0.0)


@inline
def _skew(root_h: float, w: Pointer) -> None:
    """Replace Z by (exp(βZ − β²/2) − 1)/β, with β = σ′√h. Its mean stays 0."""
    for j in range(BLOCK):
        beta = w[_SIGMA_SLOPE + j] * root_h
        beta = beta if abs(beta) < 1e100 else 0.0
        z = w[_Z + j] - beta / 2
        u = beta * z
        series = z * (1 + u * (1 / 2 + u * (1 / 6 + u * (1 / 24))))
        w[_Z + j] = series if abs(u) < 1e-3 else (exp(u) - 1) / beta


@inline
def _cut_off(settings: Pointer, w: Pointer) -> None:
    """Replace the noise of paths near a rough edge by one that stops there."""
    below, above = settings[LOW_EDGE + ROUGHNESS], settings[HIGH_EDGE + ROUGHNESS]
    for j in range(BLOCK):
        room, spread = w[_ROOM + j], w[_SPREAD + j]
        log_q = log_of_normal(clip(abs(room) / spread, 1e-100, 1e100))
        log_q *= 1.0 if log_q > 0 else below if room > 0 else above
        w[_MIDDLE + j] = (log_q - _LEAST_LOG) * (1 / _SPACING)
    for j in range(BLOCK):
        room = w[_ROOM + j]
        if abs(room) < _CLEAR * w[_SPREAD + j]:
            place = clip(w[_MIDDLE + j], 0.0, _ENTRIES)
            i = np.uint64(place)
            part = place - i
            centre = _CENTRES[i] + part * (_CENTRES[i + np.uint64(1)] - _CENTRES[i])
            width = _WIDTHS[i] + part * (_WIDTHS[i + np.uint64(1)] - _WIDTHS[i])
            z = w[_Z + j] if room > 0 else -w[_Z + j]
            w[_SPREAD + j], w[_Z + j] = room, max(centre + width * z, 0.0) - 1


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
            _measure_room(settings, w)
        if settings[SKEWED]:
            _skew(root_h, w)
        if rough:
            _cut_off(settings, w)

        path = offset(out, row * BLOCK)
        for j in range(BLOCK):
            path[j] = w[_MEAN + j] + w[_SPREAD + j] * w[_Z + j]
        if settings[LOW] > -math.inf or settings[HIGH] < math.inf:
            for j in range(BLOCK):
                absorbed = (state[j] == sink_below) | (state[j] == sink_above)
                moved = _inside(path[j], w[_MEAN + j], 1 - 1e-9, settings)
                path[j] = state[j] if absorbed else moved
        for j in range(BLOCK):
            state[j] = path[j]
