"""The explicit steppers other than Euler's, which `codegen` fuses with each formula."""

from collections.abc import Callable
from typing import Any

from aw_core.compilation import Pointer, inline, invoke, offset, stepper
from aw_core.simulation.kernel import BLOCK, DIFFUSION, DRIFT, HIGH, LOW, ROWS, SCALE, X0
from aw_core.simulation.kernel.vector_math import clip


def _explicit(increment: Callable[..., float]) -> Any:
    """Make a stepper from the change of a path in one step, given b, σ, σ′, h, ΔW and its size."""
    change = inline(increment)

    def advance(
        coefficients: int, constants: Pointer, settings: Pointer, clock: Pointer,
        rows: int, noise: Pointer, state: Pointer, out: Pointer, scratch: Pointer,
    ) -> None:  # fmt: skip
        low, high = settings[LOW], settings[HIGH]
        x, at = scratch, offset(scratch, BLOCK)
        for row in range(rows):
            for j in range(BLOCK):
                x[j] = clip(state[j], low, high)
            t, h = clock[row], clock[ROWS + row]
            invoke(coefficients, (constants, t, BLOCK, x, at, DRIFT | DIFFUSION))
            for j in range(BLOCK):
                dw = noise[row * BLOCK + j]
                size = settings[SCALE] + abs(x[j] - settings[X0])
                state[j] += change(at[j], at[2 * BLOCK + j], at[3 * BLOCK + j], h, dw, size)
                out[row * BLOCK + j] = clip(state[j], low, high)

    # Numba cannot cache a closure over a compiled function, and these compile in a moment.
    return stepper(advance, cache=False)


def tamed() -> Any:
    def increment(b: float, sigma: float, _slope: float, h: float, dw: float, size: float) -> float:
        return b * h / (1 + abs(b) * h / size) + sigma * dw

    return _explicit(increment)


def milstein() -> Any:
    def increment(b: float, sigma: float, slope: float, h: float, dw: float, _size: float) -> float:
        # Where a square root vanishes, σσ′ is 0·∞. The correction is left out there.
        product = sigma * slope
        return b * h + sigma * dw + (product * (dw * dw - h) / 2 if abs(product) < 1e308 else 0.0)

    return _explicit(increment)
