"""Compile a model's formulas.

The source is written from the parsed tree, with names made up here. Nothing that a user typed
appears in it, and numbers are run-time arguments, so that a slider never compiles.
"""

import math
import threading
from functools import lru_cache
from typing import Any, NamedTuple

import numba

from aw_core.models.calculus import derivative
from aw_core.models.expression import COMPARISONS, Call, Expr, names, substitute
from aw_core.models.sde import SDE, Formulas, written
from aw_core.simulation import kernel
from aw_core.simulation.kernel import jit, vector_math

MAX_COMPILED = 64

# Each template passes NaN on, as `expression.OPERATIONS` does.
_TEMPLATES = {
    **{op: f"{{0}} {op} {{1}}" for op in "+-*/"},
    **{op: f"1.0 if {{0}} {op} {{1}} else (0.0 if {{0}} == {{0}} and {{1}} == {{1}} else math.nan)"
       for op in COMPARISONS},
    "neg": "-{0}",
    "^": "power({0}, {1})",
    "min": "{0} if ({0} < {1}) | ({0} != {0}) else {1}",
    "max": "{0} if ({0} > {1}) | ({0} != {0}) else {1}",
    "sign": "1.0 if {0} > 0 else (-1.0 if {0} < 0 else {0})",
    "abs": "abs({0})",
    "exp": "exp({0})",
    "log": "log({0})",
}  # fmt: skip

_EULER = """
def compiled(_, constants, settings, clock, rows, noise, state, out, scratch):
    {constants}
    low, high, mirror = settings[LOW], settings[HIGH], settings[MIRROR] != 0
    confined = (low > -math.inf) | (high < math.inf)
    for row in range(rows):
        t, h = clock[row], clock[ROWS + row]
        for j in range(BLOCK):
            z = state[j]
            x = clip(z, low, high) if confined else z
            {body[0]}
            z = z + {0} * h + abs({1}) * noise[row * BLOCK + j]
            x = clip(z, low, high) if confined else z
            if mirror:
                x = z = x + (x - z)
            state[j] = z
            out[row * BLOCK + j] = x
"""
_COEFFICIENTS = """
def compiled(constants, t, count, points, out, wanted):
    {constants}
    for j in range(count if wanted & DRIFT else 0):
        x = points[j]
        {body[0]}
        out[j] = {0}
        out[BLOCK + j] = {1}
    for j in range(count if wanted & DIFFUSION else 0):
        x = points[j]
        {body[1]}
        # σ and |σ| give the same law, but only |σ| makes the shared noise optimal.
        out[2 * BLOCK + j] = abs({2})
        out[3 * BLOCK + j] = -{3} if {2} < 0 else {3}
"""

_lock = threading.Lock()


class Shape(NamedTuple):
    """Formulas with their constant parts taken out. Models of one shape share their code."""

    formulas: Formulas
    size: int


@lru_cache(maxsize=512)
def _lift(formulas: Formulas) -> tuple[Shape, tuple[Expr, ...]]:
    constants: list[Expr] = []

    def visit(expr: Expr) -> Expr:
        if not isinstance(expr, Call) and expr in ("x", "t"):
            return expr
        if not isinstance(expr, Call) or {"x", "t"}.isdisjoint(names(expr)):
            constants.append(expr)
            return f"c{len(constants) - 1}"
        if expr.op == "^" and _is_small_power(exponent := substitute(expr.args[1], {})):
            return Call("^", (visit(expr.args[0]), exponent))
        return Call(expr.op, tuple(map(visit, expr.args)))

    return Shape(Formulas(*map(visit, formulas)), len(constants)), tuple(constants)


def _is_small_power(exponent: Expr) -> bool:
    """Whether a power is quicker by multiplication and square roots."""
    return isinstance(exponent, float) and abs(exponent) <= 16 and (2 * exponent).is_integer()


def shape_of(model: SDE) -> tuple[Shape, list[Expr]]:
    """A model's shape, and the numbers that its code takes as arguments."""
    shape, constants = _lift(written(model))
    return shape, [substitute(constant, model.params) for constant in constants]


def euler(shape: Shape) -> Any:
    """A stepper for Euler's scheme and its variants. Being fused, it is the fastest."""
    with _lock:
        return _compile(_EULER, jit.STEPPER, shape.size, shape.formulas)


def coefficients(shape: Shape) -> Any:
    """The function from which the other steppers get b, b′, |σ| and |σ|′."""
    b, sigma = shape.formulas
    with _lock:
        outputs = (b, derivative(b), sigma, derivative(sigma))
        return _compile(_COEFFICIENTS, jit.COEFFICIENTS, shape.size, outputs)


@lru_cache(maxsize=2 * MAX_COMPILED)
def _compile(template: str, signature: Any, size: int, outputs: tuple[Expr, ...]) -> Any:
    variables: dict[str, str] = {}

    def assign(source: str) -> str:
        return variables.setdefault(source, f"v{len(variables)}")

    def visit(expr: Expr) -> str:
        if not isinstance(expr, Call):
            return expr if isinstance(expr, str) else f"({expr!r})"
        exponent = expr.args[-1]
        if expr.op == "^" and isinstance(exponent, float) and _is_small_power(exponent):
            base, size = visit(expr.args[0]), abs(exponent)
            factors = [base] * int(size) + [f"math.sqrt({base})"] * (not size.is_integer())
            product = " * ".join(factors) or "1.0"
            return assign(product if exponent >= 0 else f"1.0 / ({product})")
        source = _TEMPLATES.get(expr.op, f"math.{expr.op}({{0}})")
        return assign(source.format(*map(visit, expr.args)))

    results: list[str] = []
    bodies = []
    for pair in zip(outputs[::2], outputs[1::2], strict=True):  # Each pair has a loop of its own.
        variables.clear()
        results += map(visit, pair)
        bodies.append("; ".join(f"{name} = {value}" for value, name in variables.items()))
    source = template.format(
        *results,
        constants="; ".join(f"c{i} = constants[{i}]" for i in range(size)),
        body=bodies,
    )
    scope = {**vars(kernel), **vars(vector_math), "inf": math.inf, "nan": math.nan}
    exec(source, scope)
    return numba.cfunc(signature, **jit.OPTIONS)(scope["compiled"])
