"""Look for signs that a sample's next step depends on more than its present value."""

import numpy as np

from aw_core.models.expression import Array
from aw_core.samples.cells import Indices
from aw_core.samples.law import Law

_MOST_PATHS, _MOST_TIMES = 8192, 24
_SURPRISE = 1e-4
_MATERIAL = 0.04  # The least correlation that is worth a note.


def has_memory(law: Law) -> bool:
    """Whether a step's surprise, or its size, is clearly correlated with the earlier past."""
    from scipy.special import chdtri

    sample = law.sample[:, :_MOST_PATHS]
    if len(sample) < 3:
        return False
    means = np.cumsum(sample, axis=0) / np.arange(1, len(sample) + 1)[:, None]
    found = []
    for time in np.unique(np.linspace(2, len(sample) - 1, _MOST_TIMES).astype(int)):
        step, (before, now, values) = law.steps[time], sample[time - 2 : time + 1]
        cells = step.cells(now[None])
        first = sample[int(np.argmax(np.ptp(sample[: time - 1, :64], axis=1) > 0))]
        clues = [before, means[time - 2], first, abs(before - np.median(before)), abs(now - before)]
        surprise, *clues = _unexplained([values, *clues], cells, now)
        size = _unexplained([np.abs(surprise)], cells, now)[0]
        found.append(
            [_scores(effect, clue, cells) for effect in (surprise, size) for clue in clues]
        )

    for test in zip(*found, strict=True):
        # Memory may be alike at all times, strong at one, or of either sign by the cell.
        by_time = np.array(
            [scores.sum() / np.sqrt(max(np.count_nonzero(scores), 1)) for scores in test]
        )
        every = np.concatenate(test)
        count, paths = max(np.count_nonzero(every), 1), sample.shape[1]
        statistics = (
            (by_time.sum() ** 2 / len(test), 1, _SURPRISE, paths * len(test)),
            (np.max(by_time**2), 1, _SURPRISE / len(test), paths),
            (every @ every, count, _SURPRISE, paths * len(test)),
        )
        if any(
            size > max(chdtri(df, level), df + _MATERIAL**2 * n)
            for size, df, level, n in statistics
        ):
            return True
    return False


def _unexplained(rows: list[Array], cells: Indices, now: Array) -> list[Array]:
    """What is left of each row after a parabola in the present value, in each cell."""

    def without(row: Array, basis: Array) -> Array:
        shares = np.bincount(cells, row * basis) / (np.bincount(cells, basis * basis) + 1e-300)
        left: Array = row - shares[cells] * basis
        # What only rounding has left is no clue.
        lost = np.bincount(cells, left * left) <= 1e-22 * np.bincount(cells, row * row)
        return np.where(lost[cells], 0.0, left)

    line = without(now, np.ones(len(now)))
    bases = [np.ones(len(now)), line, without(without(line * line, np.ones(len(now))), line)]
    for basis in bases:
        rows = [without(row, basis) for row in rows]
    return rows


def _scores(effect: Array, clue: Array, cells: Indices) -> Array:
    """For each cell, the sum of the products in units of its own standard error."""
    products = effect * clue
    scores = np.bincount(cells, products) / np.sqrt(np.bincount(cells, products**2) + 1e-300)
    return np.where(np.bincount(cells) >= 20, scores, 0.0)
