"""Questions about one finite process."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from aw_core import checks
from aw_core.discrete.process import Process, layers_of
from aw_core.models.expression import Array


class Conditional(NamedTuple):
    """The law of the next value, given a node with the value `given`."""

    given: float
    values: Array
    weights: Array

    def cdf(self, x: Array) -> Array:
        chances: Array = np.r_[0.0, np.cumsum(self.weights)][
            np.searchsorted(self.values, x, side="right")
        ]
        return chances


def conditionals(process: Process, step: int) -> list[Conditional]:
    """The laws of the value at `step` + 1 given each node at `step`, counting steps from 1."""
    now, then = layers_of(process)[step - 1 : step + 1]
    return [
        Conditional(float(value), then.values[then.nodes[start:stop]], then.weights[start:stop])
        for value, (start, stop) in zip(now.values, pairwise(then.starts), strict=True)
    ]


def is_stochastically_monotone(
    process: Process, *, order: int = 1, decreasing: bool = False
) -> bool:
    """Whether a higher present value always gives a dominating law of the next (Definition 2.6).

    Order 1 compares distribution functions, and order 2 their integrals. Any two nodes of a step
    are compared, whatever their pasts, so a process that passes is Markov.
    """
    order = checks.whole("order", order, 1, 2)
    for step in range(1, len(layers_of(process))):
        laws = sorted(conditionals(process, step), key=lambda law: law.given, reverse=decreasing)
        for low, high in pairwise(laws):
            x = np.union1d(low.values, high.values)
            lead = low.cdf(x) - high.cdf(x)
            if low.given == high.given:
                lead = -np.abs(lead)
            elif order == 2:
                lead = np.cumsum(lead[:-1] * np.diff(x)) / np.ptp(x)
            if lead.min(initial=0.0) < -1e-9:
                return False
    return True


def stopping_value(process: Process, *, sense: str = "max") -> float:
    """The supremum ("max") or infimum ("min") of E[X_τ] over stopping times τ from 1 to n."""
    sign, layers = checks.sense(sense), layers_of(process)
    waiting = np.full(len(layers[-1].values), -math.inf)
    for layer in reversed(layers):
        best = np.maximum(sign * layer.values, waiting)
        waiting = np.add.reduceat(best[layer.nodes] * layer.weights, layer.starts[:-1])
    return sign * float(waiting[0]) + 0.0
