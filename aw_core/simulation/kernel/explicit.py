"""The stepper of the explicit schemes, other than Euler's, which `codegen` fuses with a formula."""

from collections.abc import Callable
from typing import Any

from aw_core.compilation import Pointer, inline, invoke, offset
from aw_core.simulation.kernel import BLOCK, DIFFUSION, DRIFT, HIGH, LOW, ROWS, SCALE, X0
from aw_core.simulation.kernel.calling import stepper
from aw_core.simulation.kernel.vector_math import clip


def stepper_for(increment: Callable[..., float]) -> Any:
    """Compile a stepper that adds `increment` to each path. See `steppers.explicit`."""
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
