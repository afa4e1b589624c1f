"""A model's formulas as one step between observations sees them."""

from collections.abc import Callable, Mapping
from functools import cache, reduce
from typing import Any

import numpy as np

from aw_core.arrays import Array
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import OPERATIONS, SWITCHES, Call, Expr, call, names, substitute
from aw_core.simulation.kernel.program import flatten

Values = Mapping[str, Any]

STEP, REACH = "(step)", "(reach)"
"""The step's length, and how far its noise carries. No parameter can have these names."""

_TIME_NODES = 3  # Of Gauss's rule over a step's times. It is exact up to the fifth degree.
# A jump is spread over these shares of a step's reach and of its length. Its tanh then has about
# the shape of the share of the step that a path spends on each side.
_BLUR_IN_X, _BLUR_IN_T = 0.55, 0.15
_LEAST_WIDTH = 1e-60  # So that nothing is divided by zero.
_SATURATED = 20.0  # From here on, tanh is 1 in floating point.


@cache
def gauss_rule(count: int) -> tuple[Array, Array]:
    """The nodes and weights of Gauss and Legendre's rule on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def evaluator(*outputs: Expr) -> Callable[[Values], list[Any]]:
    """A function that evaluates some formulas, and computes each part that they share once."""
    lines, results = flatten(outputs)
    variables = {name for output in outputs for name in names(output)}
    last_use = {i: line for line, (_, operands) in enumerate(lines) for i in operands}
    last_use |= dict.fromkeys(results, len(lines))

    def run(values: Values) -> list[Any]:
        found: list[Any] = []
        for line, (op, operands) in enumerate(lines):
            if operands:
                found.append(OPERATIONS[op](*[found[i] for i in operands]))
                # Memory that is freed at once is used again while it is still in the cache.
                for i in operands:
                    found[i] = None if last_use[i] == line else found[i]
            else:
                found.append(values[op] if op in variables else float(op))
        return [found[i] for i in results]

    return run


def at_share(formula: Expr, share: float) -> Expr:
    """A formula at some share of the way through a step."""
    return substitute(formula, {"t": call("+", "t", call("*", float(share), STEP))})


def over_step(formula: Expr, power: float = 1.0) -> Expr:
    """A formula's mean, or root mean square, over the times of a step."""
    if "t" not in names(formula):
        return formula
    terms = (
        call("*", float(weight), call("^", at_share(formula, share), power))
        for share, weight in zip(*gauss_rule(_TIME_NODES), strict=True)
    )
    return call("^", reduce(lambda a, b: call("+", a, b), terms), 1 / power)


def blurred(formula: Expr) -> Expr:
    """A formula with each jump spread over the ground that a step covers.

    A path that starts near a threshold spends part of its step on each side. The exact likelihood
    is therefore smooth in the threshold, and so is this one.
    """
    if not isinstance(formula, Call):
        return formula
    args = [blurred(arg) for arg in formula.args]
    if formula.op not in SWITCHES or not {"x", "t"} & set(names(formula)):
        return call(formula.op, *args)
    gap = args[0] if formula.op == "sign" else call("-", *args)
    swapped = {"x": "t", "t": "x"}
    in_time = substitute(derivative(substitute(gap, swapped)), swapped)
    width = call(
        "+",
        call("*", call("abs", derivative(gap)), call("*", _BLUR_IN_X, REACH)),
        call("*", call("abs", in_time), call("*", _BLUR_IN_T, STEP)),
    )
    widths = call("/", gap, call("+", width, _LEAST_WIDTH))
    side = call("tanh", call("max", call("min", widths, _SATURATED), -_SATURATED))
    if formula.op == "sign":
        return side
    return call("+", 0.5, call("*", 0.5 if formula.op in (">", ">=") else -0.5, side))
