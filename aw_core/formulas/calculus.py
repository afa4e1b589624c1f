"""Derivatives of formulas, valid away from their jumps and kinks."""

from collections.abc import Callable
from functools import lru_cache

from aw_core.formulas.expression import SWITCHES, Call, Expr, call


def _quadratic_power(constant: float, sign: float, u: Expr, power: float) -> Expr:
    """(constant + sign·u²)^power."""
    return call("^", call("+", constant, call("*", sign, call("^", u, 2.0))), power)


_SLOPES: dict[str, Callable[[Expr], Expr]] = {
    "neg": lambda u: -1.0,
    "abs": lambda u: call("sign", u),
    "sqrt": lambda u: call("/", 0.5, call("sqrt", u)),
    "exp": lambda u: call("exp", u),
    "log": lambda u: call("/", 1.0, u),
    "sin": lambda u: call("cos", u),
    "cos": lambda u: call("neg", call("sin", u)),
    "tan": lambda u: call("^", call("cos", u), -2.0),
    "asin": lambda u: _quadratic_power(1.0, -1.0, u, -0.5),
    "acos": lambda u: call("neg", _quadratic_power(1.0, -1.0, u, -0.5)),
    "atan": lambda u: _quadratic_power(1.0, 1.0, u, -1.0),
    "sinh": lambda u: call("cosh", u),
    "cosh": lambda u: call("sinh", u),
    "tanh": lambda u: call("^", call("cosh", u), -2.0),
    "asinh": lambda u: _quadratic_power(1.0, 1.0, u, -0.5),
    "acosh": lambda u: _quadratic_power(-1.0, 1.0, u, -0.5),
    "atanh": lambda u: _quadratic_power(1.0, -1.0, u, -1.0),
}


@lru_cache(maxsize=1024)
def derivative(expr: Expr) -> Expr:
    """The derivative with respect to x."""
    if not isinstance(expr, Call):
        return 1.0 if expr == "x" else 0.0
    if expr.op in SWITCHES:
        return 0.0
    if expr.op in _SLOPES:
        (u,) = expr.args
        return call("*", _SLOPES[expr.op](u), derivative(u))

    u, v = expr.args
    du, dv = derivative(u), derivative(v)
    match expr.op:
        case "+" | "-":
            return call(expr.op, du, dv)
        case "*":
            return call("+", call("*", du, v), call("*", u, dv))
        case "/":
            return call("/", call("-", du, call("*", expr, dv)), v)
        case "^":
            by_base = call("*", call("*", v, call("^", u, call("-", v, 1.0))), du)
            return call("+", by_base, call("*", call("*", expr, call("log", u)), dv))
        case _:
            first, second = (">=", "<") if expr.op == "max" else ("<=", ">")
            return call("+", call("*", call(first, u, v), du), call("*", call(second, u, v), dv))
