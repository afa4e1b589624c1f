"""|x − y|^p, in a unit in which it neither overflows nor underflows."""

import math
from collections.abc import Sequence

import numpy as np

from aw_core.errors import AWError
from aw_core.models.cost import PowerCost
from aw_core.models.expression import Array

_DECADES = 290
"""Costs stay below 10 to this power, which leaves room for their sums."""


class Costs:
    """The cost of each pair of nodes at each step, given their values."""

    def __init__(self, values: Sequence[tuple[Array, Array]], p: float) -> None:
        self.p, self._values = p, values
        with np.errstate(over="ignore"):
            gaps = [np.abs(np.subtract.outer(*pair)) for pair in values]
        widest = max(float(gap.max()) for gap in gaps)
        if widest == math.inf:
            raise self._overflow()
        narrowest = min(gap.min(initial=math.inf, where=gap > 0) for gap in gaps)
        # The user's unit is kept where it will do, so that round costs stay round.
        kept = not widest or p * max(math.log10(widest), -math.log10(narrowest)) < _DECADES / 2
        self._widest, self._room = (1.0, 1.0) if kept else (widest, 10 ** (_DECADES / p))
        self.tables: list[Array] = [(gap / self._widest * self._room) ** p for gap in gaps]

    def paid(self, joints: Sequence[Array]) -> tuple[tuple[float, ...], float]:
        """The cost at each step and the distance, in the user's unit, of these joint laws."""
        by_step = [float(np.vdot(*pair)) for pair in zip(self.tables, joints, strict=True)]
        if sum(by_step) < 1e-300 and any(
            joint[np.not_equal.outer(*pair)].any()
            for pair, joint in zip(self._values, joints, strict=True)
        ):
            raise AWError(
                f"At p = {self.p:g}, the smallest costs vanish beside the largest. Use a smaller p."
            )
        distance = self._root(sum(by_step))
        if distance and self.p * math.log10(distance) > 308:
            raise self._overflow()
        if self._room != 1:
            by_step = [self._root(cost) ** self.p for cost in by_step]
        return tuple(by_step), distance

    def _root(self, cost: float) -> float:
        return float(PowerCost(self.p).root(cost) / self._room * self._widest)

    def _overflow(self) -> AWError:
        return AWError(f"The cost overflows at p = {self.p:g}. Use a smaller p, or a larger unit.")
