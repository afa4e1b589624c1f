"""The cost of each pair of nodes at each step."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from aw_core import checks
from aw_core.errors import AWError
from aw_core.models.cost import PowerCost
from aw_core.models.cost_formulas import read_cost
from aw_core.models.expression import Array, evaluate

_DECADES = 290
"""Costs stay below 10 to this power, which leaves room for their sums."""


CostFunction: TypeAlias = Callable[[Array, Array], ArrayLike]
Cost: TypeAlias = str | CostFunction | None
"""A formula in t, x and y, a function of arrays x and y, or None for |x − y|^p."""


class PowerCosts:
    """|x − y|^p, in a unit in which it neither overflows nor underflows."""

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


class GivenCosts:
    """A user's cost. It may have either sign, and it has no order p and no root."""

    p = math.nan

    def __init__(self, values: Sequence[tuple[Array, Array]], cost: str | CostFunction) -> None:
        formula = 0.0 if callable(cost) else read_cost(cost)
        self.tables: list[Array] = []
        for step, (xs, ys) in enumerate(values):
            x, y = np.meshgrid(xs, ys, indexing="ij")
            table = _called(cost, x, y) if callable(cost) else evaluate(formula, x=x, y=y, t=step)
            if (bad := ~(np.abs(table) < 10.0**_DECADES)).any():
                i, j = np.argwhere(bad)[0]
                fault = "too large to add up" if np.isfinite(table[i, j]) else "not finite"
                raise AWError(
                    f"The cost is {fault} at t = {step}, x = {xs[i]:g}, y = {ys[j]:g}. "
                    "Change it so that every pair of values at one step has a moderate cost."
                )
            self.tables.append(table)

    def paid(self, joints: Sequence[Array]) -> tuple[tuple[float, ...], None]:
        """The cost at each step of these joint laws. There is no distance."""
        return tuple(float(np.vdot(*pair)) for pair in zip(self.tables, joints, strict=True)), None


Costs: TypeAlias = PowerCosts | GivenCosts


def tabulate(values: Sequence[tuple[Array, Array]], p: float, cost: Cost) -> Costs:
    """The costs that a solver's `p` and `cost` ask for, given both processes' values by step."""
    p = checks.order(p)
    if cost is None:
        return PowerCosts(values, p)
    if p != 2:  # The solvers' default.
        raise AWError("A cost replaces |x − y|^p, so p would be ignored. Give only one of the two.")
    return GivenCosts(values, cost)


def _called(cost: CostFunction, x: Array, y: Array) -> Array:
    remedy = "It must give one real number for each pair, as np.maximum(x - y, 0) does."
    try:
        with np.errstate(all="ignore"):
            table = np.asanyarray(cost(x, y))
    except (TypeError, ValueError) as error:
        raise AWError(f"The cost failed on two arrays ({error}). {remedy}") from error
    if table.shape != x.shape or table.dtype.kind not in "biuf":
        raise AWError(
            f"The cost turned arrays of shape {x.shape} into {table.dtype} of shape {table.shape}. "
            + remedy
        )
    return np.array(np.ma.filled(table.astype(float), np.nan))
