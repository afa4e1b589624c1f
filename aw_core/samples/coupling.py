"""The cost of the best bicausal coupling of two fitted laws.

The exact solver finds it between finite versions of the laws, whose grids add an error of their
own. That error is measured, and taken off, on the sorted coupling, which needs no grid to simulate.
"""

from typing import NamedTuple

import numpy as np

from aw_core.discrete import Process, adapted_wasserstein, knothe_rosenblatt
from aw_core.models.cost import PowerCost
from aw_core.models.expression import Array
from aw_core.samples.finite import chain, scenarios
from aw_core.samples.law import Law

_FINE_STATES, _NODES = 48, 600


class Optimum(NamedTuple):
    by_time: Array
    rough: bool
    """Whether it rests on a tree with only two or three branches at a node."""


def sorted_costs(first: Law, second: Law, cost: PowerCost, rng: np.random.Generator) -> Array:
    """The mean cost at each time, when each step pairs low with low."""
    pairs = int(np.clip(2 * min(law.sample.shape[1] for law in (first, second)), 2**14, 2**17))
    ranks, pasts, costs = (np.arange(pairs) + 0.5) / pairs, [np.zeros((0, pairs))] * 2, []
    for steps in zip(first.steps, second.steps, strict=True):
        rng.shuffle(ranks)
        values = [step.draw(past, ranks) for step, past in zip(steps, pasts, strict=True)]
        costs.append(cost(*values).mean())
        pasts = list(map(first.remembered, pasts, values))
    return np.array(costs)


def optimum(
    first: Law, second: Law, p: float, weights: Array, simulated: Array, floor: float
) -> Optimum:
    """`simulated` is the weighted cost of the sorted coupling, and `floor` the cost of noise."""
    laws, scales = (first, second), weights ** (1 / p)

    def solved(ours: Process, theirs: Process) -> tuple[Array, Array]:
        best, by_rank = (f(ours, theirs, p=p) for f in (adapted_wasserstein, knothe_rosenblatt))
        return np.array(best.cost_by_step), np.array(by_rank.cost_by_step)

    branches = _FINE_STATES
    if first.markov:
        states = max(
            16, *(len(s.counts) + 2 for law in laws for s in law.steps if s.slopes.any()), 0
        )
        best, by_rank = solved(*(chain(law, min(states, _FINE_STATES), scales) for law in laws))
        # Where the choice of coupling matters, and not just to the noise, it is worth a finer grid.
        if best.sum() < 0.97 * by_rank.sum() and simulated.sum() > floor:
            best, by_rank = solved(*(chain(law, _FINE_STATES, scales) for law in laws))
    else:
        depth = max(sum(len(step.marginal) > 1 for step in law.steps[:-1]) for law in laws)
        branches = int(np.clip(_NODES ** (1 / max(depth, 1)), 2, 32))
        branches -= branches % 2 * (branches > 3)
        best, by_rank = solved(*(scenarios(law, branches, scales) for law in laws))
    if first.finite and second.finite:
        return Optimum(best, False)
    share = np.divide(best, by_rank, out=np.ones_like(best), where=best < by_rank)
    by_time = np.maximum(best + share * (simulated - by_rank), 0.0)
    # The optimum cannot be dearer than the sorted coupling.
    by_time = min(by_time, simulated, key=np.sum)
    return Optimum(by_time, branches < 4 and best.sum() < 0.97 * by_rank.sum())
