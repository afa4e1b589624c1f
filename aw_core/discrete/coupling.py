"""A joint law of two finite processes."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aw_core.arrays import Array
from aw_core.discrete.inputs import numbers
from aw_core.discrete.layers import Indices
from aw_core.discrete.process import Process, layers_of
from aw_core.display import Result, Rows, listed
from aw_core.errors import AWError
from aw_core.formats import digits, in_full
from aw_core.models.cost import PowerCost


@dataclass(frozen=True, eq=False, repr=False)
class Coupling(Result):
    """A coupling of `first` and `second`, with its cost."""

    first: Process
    second: Process
    p: float
    """The order. It is NaN if the solver was given a `cost` in place of |x − y|^p."""
    cost_by_step: tuple[float, ...]
    """The mean cost at each step k: E|Xₖ − Yₖ|^p, unless another was given."""
    _state_plans: Callable[[], tuple[Array, ...]] = field(repr=False)
    _path_plan: Callable[[], Array] = field(repr=False)
    _distance: float | None = field(default=None, repr=False)

    @property
    def cost(self) -> float:
        """The mean cost over all steps. For |x − y|^p it is the p-th power of `distance`."""
        return sum(self.cost_by_step)

    @property
    def distance(self) -> float:
        """The p-th root of `cost`. It is right even where `cost` is too small for a float."""
        if math.isnan(self.p):
            raise AWError("Only |x − y|^p gives a distance. Read `cost`, or solve with p instead.")
        return PowerCost(self.p).root(self.cost) if self._distance is None else self._distance

    @cached_property
    def state_plans(self) -> tuple[Array, ...]:
        """For each step, the joint law of the nodes: rows and columns follow `Process.states`."""
        return self._state_plans()

    @cached_property
    def plan(self) -> Array:
        """`plan[i, j]` is the probability of `first.paths[i]` together with `second.paths[j]`."""
        return self._path_plan()

    def plot(self) -> Any:
        """A Plotly figure of the likeliest pairs of paths.

        For large processes, or a `cost` of your own, it shows the cost of each step instead.
        """
        from aw_core.plots import results

        return results.of_coupling(self)

    def _rows(self) -> Rows:
        rows = {"cost": digits(self.cost), "cost_by_step": listed(self.cost_by_step)}
        if math.isnan(self.p):
            return rows
        return {"distance": digits(self.distance), "p": in_full(self.p)} | rows


def pasts(process: Process) -> Indices:
    """(paths, steps): paths get the same number at a step if they agree up to and including it."""
    differs = np.logical_or.accumulate(np.diff(process.paths, axis=0) != 0, axis=1)
    return np.vstack([np.zeros(process.steps, dtype=np.intp), differs.cumsum(axis=0)])


def check_horizons(first: Process, second: Process) -> int:
    """The number of steps. Refuses two processes that cannot be coupled."""
    if len(layers_of(first)) != len(layers_of(second)):
        raise AWError(
            f"The processes have {first.steps} and {second.steps} steps. Give both the same number."
        )
    return first.steps


def is_bicausal(
    first: Process, second: Process, plan: ArrayLike, *, tolerance: float = 1e-9
) -> bool:
    """Whether a plan is a bicausal coupling of two processes.

        Law(X | X₁…Xₖ, Y₁…Yₖ) = Law(X | X₁…Xₖ) at each step k, and the same for Y

    So, given either process's past, the other's past says nothing about its future.

    Parameters
    ----------
    first, second : Process
        The laws of X and of Y, with the same number of steps.
    plan : array
        Laid out like `Coupling.plan`: a row for each path of `first`, and a column for each of
        `second`.
    tolerance : float, default 1e-9
        Probabilities this close count as equal.

    Returns
    -------
    bool
        False also if the plan has other marginals.

    Examples
    --------
    >>> from aw_core.discrete import Process, is_bicausal
    >>> blind = Process.from_paths([[0, 1], [0, -1]])
    >>> hinted = Process.from_paths([[0.5, 1], [-0.5, -1]])
    >>> is_bicausal(blind, hinted, [[0.5, 0], [0, 0.5]])
    False
    """
    check_horizons(first, second)
    joint = numbers("The plan", plan, axes=2)
    if joint.shape != (shape := (len(first.weights), len(second.weights))):
        raise AWError(
            f"The plan must be {shape[0]} × {shape[1]}: a row and a column for each path."
        )
    if joint.min() < -tolerance:
        return False
    for own, other, table in ((first, second, joint), (second, first, joint.T)):
        weights = own.weights
        if not np.allclose(table.sum(axis=1), weights, rtol=0, atol=tolerance):
            return False
        for mine, theirs in zip(pasts(own).T, pasts(other).T, strict=True):
            by_path = np.add.reduceat(table, _starts(theirs), axis=1)
            by_past = np.add.reduceat(by_path, _starts(mine), axis=0)
            share = weights / np.bincount(mine, weights)[mine]
            if not np.allclose(by_path, share[:, None] * by_past[mine], rtol=0, atol=tolerance):
                return False
    return True


def _starts(labels: Indices) -> Indices:
    return np.flatnonzero(np.diff(labels, prepend=-1))
