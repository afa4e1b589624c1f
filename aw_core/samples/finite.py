"""A fitted law as a finite process, for the exact solver."""

import numpy as np

from aw_core.discrete import Process
from aw_core.models.expression import Array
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
