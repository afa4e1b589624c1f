"""Rewrite formulas in the few operations that the analysis has rules for, `intervals.BASIC`.

Exponents become constants, and comparisons become u > 0 or u >= 0. A function whose entry in
`OPERATIONS` has no rewriting stays as it is.
"""

import math
from functools import lru_cache, reduce
from itertools import zip_longest

from aw_core.analysis.intervals import ROUNDING, is_opaque
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import COMPARISONS, Call, Expr, call, substitute, walk
from aw_core.formulas.operations import OPERATIONS
from aw_core.formulas.parser import parse_rule

_MAX_DEGREE = 12
"""Polynomials are multiplied out up to this degree. Beyond it, that is slow and loses digits."""
_CANCELLED = ROUNDING / 1000
"""A sum this small beside its terms is a few units in their last place."""


def minus(u: Expr, v: Expr) -> Expr:
    """u − v."""
    return call("+", u, call("*", -1.0, v))


@lru_cache(maxsize=1024)
def canonical(expr: Expr) -> Expr:
    """The same function in the analysis's operations."""
    if not isinstance(expr, Call):
        return expr
    args = [canonical(arg) for arg in expr.args]
    u, v = args[0], args[-1]
    if rewritten := OPERATIONS[expr.op].rewritten:
        return substitute(canonical(parse_rule(rewritten)), {"u": u, "v": v})
    if expr.op == "^" and not isinstance(v, float):
        return call("exp", call("*", v, call("log", u)))
    if expr.op in COMPARISONS:
        return call(expr.op, minus(u, v), 0.0)
    return call(expr.op, *args)


def slope(expr: Expr) -> Expr:
    """The derivative in x, in the analysis's operations."""
    return canonical(derivative(expr))


def factors(expr: Expr) -> list[Expr]:
    """The factors of a product; for any other formula, itself."""
    if isinstance(expr, Call) and expr.op == "*":
        return [factor for arg in expr.args for factor in factors(arg)]
    return [expr]


@lru_cache(maxsize=1024)
def has_opaque(expr: Expr) -> bool:
    """Whether a formula holds a function of which the analysis knows nothing."""
    return any(_hides_opaque(node.op) for node in walk(expr) if isinstance(node, Call))


def _hides_opaque(op: str) -> bool:
    rule = OPERATIONS[op].rewritten
    return has_opaque(parse_rule(rule)) if rule else is_opaque(op)


def polynomial(expr: Expr) -> list[float] | None:
    """The coefficients of a polynomial in x, constant first; None for any other formula."""
    if not isinstance(expr, Call):
        return [expr] if isinstance(expr, float) else [0.0, 1.0] if expr == "x" else None
    if expr.op not in ("+", "*", "^"):
        return None
    left, right = (polynomial(arg) for arg in expr.args)
    if left is None or right is None:
        return None
    if expr.op == "+":
        result = [_add(a, b) for a, b in zip_longest(left, right, fillvalue=0.0)]
    elif expr.op == "*":
        result = _multiply(left, right)
    elif right[0].is_integer() and 0 < right[0] <= _MAX_DEGREE:
        result = reduce(_multiply, [left] * int(right[0]))
    else:
        return None
    while len(result) > 1 and result[-1] == 0:
        result.pop()
    return result if len(result) <= _MAX_DEGREE + 1 and all(map(math.isfinite, result)) else None


def _add(a: float, b: float) -> float:
    """The sum, or zero if rounding is all that is left: that would put a false root far out."""
    return 0.0 if abs(a + b) < _CANCELLED * abs(a) else a + b


def _multiply(left: list[float], right: list[float]) -> list[float]:
    product = [0.0] * (len(left) + len(right) - 1)
    for i, a in enumerate(left):
        for j, b in enumerate(right):
            product[i + j] = _add(product[i + j], a * b)
    return product
