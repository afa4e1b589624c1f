"""Rewrite formulas in the few operations that the analysis has rules for.

Those are +, *, powers with a constant exponent, exp, log, sin, cos, tanh, atan, asinh, abs, sign,
min, max, and the comparisons u > 0 and u >= 0.
"""

import math
from functools import lru_cache, reduce
from itertools import zip_longest

from aw_core.analysis.intervals import ROUNDING
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import Call, Expr, call

_MAX_DEGREE = 12


def minus(u: Expr, v: Expr) -> Expr:
    """u − v."""
    return call("+", u, call("*", -1.0, v))


def _over(u: Expr, v: Expr) -> Expr:
    return call("*", u, call("^", v, -1.0))


def _asin(u: Expr) -> Expr:
    cosine = call("^", minus(1.0, call("^", u, 2.0)), 0.5)
    return call("*", 2.0, call("atan", _over(u, call("+", 1.0, cosine))))


@lru_cache(maxsize=1024)
def canonical(expr: Expr) -> Expr:
    """The same function in the analysis's operations."""
    if not isinstance(expr, Call):
        return expr
    args = [canonical(arg) for arg in expr.args]
    u, v = args[0], args[-1]
    match expr.op:
        case "-":
            return minus(u, v)
        case "neg":
            return call("*", -1.0, u)
        case "/":
            return _over(u, v)
        case "sqrt":
            return call("^", u, 0.5)
        case "^" if not isinstance(v, float):
            return call("exp", call("*", v, call("log", u)))
        case ">" | ">=":
            return call(expr.op, minus(u, v), 0.0)
        case "<" | "<=":
            return call(expr.op.replace("<", ">"), minus(v, u), 0.0)
        case "tan":
            return _over(call("sin", u), call("cos", u))
        case "sinh" | "cosh":
            mirror = call("*", 1.0 if expr.op == "cosh" else -1.0, call("exp", minus(0.0, u)))
            return call("*", 0.5, call("+", call("exp", u), mirror))
        case "asin":
            return _asin(u)
        case "acos":
            return minus(math.pi / 2, _asin(u))
        case "acosh":
            return call("log", call("+", u, call("^", minus(call("^", u, 2.0), 1.0), 0.5)))
        case "atanh":
            return call("*", 0.5, call("log", _over(call("+", 1.0, u), minus(1.0, u))))
    return call(expr.op, *args)


def slope(expr: Expr) -> Expr:
    """The derivative in x, in the analysis's operations."""
    return canonical(derivative(expr))


def factors(expr: Expr) -> list[Expr]:
    """The factors of a product; for any other formula, itself."""
    if isinstance(expr, Call) and expr.op == "*":
        return [factor for arg in expr.args for factor in factors(arg)]
    return [expr]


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
    return 0.0 if abs(a + b) < ROUNDING / 1000 * abs(a) else a + b


def _multiply(left: list[float], right: list[float]) -> list[float]:
    product = [0.0] * (len(left) + len(right) - 1)
    for i, a in enumerate(left):
        for j, b in enumerate(right):
            product[i + j] = _add(product[i + j], a * b)
    return product
