"""The law of a process, fitted to a sample of its paths one step at a time.

Raw paths cannot stand for their law, because each first value gives its whole path away. Here the
next value is a line in the past plus one of the residuals seen in that past's cell.
"""

from dataclasses import dataclass

import numpy as np

from aw_core.models.expression import Array
from aw_core.samples.cells import Cells, Indices, Tree, bins, regress, regress_each, tree

_MOST_VALUES = 255  # A bin's number fits in a byte.


@dataclass(frozen=True, eq=False)
class Step:
    """The law of one time's value, given the past. Arrays have a row for each cell."""

    cells: Cells
    centres: Array
    slopes: Array
    doubts: Array
    """Square roots of the slopes' covariances."""
    levels: Array
    """Each cell's values less their trend, in order, one cell after the other."""
    firsts: Indices
    counts: Indices
    marginal: Array
    """The distinct values if they are few, and otherwise evenly spaced order statistics."""
    discrete: bool

    def trend(self, past: Array, cells: Indices, slopes: Array | None = None) -> Array:
        """What the past adds. `slopes` (paths, times) may replace those of the cells."""
        slopes = self.slopes.take(cells, axis=0) if slopes is None else slopes
        return np.asarray(np.einsum("ij,ij->i", slopes, past.T - self.centres.take(cells, axis=0)))

    def level(self, cells: Indices, ranks: Array) -> Array:
        """The quantiles of the cells' levels, at `ranks` from 0 to under 1."""
        return self.levels[self.firsts[cells] + (ranks * self.counts[cells]).astype(np.intp)]


@dataclass(frozen=True, eq=False)
class Law:
    """A fitted process, with the sample (times, paths) that it came from."""

    steps: list[Step]
    sample: Array
    markov: bool
    finite: bool
    """Whether the sample has so few distinct values, or pasts, that its own law is the fit."""

    def remembered(self, past: Array, values: Array) -> Array:
        """The past (times, paths) that the next step depends on, after one more time."""
        return values[None] if self.markov else np.vstack([past, values])


def bin_count(paths: int) -> int:
    """Half the cube root balances a bin's noise against what its line cannot follow."""
    return int(np.clip(round(paths ** (1 / 3) / 2), 1, 64))


def fit_law(sample: Array, *, markov: bool, smaller: int) -> Law:
    """The size of the `smaller` sample sets the cells of both, so that their errors cancel."""
    paths = sample.shape[1]
    few = min(paths // 2, max(12, int(paths**0.5)), _MOST_VALUES)
    steps: list[Step] = []
    ordered, pasts, finite = np.zeros(0), np.zeros(paths, dtype=np.intp), True
    for time, values in enumerate(sample):
        past = sample[max(0, time - 1) if markov else 0 : time]
        cells: Cells = Tree(0)
        if time and markov:
            cells = bins(ordered, None if steps[-1].discrete else bin_count(smaller))
        elif time:
            least = max(20, 10 * time, paths // (8 * bin_count(smaller)))
            cells = tree(past, values, None if finite else least)

        ordered = np.sort(values)
        distinct = np.append(ordered[:-1][ordered[1:] > ordered[:-1]], ordered[-1])
        # The last values are nobody's past, so they need not repeat.
        discrete = len(distinct) <= (
            few if time + 1 < len(sample) else max(few, min(12, paths - 1))
        )
        marginal = distinct if discrete else ordered[np.linspace(0, paths - 1, 1001).astype(int)]
        steps.append(_step(cells, past, values, marginal, discrete))
        finite &= discrete
        if finite and not markov and time + 1 < len(sample):
            labels = pasts * len(distinct) + np.searchsorted(distinct, values)
            seen, pasts = np.unique(labels, return_inverse=True)
            finite = len(seen) <= max(few, paths // 40) and len(seen) <= 4 * _MOST_VALUES
    return Law(steps, sample, markov, finite)


def _step(cells: Cells, past: Array, values: Array, marginal: Array, discrete: bool) -> Step:
    numbers = cells(past)
    counts = np.bincount(numbers)
    order = np.argsort(numbers.astype(np.uint16), kind="stable")
    firsts, past, values = np.cumsum(counts) - counts, past.take(order, axis=1), values[order]
    runs = list(map(slice, firsts, firsts + counts))
    if len(past) == 1:
        centres, slopes, doubts, levels = regress_each(past[0], values, firsts, counts)
    else:
        *parts, each = zip(*(regress(past[:, rows], values[rows]) for rows in runs), strict=True)
        (centres, slopes, doubts), levels = map(np.array, parts), np.concatenate(each)
    if discrete:  # A slope would smear the values.
        slopes, doubts, levels = 0 * slopes, 0 * doubts, values
    for rows in runs:
        levels[rows].sort()
    return Step(cells, centres, slopes, doubts, levels, firsts, counts, marginal, discrete)
