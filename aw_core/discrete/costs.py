"""The cost of each pair of nodes at each step."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from aw_core import checks
from aw_core.arrays import Array
from aw_core.discrete.inputs import check_size
from aw_core.discrete.layers import Indices
from aw_core.discrete.plans import Flows
from aw_core.errors import AWError
from aw_core.formulas.expression import evaluate
from aw_core.models.cost import PowerCost, read_cost

_DECADES = 290
"""Costs stay below 10 to this power, which leaves room for their sums."""
_LEAST_COST, _FLOAT_DECADES = 1e-300, 308
"""A smaller cost may have lost its digits to underflow, and no float has more decades."""

CostFunction: TypeAlias = Callable[[Array, Array], ArrayLike]
Cost: TypeAlias = str | CostFunction | None
"""A formula in t, x and y, a function of arrays x and y, or None for |x − y|^p."""


class PowerCosts:
    """|x − y|^p, in a unit in which it neither overflows nor underflows."""

    signed = False

    def __init__(self, values: Sequence[tuple[Array, Array]], p: float) -> None:
        self.p, self._values = p, values
        sides = [np.concatenate(side) for side in zip(*values, strict=True)]
        starts = np.cumsum([(0, 0), *((len(x), len(y)) for x, y in values[:-1])], axis=0).T
        lows = [np.minimum.reduceat(*side) for side in zip(sides, starts, strict=True)]
        highs = [np.maximum.reduceat(*side) for side in zip(sides, starts, strict=True)]
        with np.errstate(over="ignore"):
            widest = float(np.maximum(highs[0] - lows[1], highs[1] - lows[0]).max())
            narrowest = np.diff(np.unique(np.concatenate(sides))).min(initial=math.inf)
        if widest == math.inf:
            raise self._overflow()
        # The user's unit is kept where it will do, so that round costs stay round.
        kept = not widest or p * max(math.log10(widest), -math.log10(narrowest)) < _DECADES / 2
        self._widest, self._room = (1.0, 1.0) if kept else (widest, 10 ** (_DECADES / p))
        self.power = float(p), self._widest, self._room

    def at(self, step: int, i: Indices, j: Indices) -> Array:
        """The costs of the first process's nodes `i` with the second's nodes `j`."""
        x, y = self._values[step]
        return self._of(x[i] - y[j])

    def table(self, step: int) -> Array:
        """A new array of the costs of all pairs of nodes."""
        return self._of(np.subtract.outer(*self._values[step]))

    def lookup(self, step: int) -> tuple[Array, Indices, Indices]:
        """No table: compiled code works each cost out from `power`."""
        return np.empty((0, 0)), np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp)

    def _of(self, gaps: Array) -> Array:
        np.abs(gaps, out=gaps)
        if self._room != 1:
            gaps /= self._widest
            gaps *= self._room
        gaps **= self.p
        return gaps

    def paid(self, flows: Iterable[tuple[int, Flows]]) -> tuple[tuple[float, ...], float]:
        """The cost at each step and the distance, in the user's unit, of each step's flows."""
        by_step, apart = [0.0] * len(self._values), False
        for step, (i, j, masses) in flows:
            by_step[step] += float((masses * self.at(step, i, j)).sum())
            apart = apart or bool((self._values[step][0][i] != self._values[step][1][j]).any())
        if sum(by_step) < _LEAST_COST and apart:
            raise AWError(
                f"At p = {self.p:g}, the smallest costs vanish beside the largest. Use a smaller p."
            )
        distance = self._root(sum(by_step))
        if distance and self.p * math.log10(distance) > _FLOAT_DECADES:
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

    p, signed, power = math.nan, True, (math.nan, 1.0, 1.0)

    def __init__(self, values: Sequence[tuple[Array, Array]], cost: str | CostFunction) -> None:
        formula = 0.0 if callable(cost) else read_cost(cost)
        distinct = [[np.unique(side, return_inverse=True) for side in pair] for pair in values]
        check_size(sum(len(x[0]) * len(y[0]) for x, y in distinct), "The table of this cost")
        self._lookups: list[tuple[Array, Indices, Indices]] = []
        for step, ((xs, rows), (ys, columns)) in enumerate(distinct):
            x, y = np.meshgrid(xs, ys, indexing="ij")
            table = _called(cost, x, y) if callable(cost) else evaluate(formula, x=x, y=y, t=step)
            if (bad := ~(np.abs(table) < 10.0**_DECADES)).any():
                i, j = np.argwhere(bad)[0]
                fault = "too large to add up" if np.isfinite(table[i, j]) else "not finite"
                raise AWError(
                    f"The cost is {fault} at t = {step}, x = {xs[i]:g}, y = {ys[j]:g}. "
                    "Change it so that every pair of values at one step has a moderate cost."
                )
            self._lookups.append((np.array(table, dtype=float, order="C"), rows, columns))

    def at(self, step: int, i: Indices, j: Indices) -> Array:
        """The costs of the first process's nodes `i` with the second's nodes `j`."""
        table, rows, columns = self._lookups[step]
        return table[rows[i], columns[j]]

    def table(self, step: int) -> Array:
        """A new array of the costs of all pairs of nodes."""
        table, rows, columns = self._lookups[step]
        return table[rows[:, None], columns]

    def lookup(self, step: int) -> tuple[Array, Indices, Indices]:
        """The costs of the distinct values, and the row or the column of each node."""
        return self._lookups[step]

    def paid(self, flows: Iterable[tuple[int, Flows]]) -> tuple[tuple[float, ...], None]:
        """The cost at each step of each step's flows. There is no distance."""
        by_step = [0.0] * len(self._lookups)
        for step, (i, j, masses) in flows:
            by_step[step] += float((masses * self.at(step, i, j)).sum())
        return tuple(by_step), None


Costs: TypeAlias = PowerCosts | GivenCosts


def step_costs(values: Sequence[tuple[Array, Array]], p: float, cost: Cost) -> Costs:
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
