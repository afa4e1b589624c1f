"""What to write instead, when a path has left the domain of a formula."""

import math
from fractions import Fraction

from aw_core.formulas.expression import Call, Expr, evaluate, names, walk
from aw_core.formulas.operations import OPERATIONS, Restriction, filled

_LARGEST_DENOMINATOR = 9
"""An exponent such as 2/3 is shown as a fraction if it has one digit below the line."""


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
    restriction, last = _restriction(node.op), node.args[-1]
    advice = _for_power(last) if node.op == "^" and isinstance(last, float) else restriction.remedy
    if isinstance(argument := node.args[restriction.argument], str):
        return f"{filled(advice, argument)}."
    return f"{filled(advice, 'u')}, with your own expression for u."


def _restriction(op: str) -> Restriction:
    restriction = OPERATIONS[op].restriction
    assert restriction is not None
    return restriction


def _can_fail(node: Call) -> bool:
    restriction = OPERATIONS[node.op].restriction
    if restriction is None or not names(argument := node.args[restriction.argument]):
        return False
    never_negative = isinstance(argument, Call) and argument.op in ("abs", "exp")
    if node.op == "^" and isinstance(exponent := node.args[1], float):
        return exponent < 0 or not (exponent.is_integer() or never_negative)
    return not (node.op == "sqrt" and never_negative)


def _for_power(exponent: float) -> str:
    if exponent.is_integer():
        return _restriction("/").remedy
    ratio = Fraction(exponent).limit_denominator(_LARGEST_DENOMINATOR)
    p = f"({ratio})" if float(ratio) == exponent and ratio.denominator % 2 else f"{exponent:g}"
    if exponent < 0:
        return f"{{u}}^{p} needs {{u}} > 0. Write ({{u}} > 0)*{{u}}^{p} or abs({{u}})^{p}"
    odd = f"sign({{u}})*abs({{u}})^{p}"
    if p == "(1/3)":
        odd = f"cbrt({{u}}), which is {odd}"
    return (
        f"{{u}}^{p} needs {{u}} ≥ 0. Write {odd}, to keep the sign; abs({{u}})^{p} to drop it; "
        f"or max({{u}}, 0)^{p}"
    )
