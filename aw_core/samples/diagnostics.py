"""How far to trust a distance between samples: its noise floor, and signs of memory."""

from __future__ import annotations  # Or the annotations would import `numpy.random`.

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete.layers import Indices
from aw_core.models.cost import PowerCost
from aw_core.samples.cells import TINY
from aw_core.samples.law import Law, Step

_REPEATS, _PAIRS = 50, 128
"""The refits, and the pairs of paths on each. Together they cost about as much as the distance."""
FLOOR_QUANTILE = 0.96
"""A fresh draw falls under this quantile of 50 others about 95% of the time."""
_LEAST_OWN = 0.4
"""At least this share of the refits' variance counts as their own, since its estimate is noisy."""
_KNOTS = 20
_KNOT_RANKS = np.sin(np.linspace(0, np.pi / 2, _KNOTS + 1)) ** 2
"""Ranks are distorted exactly here, and linearly in between. The knots are dense in the tails."""
_LAST_RANK = 1 - 1e-12
"""A rank of 1 would fall into the next cell."""

_MOST_PATHS, _MOST_TIMES, _START_PATHS = 8192, 12, 64
"""To save time, memory is sought in so many paths and times, and the first random time in fewer."""
_BANDS, _PATHS_PER_BAND = 4, 10
"""Memory may change sign between bands of the present value. With fewer paths none is sought."""
_FALSE_ALARMS = 1e-4
"""The level of each test. It is low because each has many features, and a false alarm misleads."""
_MATERIAL = 0.04
"""The least correlation that is worth a note."""
_CLOSE = 0.9
"""The share of the pairs that count. The rest, in the tails, stand too far apart."""
_NOISY = 5
"""A step has noise if it parts the pairs so many times as far as they stand now, each to scale."""


def noise_costs(
    law: Law, sizes: tuple[int, int], cost: PowerCost, weights: Array, rng: np.random.Generator
) -> Array:
    """For each refit, the sorted coupling's cost between fresh fits from `sizes` paths.

    The quantiles of n draws from a law are its own quantiles at the ranks of n uniform draws. So a
    fresh fit of a cell is the old one at distorted ranks, with its slopes moved by their errors.
    """
    # One fit from this share of the paths errs as much as the two differ.
    share = 1 / (1 / sizes[0] + 1 / sizes[1]) / law.sample.shape[1]
    repeat, strata = np.indices((_REPEATS, _PAIRS))
    repeat = repeat.ravel()
    pasts, total = [np.zeros((0, len(repeat)))] * 2, np.zeros(len(repeat))
    for step, weight in zip(law.steps, weights, strict=True):
        ranks = (rng.permuted(strata, axis=1).ravel() + rng.random(len(repeat))) / _PAIRS
        values = [
            step.draw(pasts[0], np.minimum(ranks, _LAST_RANK)),
            _refitted(step, share, pasts[1], repeat, ranks, rng),
        ]
        total += weight * cost(*values)
        pasts = list(map(law.remembered, pasts, values))
    costs = total.reshape(_REPEATS, -1)
    means = costs.mean(axis=1)
    # Each mean is from few pairs, which scatters the repeats more than the fits alone would.
    own = 1 - costs.var(axis=1).mean() / _PAIRS / (means.var() + TINY)
    return np.asarray(means.mean() + np.sqrt(max(own, _LEAST_OWN)) * (means - means.mean()))


def _refitted(
    step: Step, share: float, past: Array, repeat: Indices, ranks: Array, rng: np.random.Generator
) -> Array:
    """The next values under fits from `share` times the paths, at some `ranks`."""
    cells, count = step.cells(past), len(step.counts)
    places = np.arcsin(np.sqrt(ranks)) * (2 * _KNOTS / np.pi)
    shapes = (share * step.counts[:, None] + 1) * np.diff(_KNOT_RANKS)
    knots = np.zeros((_REPEATS, count, _KNOTS + 1))
    knots[..., 1:] = np.cumsum(rng.standard_gamma(shapes, knots[..., 1:].shape) + TINY, axis=2)
    moved = (knots / knots[..., -1:] * _LAST_RANK).ravel()
    fit, knot = repeat * count + cells, np.minimum(places.astype(np.intp), _KNOTS - 1)
    below, above = (moved[fit * (_KNOTS + 1) + knot + side] for side in (0, 1))

    errors = step.slope_errors @ rng.standard_normal((_REPEATS, *step.slopes.shape, 1))
    slopes = (step.slopes + errors[..., 0] / np.sqrt(share)).reshape(_REPEATS * count, -1)
    along = np.clip((ranks - _KNOT_RANKS[knot]) / np.diff(_KNOT_RANKS)[knot], 0.0, 1.0)
    level = step.level(cells, below + along * (above - below))
    return step.possible(step.trend(past, cells, slopes.take(fit, axis=0)) + level)


def has_memory(law: Law) -> bool:
    """Whether a step, or its size, is clearly correlated with some feature of the earlier past.

    Paths are compared in pairs that stand at nearly the same value now. If the process is Markov,
    how their pasts differ says nothing of how their next steps do.
    """
    from scipy.special import chdtri

    sample = law.sample[:, :_MOST_PATHS]
    if len(sample) < 3 or sample.shape[1] < _PATHS_PER_BAND * _BANDS:
        return False
    times = np.unique(np.linspace(2, len(sample) - 1, _MOST_TIMES).astype(int))
    scores, pairs = np.array([_scores(law, sample, time) for time in times]), sample.shape[1] / 2
    by_time = scores.sum(axis=2) ** 2 / _BANDS
    # Memory may be alike at all times, strong at one, or of either sign by the present value.
    statistics = (
        (scores.sum(axis=(0, 2)) ** 2 / _BANDS / len(times), 1, _FALSE_ALARMS, pairs * len(times)),
        (by_time, 1, _FALSE_ALARMS / len(times), pairs),
        ((scores**2).sum(axis=(0, 2)), _BANDS * len(times), _FALSE_ALARMS, pairs * len(times)),
    )
    return any(
        size.max() > max(chdtri(degrees, level), degrees + _MATERIAL**2 * count)
        for size, degrees, level, count in statistics
    )


def _scores(law: Law, sample: Array, time: int) -> Array:
    """Correlations (features, bands of the present value), in units of their standard errors."""
    step, (before, now, values) = law.steps[time], sample[time - 2 : time + 1]
    surprise = step.surprise(now[None], values)
    first = sample[int(np.argmax(np.ptp(sample[: time - 1, :_START_PATHS], axis=1) > 0))]
    clues = [before, sample[: time - 1].mean(axis=0), first, abs(before - before.mean())]
    rows = np.array([now, values, surprise, abs(surprise), *clues, abs(now - before)])

    order = np.argsort(now)[: len(now) - len(now) % (2 * _BANDS)]
    gaps = rows.take(order[1::2], axis=1) - rows.take(order[::2], axis=1)
    close = gaps[0] <= np.quantile(gaps[0], _CLOSE)
    # Without noise, all that parts a pair comes from the little by which it is apart now.
    apart, parted = (gaps[0] * close).mean(), abs(gaps[1] * close).mean()
    noisy = parted * now.std() > _NOISY * apart * values.std()
    products = (gaps[2:4, None] * gaps[4:] * (close & noisy)).reshape(
        -1, _BANDS, len(close) // _BANDS
    )
    return np.asarray(products.sum(axis=2) / np.sqrt((products**2).sum(axis=2) + TINY))
