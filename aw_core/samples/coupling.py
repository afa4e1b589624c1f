"""The cost of the best bicausal coupling of two fitted laws.

The exact solver finds it between finite versions of the laws, whose grids add an error of their
own. That error is measured, and taken off, on the sorted coupling, which needs no grid to simulate.
"""

from typing import NamedTuple

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete import Process, adapted_wasserstein, knothe_rosenblatt
from aw_core.models.cost import PowerCost
from aw_core.samples.law import Law, Step

_ATOMS = 32


def chain(law: Law, states: int, scales: Array) -> Process:
    """A Markov chain with about this many states at each time, whose values are times `scales`."""
    from scipy.special import ndtr

    ranks = ndtr(np.linspace(-3.2, 3.2, states))
    grids, moves, past = [], [], np.zeros((0, 1))
    for step, scale in zip(law.steps, scales, strict=True):
        grid = step.marginal
        if not step.discrete:
            grid = np.interp(ranks, np.linspace(0, 1, len(grid)), grid)
            grid = grid[np.r_[True, np.diff(grid) > 1e-12 * np.abs(grid[1:])]]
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
    gaps = 0.0 if step.discrete or len(grid) < 2 else np.interp(means, grid, np.gradient(grid))
    kept = 1 - gaps**2 / 6 / np.maximum(offsets.var(axis=1), gaps**2 / 5 + 1e-300)
    atoms = step.possible(means[:, None] + np.sqrt(kept)[:, None] * offsets)
    places = np.interp(atoms, grid, range(len(grid)))
    table = np.maximum(1 - np.abs(places[..., None] - range(len(grid))), 0).mean(axis=1)
    table[table < 1e-6] = 0.0  # Such crumbs would send the solver down its slow, exact route.
    return np.asarray(table / table.sum(axis=1, keepdims=True))


def scenarios(law: Law, branches: int, scales: Array) -> Process:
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
    stretch = np.sqrt(variances / (offsets.var(axis=1) + 1e-12 * variances + 1e-300))
    return means, offsets * np.minimum(stretch, 10.0)[:, None]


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
