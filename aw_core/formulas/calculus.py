"""Derivatives of formulas, valid away from their jumps and kinks."""

from functools import lru_cache

from aw_core.formulas.expression import Call, Expr, substitute
from aw_core.formulas.operations import OPERATIONS
from aw_core.formulas.parser import parse_rule


@lru_cache(maxsize=1024)
def derivative(expr: Expr) -> Expr:
    """The derivative with respect to x."""
    if not isinstance(expr, Call):
        return 1.0 if expr == "x" else 0.0
    args, slopes = expr.args, [derivative(arg) for arg in expr.args]
    parts = {"u": args[0], "v": args[-1], "du": slopes[0], "dv": slopes[-1], "f": expr}
    return substitute(parse_rule(OPERATIONS[expr.op].derivative), parts)
