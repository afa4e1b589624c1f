"""Formulas as lists of single operations, which `codegen` compiles and `interpreter` runs."""

from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import NamedTuple

from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import Call, Expr, names, substitute
from aw_core.formulas.operations import OPERATIONS, filled
from aw_core.models.sde import SDE, written

_MOST_FACTORS = 16
"""A power up to this is multiplied out, which is quicker than exp and log."""


def source_of(op: str, *operands: str) -> str:
    """One operation in Python, for a scope that holds the names of `vector_math`."""
    operation = OPERATIONS[op]
    if operation.kernel:
        return filled(operation.kernel, *operands)
    return f"math.{op}({', '.join(operands[: operation.arguments])})"


class FormulaTemplate(NamedTuple):
    """Formulas with their constant parts taken out. Models with one template share their code."""

    formulas: tuple[Expr, ...]
    size: int

    def with_slopes(self) -> list[tuple[Expr, Expr]]:
        """(b, b′) and (σ, σ′)."""
        return [(formula, derivative(formula)) for formula in self.formulas]


def template_of(model: SDE) -> tuple[FormulaTemplate, list[Expr]]:
    """A model's template, and the numbers that its names c0, c1, … stand for."""
    template, constants = _lift(written(model), ("t", "x"))
    return template, [substitute(constant, model.params) for constant in constants]


def template_of_cost(running: Expr) -> tuple[FormulaTemplate, list[Expr]]:
    """A running cost's template, and its numbers."""
    template, constants = _lift((running,), ("t", "x", "y"))
    return template, [substitute(constant, {}) for constant in constants]


@lru_cache(maxsize=512)
def _lift(
    formulas: tuple[Expr, ...], variables: tuple[str, ...]
) -> tuple[FormulaTemplate, tuple[Expr, ...]]:
    constants: list[Expr] = []

    def visit(expr: Expr) -> Expr:
        if not isinstance(expr, Call) and expr in variables:
            return expr
        if not isinstance(expr, Call) or set(variables).isdisjoint(names(expr)):
            constants.append(expr)
            return f"c{len(constants) - 1}"
        if expr.op == "^" and _is_small_power(exponent := substitute(expr.args[1], {})):
            return Call("^", (visit(expr.args[0]), exponent))
        return Call(expr.op, tuple(map(visit, expr.args)))

    return FormulaTemplate(tuple(map(visit, formulas)), len(constants)), tuple(constants)


def _is_small_power(exponent: Expr) -> bool:
    """Whether a power is quicker by multiplication and square roots."""
    return (
        isinstance(exponent, float)
        and abs(exponent) <= _MOST_FACTORS
        and (2 * exponent).is_integer()
    )


class Line(NamedTuple):
    """An operation on the values of earlier lines. Without operands, `op` is a name or a number."""

    op: str
    operands: tuple[int, ...] = ()


def flatten(outputs: Iterable[Expr]) -> tuple[list[Line], list[int]]:
    """Lines that compute the outputs, each part once, and the line that holds each output."""
    places: dict[Line, int] = {}

    def place(op: str, *operands: int) -> int:
        return places.setdefault(Line(op, operands), len(places))

    def visit(expr: Expr) -> int:
        if not isinstance(expr, Call):
            return place(str(expr))
        exponent = expr.args[-1]
        if expr.op == "^" and isinstance(exponent, float) and _is_small_power(exponent):
            base, size = visit(expr.args[0]), abs(exponent)
            factors = [base] * int(size) + ([] if size.is_integer() else [place("sqrt", base)])
            product = reduce(lambda a, b: place("*", a, b), factors or [visit(1.0)])
            return product if exponent >= 0 else place("/", visit(1.0), product)
        return place(expr.op, *map(visit, expr.args))

    results = [visit(output) for output in outputs]
    return list(places), results
