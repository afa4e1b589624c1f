"""Look for signs that a sample's next step depends on more than its present value.

Paths are compared in pairs that stand at nearly the same value now. If the process is Markov, how
their pasts differ says nothing of how their next steps do.
"""

import numpy as np

from aw_core.models.expression import Array
from aw_core.samples.law import Law

_MOST_PATHS, _MOST_TIMES, _BANDS = 8192, 12, 4
_SURPRISE = 1e-4
_MATERIAL = 0.04  # The least correlation that is worth a note.


def has_memory(law: Law) -> bool:
    """Whether a step, or its size, is clearly correlated with some feature of the earlier past."""
    from scipy.special import chdtri

    sample = law.sample[:, :_MOST_PATHS]
    if len(sample) < 3 or sample.shape[1] < 10 * _BANDS:
        return False
    times = np.unique(np.linspace(2, len(sample) - 1, _MOST_TIMES).astype(int))
    scores, pairs = np.array([_scores(law, sample, time) for time in times]), sample.shape[1] / 2
    by_time = scores.sum(axis=2) ** 2 / _BANDS
    # Memory may be alike at all times, strong at one, or of either sign by the present value.
    statistics = (
        (scores.sum(axis=(0, 2)) ** 2 / _BANDS / len(times), 1, _SURPRISE, pairs * len(times)),
        (by_time, 1, _SURPRISE / len(times), pairs),
        ((scores**2).sum(axis=(0, 2)), _BANDS * len(times), _SURPRISE, pairs * len(times)),
    )
    return any(
        size.max() > max(chdtri(degrees, level), degrees + _MATERIAL**2 * count)
        for size, degrees, level, count in statistics
    )


def _scores(law: Law, sample: Array, time: int) -> Array:
    """Correlations (features, bands of the present value), in units of their standard errors."""
    step, (before, now, values) = law.steps[time], sample[time - 2 : time + 1]
    surprise = step.surprise(now[None], values)
    first = sample[int(np.argmax(np.ptp(sample[: time - 1, :64], axis=1) > 0))]
    clues = [before, sample[: time - 1].mean(axis=0), first, abs(before - before.mean())]
    rows = np.array([now, values, surprise, abs(surprise), *clues, abs(now - before)])

    order = np.argsort(now)[: len(now) - len(now) % (2 * _BANDS)]
    gaps = rows.take(order[1::2], axis=1) - rows.take(order[::2], axis=1)
    close = gaps[0] <= np.quantile(gaps[0], 0.9)
    # Without noise, all that parts a pair comes from the little by which it is apart now.
    noisy = abs(gaps[1] * close).mean() * now.std() > 5 * (gaps[0] * close).mean() * values.std()
    products = (gaps[2:4, None] * gaps[4:] * (close & noisy)).reshape(
        -1, _BANDS, len(close) // _BANDS
    )
    return np.asarray(products.sum(axis=2) / np.sqrt((products**2).sum(axis=2) + 1e-300))
