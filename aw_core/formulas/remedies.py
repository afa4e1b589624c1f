"""What to write instead, when a path has left the domain of a formula."""

import math
from fractions import Fraction

from aw_core.formulas.expression import Call, Expr, evaluate, names, walk

_REMEDIES = {
    "sqrt": "sqrt({u}) needs {u} ≥ 0. Write sqrt(max({u}, 0)) or sqrt(abs({u}))",
    "log": "log({u}) needs {u} > 0. Write ({u} > 0)*log({u}) or log(abs({u}))",
    "asin": "asin({u}) needs |{u}| ≤ 1. Write asin(max(-1, min({u}, 1)))",
    "acos": "acos({u}) needs |{u}| ≤ 1. Write acos(max(-1, min({u}, 1)))",
    "acosh": "acosh({u}) needs {u} ≥ 1. Write acosh(max({u}, 1))",
    "atanh": "atanh({u}) needs |{u}| < 1. Write (abs({u}) < 1)*atanh({u})",
    "/": "A division by {u} needs {u} ≠ 0. Write (abs({u}) > 0)/{u}, or start away from the pole",
}


def remedy(expr: Expr, x: float | None = None, t: float = 0.0) -> str:
    """Sentences on how to mend a formula in x and t. Empty if it is defined everywhere.

    Given the point at which it failed, they speak of the operation that fails there.
    """
    suspects = [node for node in walk(expr) if isinstance(node, Call) and _can_fail(node)]
    if x is not None:
        failing = [node for node in suspects if not math.isfinite(evaluate(node, x=x, t=t))]
        suspects = failing[-1:] or suspects
    if not suspects:
        return ""
    node = min(suspects, key=lambda suspect: suspect.op == "/")
    argument = _argument(node)
    u = argument if isinstance(argument, str) else "u"
    advice = _for_power(node.args[1]) if node.op == "^" else _REMEDIES[node.op]
    return advice.format(u=u) + (", with your own expression for u." if u == "u" else ".")


def _argument(node: Call) -> Expr:
    return node.args[1 if node.op == "/" else 0]


def _can_fail(node: Call) -> bool:
    argument, last = _argument(node), node.args[-1]
    if not names(argument):
        return False
    never_negative = isinstance(argument, Call) and argument.op in ("abs", "exp")
    if node.op == "^" and isinstance(last, float):
        return last < 0 or not (last.is_integer() or never_negative)
    return node.op == "^" or (node.op in _REMEDIES and not (node.op == "sqrt" and never_negative))


def _for_power(exponent: Expr) -> str:
    if not isinstance(exponent, float):
        return "A power of {u} needs {u} > 0. Write abs({u}) or max({u}, 0) for its base"
    if exponent.is_integer():
        return _REMEDIES["/"]
    ratio = Fraction(exponent).limit_denominator(9)
    p = f"({ratio})" if float(ratio) == exponent and ratio.denominator % 2 else f"{exponent:g}"
    if exponent < 0:
        return f"{{u}}^{p} needs {{u}} > 0. Write ({{u}} > 0)*{{u}}^{p} or abs({{u}})^{p}"
    odd = "cbrt({u}), which is " * (p == "(1/3)") + f"sign({{u}})*abs({{u}})^{p}"
    return (
        f"{{u}}^{p} needs {{u}} ≥ 0. Write {odd}, to keep the sign; abs({{u}})^{p} to drop it; "
        f"or max({{u}}, 0)^{p}"
    )
