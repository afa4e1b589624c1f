"""What a pair of states costs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from aw_core.models.expression import Array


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
