"""What a pair of states costs."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from aw_core.models.expression import Array, Expr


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
