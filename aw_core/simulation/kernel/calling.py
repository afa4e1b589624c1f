"""How the driver calls a stepper, and how a stepper calls a model's coefficients."""

from collections.abc import Callable
from typing import Any

from numba import types

from aw_core.compilation import POINTER, callback
from aw_core.simulation.kernel import BLOCK, SCRATCH

STEPPER = types.void(types.intp, *[POINTER] * 3, types.int64, *[POINTER] * 4)
"""(coefficients, constants, settings, clock, rows, noise, state, out, scratch), where a row takes
its coefficients at the time clock[row], and its step is clock[ROWS + row]"""
COEFFICIENTS = types.void(POINTER, types.float64, types.int64, POINTER, POINTER, types.int64)
"""(constants, t, count, points, out, wanted), where out has a block each for b, b′, |σ| and |σ|′,
and the bits DRIFT and DIFFUSION of `wanted` say which pairs to fill"""


def stepper(function: Callable[..., None], *, cache: bool = True) -> Any:
    """Compile a function with the signature `STEPPER`."""
    return callback(function, STEPPER, cache=cache)


def blocks(count: int) -> range:
    """Where each of `count` blocks begins in a stepper's scratch space, to be given names."""
    assert count * BLOCK <= SCRATCH
    return range(0, count * BLOCK, BLOCK)
