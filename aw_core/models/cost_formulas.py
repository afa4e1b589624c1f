"""Read a cost: a formula in time t and the two states x and y."""

import math
import re
from numbers import Real

from aw_core.errors import AWError, FormulaError
from aw_core.models.expression import Expr, substitute
from aw_core.models.parser import parse

_FINAL_STATE = re.compile(r"[xXyY](?:_T|_\{T\}|\(T\)|\\left\(T\\right\))")


def read_cost(text: str | float, role: str = "cost") -> Expr:
    """The tree of a cost, with constants worked out. `role` is "cost" or "terminal cost"."""
    if isinstance(text, Real) and not isinstance(text, bool):
        if not abs(text) < 1e308 or math.isnan(text):
            raise AWError(f"The {role} must be finite. Give a finite number or a formula.")
        return float(text)
    if not isinstance(text, str):
        raise AWError(
            f"The {role} must be a formula in t, x and y, not {type(text).__name__}. "
            'Give it as text, such as "max(x - y, 0)".'
        )
    try:
        if role == "cost" and (final := _FINAL_STATE.search(text)):
            reason = f"{final[0]} is a state at the end. Give such terms as the terminal cost."
            raise FormulaError(reason, text, final.start())
        return substitute(parse(text, frozenset(), ("x", "y", "t")), {})
    except FormulaError as error:
        raise error.within(role) from None
