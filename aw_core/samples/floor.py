"""How far apart two samples of one law come out, by a bootstrap that needs no new paths.

The quantiles of n draws from a law are its own quantiles at the ranks of n uniform draws. So a
fresh fit of a cell is the old one at distorted ranks, with its slopes moved by their errors.
"""

import numpy as np

from aw_core.models.cost import PowerCost
from aw_core.models.expression import Array
from aw_core.samples.cells import Indices
from aw_core.samples.law import Law, Step

REPEATS, _PAIRS, _KNOTS = 50, 128, 20
_KNOT_RANKS = np.sin(np.linspace(0, np.pi / 2, _KNOTS + 1)) ** 2  # Dense in the tails.


def noise_costs(
    law: Law, sizes: tuple[int, int], cost: PowerCost, weights: Array, rng: np.random.Generator
) -> Array:
    """For each of `REPEATS`, the sorted coupling's cost between fresh fits from `sizes` paths."""
    # One fit from this share of the paths errs as much as the two differ.
    share = 1 / (1 / sizes[0] + 1 / sizes[1]) / law.sample.shape[1]
    repeat, strata = np.indices((REPEATS, _PAIRS))
    repeat = repeat.ravel()
    pasts, total = [np.zeros((0, len(repeat)))] * 2, np.zeros(len(repeat))
    for step, weight in zip(law.steps, weights, strict=True):
        ranks = (rng.permuted(strata, axis=1).ravel() + rng.random(len(repeat))) / _PAIRS
        values = [
            step.draw(pasts[0], np.minimum(ranks, 1 - 1e-12)),
            _refitted(step, share, pasts[1], repeat, ranks, rng),
        ]
        total += weight * cost(*values)
        pasts = list(map(law.remembered, pasts, values))
    costs = total.reshape(REPEATS, -1)
    means = costs.mean(axis=1)
    # Each mean is from few pairs, which scatters the repeats more than the fits alone would.
    own = 1 - costs.var(axis=1).mean() / _PAIRS / (means.var() + 1e-300)
    return np.asarray(means.mean() + np.sqrt(max(own, 0.4)) * (means - means.mean()))


def _refitted(
    step: Step, share: float, past: Array, repeat: Indices, ranks: Array, rng: np.random.Generator
) -> Array:
    """The next values under fits from `share` times the paths, at some `ranks`."""
    cells, count = step.cells(past), len(step.counts)
    places = np.arcsin(np.sqrt(ranks)) * (2 * _KNOTS / np.pi)
    shapes = (share * step.counts[:, None] + 1) * np.diff(_KNOT_RANKS)
    knots = np.zeros((REPEATS, count, _KNOTS + 1))
    knots[..., 1:] = np.cumsum(rng.standard_gamma(shapes, knots[..., 1:].shape) + 1e-300, axis=2)
    moved = (knots / knots[..., -1:] * (1 - 1e-12)).ravel()
    fit, knot = repeat * count + cells, np.minimum(places.astype(np.intp), _KNOTS - 1)
    below, above = (moved[fit * (_KNOTS + 1) + knot + side] for side in (0, 1))

    errors = step.doubts @ rng.standard_normal((REPEATS, *step.slopes.shape, 1))
    slopes = (step.slopes + errors[..., 0] / np.sqrt(share)).reshape(REPEATS * count, -1)
    along = np.clip((ranks - _KNOT_RANKS[knot]) / np.diff(_KNOT_RANKS)[knot], 0.0, 1.0)
    level = step.level(cells, below + along * (above - below))
    return step.possible(step.trend(past, cells, slopes.take(fit, axis=0)) + level)
