"""The step of each scheme. This file does not import Numba: a step compiles when it first runs."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeAlias

Step: TypeAlias = Callable[[], Any]
"""Returns the compiled stepper, whose signature is `calling.STEPPER`."""


def explicit(increment: Callable[[float, float, float, float, float, float], float]) -> Step:
    """Make a step from the change of one path, in plain arithmetic that Numba can compile.

    It is given b, |σ| and |σ|′ where the step starts, then h and ΔW, and a size in the model's
    unit: the path's distance from its start, plus the model's scale.
    """

    @cache
    @wraps(increment)
    def step() -> Any:
        from aw_core.simulation.kernel.explicit import stepper_for

        return stepper_for(increment)

    return step


def euler() -> None:
    """Euler's step has no stepper of its own: `codegen` fuses it with each model's formulas."""


@explicit
def tamed(b: float, sigma: float, _slope: float, h: float, dw: float, size: float) -> float:
    return b * h / (1 + abs(b) * h / size) + sigma * dw


@explicit
def milstein(b: float, sigma: float, slope: float, h: float, dw: float, _size: float) -> float:
    # Where a square root vanishes, σσ′ is 0·∞. The correction is left out there.
    product = sigma * slope
    return b * h + sigma * dw + (product * (dw * dw - h) / 2 if abs(product) < 1e308 else 0.0)


def implicit() -> Any:
    from aw_core.simulation.kernel.implicit import advance

    return advance


def linearised() -> Any:
    from aw_core.simulation.kernel.linearised import advance

    return advance
