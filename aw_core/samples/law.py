"""The law of a process, fitted to a sample of its paths one step at a time.

Raw paths cannot stand for their law, because each first value gives its whole path away. Here the
next value is a line in the past plus one of the residuals seen in that past's cell.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from aw_core.arrays import Array
from aw_core.samples.cells import Cells, Indices, Tree, bins, regress, regress_each, tree

_MOST_BINS, _MOST_CHECKED = 80, 4096
_MOST_VALUES = 255  # A bin's number fits in a byte.
_QUANTILES, _TAIL = 1000, 20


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

    def draw(self, past: Array, ranks: Array) -> Array:
        """The next values that have these ranks, given the pasts."""
        cells = self.cells(past)
        return self.possible(self.trend(past, cells) + self.level(cells, ranks))

    def possible(self, values: Array) -> Array:
        """Values near the sample's range, beyond which a line may run away; or among its few."""
        if self.discrete:
            return self.marginal[
                np.searchsorted((self.marginal[:-1] + self.marginal[1:]) / 2, values)
            ]
        # A thin tail goes on past a small sample's last value, and a hard edge does not.
        ends, inner = self.marginal[[0, -1]], self.marginal[[_TAIL, -1 - _TAIL]]
        return np.clip(values, *(2 * ends - inner))

    def surprise(self, past: Array, values: Array) -> Array:
        """Some values, less the means that their pasts predict."""
        cells, means = self.cells(past), np.add.reduceat(self.levels, self.firsts) / self.counts
        return np.asarray(values - self.trend(past, cells) - means[cells])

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
    blurred: bool
    """Whether some step depends on the present value more finely than the most bins can follow."""

    def remembered(self, past: Array, values: Array) -> Array:
        """The past (times, paths) that the next step depends on, after one more time."""
        return values[None] if self.markov else np.vstack([past, values])


def bin_count(paths: int) -> int:
    """About half the cube root balances a bin's noise against what its line cannot follow."""
    return int(np.clip(round(paths ** (1 / 3) / 2) - 1, 1, _MOST_BINS))


def fit_law(sample: Array, *, markov: bool, smaller: int) -> Law:
    """The size of the `smaller` sample sets the cells of both, so that their errors cancel."""
    paths = sample.shape[1]
    few = min(paths // 2, max(12, int(paths**0.5)), _MOST_VALUES)
    places = np.linspace(0, paths - 1, _QUANTILES + 1).astype(int)
    steps: list[Step] = []
    ordered, pasts, finite, blurred = np.zeros(0), np.zeros(paths, dtype=np.intp), True, False
    for time, values in enumerate(sample):
        past, present, ordered = (
            sample[max(0, time - 1) if markov else 0 : time],
            ordered,
            np.sort(values),
        )
        distinct = np.append(ordered[:-1][ordered[1:] > ordered[:-1]], ordered[-1])
        # The last values are nobody's past, so they need not repeat.
        discrete = len(distinct) <= (
            few if time + 1 < len(sample) else max(few, min(12, paths - 1))
        )
        marginal = distinct if discrete else ordered[places]
        fitted = partial(_step, past=past, values=values, marginal=marginal, discrete=discrete)
        if not time:
            step = fitted(Tree(0))
        elif not markov:
            least = max(20, 10 * time, paths // (8 * bin_count(smaller)))
            step = fitted(tree(past, values, None if finite else least))
        elif steps[-1].discrete:
            step = fitted(bins(present, None))
        else:
            step = fitted(bins(present, count := bin_count(smaller)))
            while (misfit := _misses(step, past, values)) and count < min(_MOST_BINS, paths // 40):
                step = fitted(bins(present, count := min(2 * count, _MOST_BINS)))
            blurred |= misfit
        steps.append(step)
        finite &= discrete
        if finite and not markov and time + 1 < len(sample):
            labels = pasts * len(distinct) + np.searchsorted(distinct, values)
            seen, pasts = np.unique(labels, return_inverse=True)
            finite = len(seen) <= max(few, paths // 40) and len(seen) <= 4 * _MOST_VALUES
    return Law(steps, sample, markov, finite, blurred)


def _misses(step: Step, past: Array, values: Array) -> bool:
    """Whether paths that stand side by side share a good part of their surprise."""
    order = np.argsort(past[0, :_MOST_CHECKED])
    surprise = step.surprise(past[:, order], values[order])
    products = surprise[:-1] * surprise[1:]
    clear = products.sum() > 5 * np.sqrt(products @ products)
    return bool(clear and products.mean() > max(0.1 * surprise.var(), 1e-3 * values[order].var()))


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
    for rows in runs:
        levels[rows].sort()
    return Step(cells, centres, slopes, doubts, levels, firsts, counts, marginal, discrete)
