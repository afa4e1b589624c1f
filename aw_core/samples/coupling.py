"""The cost of the best bicausal coupling of two fitted laws.

The exact solver finds it between finite versions of the laws, whose grids add an error of their
own. That error is measured, and taken off, on the sorted coupling, which needs no grid to simulate.
"""

from __future__ import annotations  # Or the annotations would import `numpy.random`.

from typing import NamedTuple

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete import Process, adapted_wasserstein, knothe_rosenblatt
from aw_core.models.cost import PowerCost
from aw_core.samples.cells import NO_VARIANCE, TINY
from aw_core.samples.law import Law, Step

_PAIRS = 2**14, 2**17
"""The sorted coupling is simulated on twice the paths, to add little noise, within these bounds."""
_COARSE_STATES, _FINE_STATES = 16, 48
"""The states of a chain at each time. The solver's work grows as their fourth power."""
_NODES, _MOST_BRANCHES = 600, 32
"""A tree has about so many nodes before its last step. Each pair is one transport problem."""
_ROUGH_BRANCHES = 4
"""Fewer branches than this show little more of a step than its mean and variance."""
_NOTABLE = 0.97
"""The choice of coupling matters if the best costs less than this share of the sorted one."""

_DEVIATIONS = 3.2
"""A chain's states lie at even normal scores out to this, which is the last kept quantile or so."""
_SAME_STATE = 1e-12
"""States closer than this share of their size differ by rounding alone, and are one."""
_ATOMS = 32
"""The values that stand for a cell's law: more than the states that one step usually reaches."""
_LEAST_CHANCE = 1e-6
"""A smaller chance is dropped. Such crumbs would send the solver down its slow, exact route."""
_MOST_STRETCH = 10.0
"""Offsets are stretched no more than this to regain the variance, which an outlier may hold."""


class Optimum(NamedTuple):
    by_time: Array
    rough: bool
    """Whether it rests on a tree with only two or three branches at a node."""


def sorted_costs(first: Law, second: Law, cost: PowerCost, rng: np.random.Generator) -> Array:
    """The mean cost at each time, when each step pairs low with low."""
    pairs = int(np.clip(2 * min(law.sample.shape[1] for law in (first, second)), *_PAIRS))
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
        cells = [len(step.counts) for law in laws for step in law.steps if step.slopes.any()]
        states = max(_COARSE_STATES, max(cells, default=0) + 2)
        best, by_rank = solved(*(_as_chain(law, min(states, _FINE_STATES), scales) for law in laws))
        # Where the choice of coupling matters, and not just to the noise, it is worth a finer grid.
        if best.sum() < _NOTABLE * by_rank.sum() and simulated.sum() > floor:
            best, by_rank = solved(*(_as_chain(law, _FINE_STATES, scales) for law in laws))
    else:
        depth = max(sum(len(step.marginal) > 1 for step in law.steps[:-1]) for law in laws)
        branches = int(np.clip(_NODES ** (1 / max(depth, 1)), 2, _MOST_BRANCHES))
        if branches >= _ROUGH_BRANCHES:
            branches -= branches % 2
        best, by_rank = solved(*(_as_tree(law, branches, scales) for law in laws))
    if first.finite and second.finite:
        return Optimum(best, False)
    share = np.divide(best, by_rank, out=np.ones_like(best), where=best < by_rank)
    by_time = np.maximum(best + share * (simulated - by_rank), 0.0)
    # The optimum cannot be dearer than the sorted coupling.
    by_time = min(by_time, simulated, key=np.sum)
    return Optimum(by_time, branches < _ROUGH_BRANCHES and best.sum() < _NOTABLE * by_rank.sum())


def _as_chain(law: Law, states: int, scales: Array) -> Process:
    """A Markov chain with about this many states at each time, whose values are times `scales`."""
    from scipy.special import ndtr

    ranks = ndtr(np.linspace(-_DEVIATIONS, _DEVIATIONS, states))
    grids, moves, past = [], [], np.zeros((0, 1))
    for step, scale in zip(law.steps, scales, strict=True):
        grid = step.marginal
        if not step.discrete:
            grid = np.interp(ranks, np.linspace(0, 1, len(grid)), grid)
            grid = grid[np.r_[True, np.diff(grid) > _SAME_STATE * np.abs(grid[1:])]]
        moves.append(_transitions(step, past, grid))
        grids.append(grid * scale)
        past = grid[None]
    return Process.from_markov(grids, moves[0][0], moves[1:])


def _transitions(step: Step, past: Array, grid: Array) -> Array:
    """The chances (pasts, grid). A value between two states is shared so as to keep its mean."""
    cells = step.cells(past)
    if step.discrete and not step.slopes.any():
        seen = np.repeat(np.arange(len(step.counts)), step.counts) * len(grid)
        table = np.bincount(
            seen + np.searchsorted(grid, step.levels), None, len(step.counts) * len(grid)
        )
        return np.asarray((table.reshape(-1, len(grid)) / step.counts[:, None])[cells])

    means, offsets = (part[cells] for part in _atoms(step, _ATOMS))
    means += step.trend(past, cells)
    # Sharing adds a sixth of the squared gap to the variance, so the atoms are drawn in as much.
    # Their own variance counts as at least a fifth of it, so that they never collapse to a point.
    gaps = 0.0 if step.discrete or len(grid) < 2 else np.interp(means, grid, np.gradient(grid))
    kept = 1 - gaps**2 / 6 / np.maximum(offsets.var(axis=1), gaps**2 / 5 + TINY)
    atoms = step.possible(means[:, None] + np.sqrt(kept)[:, None] * offsets)
    places = np.interp(atoms, grid, range(len(grid)))
    table = np.maximum(1 - np.abs(places[..., None] - range(len(grid))), 0).mean(axis=1)
    table[table < _LEAST_CHANCE] = 0.0
    return np.asarray(table / table.sum(axis=1, keepdims=True))


def _as_tree(law: Law, branches: int, scales: Array) -> Process:
    """A tree with this many branches at each node, or the sample itself if it is finite."""
    if law.finite:
        return Process.from_paths(law.sample.T * scales)
    paths = np.zeros((0, 1))
    for step in law.steps:
        cells = step.cells(paths)
        means, offsets = _atoms(step, branches if len(step.marginal) > 1 else 1)
        values = (step.trend(paths, cells) + means[cells])[:, None] + offsets[cells]
        values = np.clip(values, step.marginal[0], step.marginal[-1])
        paths = np.vstack([np.repeat(paths, offsets.shape[1], axis=1), values.ravel()])
    return Process.from_paths(paths.T * scales)


def _atoms(step: Step, count: int) -> tuple[Array, Array]:
    """Each cell's mean level, and equally likely offsets from it that have the right variance."""
    means = np.add.reduceat(step.levels, step.firsts) / step.counts
    centred = step.levels - np.repeat(means, step.counts)
    ends = step.firsts[:, None] + step.counts[:, None] * np.linspace(0, 1, count + 1)
    sums = np.interp(ends, np.arange(len(centred) + 1), np.r_[0.0, np.cumsum(centred)])
    offsets = np.diff(sums) * count / step.counts[:, None]
    variances = np.add.reduceat(centred**2, step.firsts) / step.counts
    stretch = np.sqrt(variances / (offsets.var(axis=1) + NO_VARIANCE * variances + TINY))
    return means, offsets * np.minimum(stretch, _MOST_STRETCH)[:, None]
