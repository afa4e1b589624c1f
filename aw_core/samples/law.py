"""The law of a process, fitted to a sample of its paths one step at a time.

Raw paths cannot stand for their law, because each first value gives its whole path away. Here the
next value is a line in the past plus one of the residuals seen in that past's cell.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete.layers import Indices
from aw_core.samples.cells import Cells, Tree, bins, regress, regress_each, tree

_FEW_VALUES, _MOST_VALUES = 12, 255
"""Values are discrete if they number at most the root of the paths, within these bounds: a die or
a rating is so in any sample, and a bin's number must fit in a byte."""
_MOST_PASTS = 4 * _MOST_VALUES
"""The most distinct pasts of a finite law. The exact solver's work grows as their square."""
_QUANTILES, _TAIL = 1000, 20
"""The order statistics that are kept of other values, and how many show the length of a tail."""
_MOST_BINS, _PATHS_PER_CELL = 80, 40
"""Bins are doubled no further than this, nor once they hold so few paths that noise takes over."""
_LEAST_PATHS, _PATHS_PER_TIME, _LEAVES_PER_BIN = 20, 10, 8
"""With memory, a cell keeps enough paths for a line in its whole past. The cells may outnumber the
bins of a Markov fit so many times, since they divide several times at once."""
_MOST_CHECKED, _CLEAR = 4096, 5
"""A misfit is sought in so many paths. Chance does not make one of so many standard errors."""
_OF_SURPRISE, _OF_VARIANCE = 0.1, 1e-3
"""It must also be these shares of the surprise's variance and of the value's, to matter."""


@dataclass(frozen=True, eq=False)
class Step:
    """The law of one time's value, given the past. Arrays have a row for each cell."""

    cells: Cells
    centres: Array
    slopes: Array
    slope_errors: Array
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
    few = min(paths // 2, max(_FEW_VALUES, int(paths**0.5)), _MOST_VALUES)
    most_bins = min(_MOST_BINS, paths // _PATHS_PER_CELL)
    places = np.linspace(0, paths - 1, _QUANTILES + 1).astype(int)
    steps: list[Step] = []
    ordered, pasts, finite, blurred = np.zeros(0), np.zeros(paths, dtype=np.intp), True, False
    for time, values in enumerate(sample):
        past = sample[max(0, time - 1) if markov else 0 : time]
        present, ordered = ordered, np.sort(values)
        distinct = np.append(ordered[:-1][ordered[1:] > ordered[:-1]], ordered[-1])
        # The last values are nobody's past, so they need not repeat.
        most = few if time + 1 < len(sample) else max(few, min(_FEW_VALUES, paths - 1))
        discrete = len(distinct) <= most
        marginal = distinct if discrete else ordered[places]
        fitted = partial(_step, past=past, values=values, marginal=marginal, discrete=discrete)
        if not time:
            step = fitted(Tree(0))
        elif not markov:
            leaves = _LEAVES_PER_BIN * bin_count(smaller)
            least = max(_LEAST_PATHS, _PATHS_PER_TIME * time, paths // leaves)
            step = fitted(tree(past, values, None if finite else least))
        elif steps[-1].discrete:
            step = fitted(bins(present, None))
        else:
            step = fitted(bins(present, count := bin_count(smaller)))
            while (misfit := _misses(step, past, values)) and count < most_bins:
                step = fitted(bins(present, count := min(2 * count, _MOST_BINS)))
            blurred |= misfit
        steps.append(step)
        finite &= discrete
        if finite and not markov and time + 1 < len(sample):
            labels = pasts * len(distinct) + np.searchsorted(distinct, values)
            seen, pasts = np.unique(labels, return_inverse=True)
            finite = len(seen) <= min(max(few, paths // _PATHS_PER_CELL), _MOST_PASTS)
    return Law(steps, sample, markov, finite, blurred)


def _misses(step: Step, past: Array, values: Array) -> bool:
    """Whether paths that stand side by side share a good part of their surprise."""
    order = np.argsort(past[0, :_MOST_CHECKED])
    surprise = step.surprise(past[:, order], values[order])
    products = surprise[:-1] * surprise[1:]
    clear = products.sum() > _CLEAR * np.sqrt(products @ products)
    material = max(_OF_SURPRISE * surprise.var(), _OF_VARIANCE * values[order].var())
    return bool(clear and products.mean() > material)


def _step(cells: Cells, past: Array, values: Array, marginal: Array, discrete: bool) -> Step:
    numbers = cells(past)
    counts = np.bincount(numbers)
    order = np.argsort(numbers.astype(np.uint16), kind="stable")
    firsts, past, values = np.cumsum(counts) - counts, past.take(order, axis=1), values[order]
    runs = list(map(slice, firsts, firsts + counts))
    if len(past) == 1:
        centres, slopes, slope_errors, levels = regress_each(past[0], values, firsts, counts)
    else:
        *parts, each = zip(*(regress(past[:, rows], values[rows]) for rows in runs), strict=True)
        (centres, slopes, slope_errors), levels = map(np.array, parts), np.concatenate(each)
    for rows in runs:
        levels[rows].sort()
    return Step(cells, centres, slopes, slope_errors, levels, firsts, counts, marginal, discrete)
