"""What a pair of states costs, and how a cost is read from a formula in t, x and y."""

import re
from dataclasses import dataclass
from numbers import Real
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from aw_core.arrays import Array
from aw_core.errors import AWError, FormulaError
from aw_core.formulas.expression import Expr, substitute
from aw_core.formulas.parser import parse


@dataclass(frozen=True)
class PowerCost:
    """|x − y|^p, the cost behind AW_p."""

    p: float

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            costs: Array = np.abs(np.subtract(x, y)) ** self.p
        return costs

    def root(self, cost: float) -> float:
        """The distance that a mean cost stands for."""
        return float(max(cost, 0.0) ** (1 / self.p))


@dataclass(frozen=True)
class FormulaCost:
    """∫₀ᵀ running dt + terminal, from trees in t, x and y. The terminal cost is taken at t = T."""

    running: Expr
    terminal: Expr


Cost: TypeAlias = PowerCost | FormulaCost
"""What the engine adds up along a pair of paths. x is the state of the first of them."""

_LARGEST = 1e308
"""Just short of where floats end. An int beyond that would not convert."""
_FINAL_STATE = re.compile(r"[xXyY](?:_T|_\{T\}|\(T\)|\\left\(T\\right\))")


def read_cost(text: str | float, role: str = "cost") -> Expr:
    """The tree of a cost, with constants worked out. `role` is "cost" or "terminal cost"."""
    if isinstance(text, Real) and not isinstance(text, bool):
        if not abs(text) < _LARGEST:  # NaN fails this too.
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
