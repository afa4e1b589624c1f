"""Means and standard errors of costs that arrive in batches."""

import numpy as np

from aw_core.arrays import Array

Z95 = 1.959963984540054
"""A 95% interval reaches this many standard errors to each side."""

GRID_SCRAMBLINGS = 8
"""Of Sobol' points on one grid. More would widen the interval, since each would have fewer."""
LEVEL_SCRAMBLINGS = 16
"""Twice as many on a level, since the work stops when the error that they show is small."""


class RunningStats:
    """The running mean and spread of several quantities at once."""

    def __init__(self, quantities: int) -> None:
        self.count = 0
        self.mean = np.zeros(quantities)
        # The root of the sum of squared deviations. The sum itself overflows far sooner.
        self._root = np.zeros(quantities)

    def add(self, samples: Array) -> None:
        """Take in an array (quantities, samples)."""
        size = samples.shape[1]
        with np.errstate(all="ignore"):
            # Measuring from the first sample gives identical samples a spread of exactly zero.
            offsets = samples - samples[:, :1]
            unit = np.abs(offsets).max(axis=1, initial=1e-300)
            offsets /= unit[:, None]
            centre = offsets.mean(axis=1)
            offsets -= centre[:, None]
            root = unit * np.sqrt((offsets * offsets).sum(axis=1))
            shift = samples[:, 0] + unit * centre - self.mean
            share = size / (self.count + size)
            self._root = np.hypot(np.hypot(self._root, root), shift * np.sqrt(self.count * share))
            self.mean = self.mean + shift * share
        self.count += size

    @property
    def deviation(self) -> Array:
        """The standard deviation of one sample."""
        return self._root / float(np.sqrt(max(self.count - 1, 1)))

    @property
    def stderr(self) -> Array:
        """The standard error of the mean."""
        return self.deviation / float(np.sqrt(self.count))


class Sample(RunningStats):
    """Running statistics, with the largest distance of a sample from the mean."""

    def __init__(self, quantities: int) -> None:
        super().__init__(quantities)
        self._least, self._most = np.full(quantities, np.inf), np.full(quantities, -np.inf)

    def add(self, samples: Array) -> None:
        super().add(samples)
        self._least = np.minimum(self._least, samples.min(axis=1))
        self._most = np.maximum(self._most, samples.max(axis=1))

    @property
    def outlier_share(self) -> Array:
        """The share of the variance that is owed to the one farthest sample."""
        farthest = np.maximum(self._most - self.mean, self.mean - self._least)
        shares: Array = (farthest / np.where(self._root > 0, self._root, np.inf)) ** 2
        return shares


class Means:
    """The means of several quantities over paths, with standard errors that suit their noise.

    Paths that share one of some `scramblings` are not independent, so the error is then read from
    the scramblings' own means. Only such paths have weights.
    """

    def __init__(self, quantities: int, scramblings: int = 0) -> None:
        self.scramblings = scramblings
        self.sample = Sample(quantities)
        """The paths, as if independent. Weighted ones are measured from the first batch's mean."""
        self._centre = np.zeros(quantities)
        self._sums, self._weights = np.zeros((quantities, scramblings)), np.zeros(scramblings)

    def add(self, samples: Array, weights: Array) -> None:
        """Take in the next paths, as an array (quantities, paths)."""
        if self.scramblings:
            with np.errstate(all="ignore"):
                if not self.sample.count:
                    # Measuring from the first sample leaves identical samples without any error.
                    offsets = (samples - samples[:, :1]) * (weights / weights.sum())
                    self._centre = samples[:, 0] + offsets.sum(axis=1)
                samples = (samples - self._centre[:, None]) * weights
                for k in range(self.scramblings):
                    own = slice((k - self.sample.count) % self.scramblings, None, self.scramblings)
                    self._sums[:, k] += samples[:, own].sum(axis=1)
                    self._weights[k] += weights[own].sum()
        self.sample.add(samples)

    @property
    def mean(self) -> Array:
        if not self.scramblings:
            return self.sample.mean
        with np.errstate(all="ignore"):
            return np.asarray(self._centre + self._sums.sum(axis=1) / self._weights.sum())

    @property
    def stderr(self) -> Array:
        if not self.scramblings:
            return self.sample.stderr
        misses = RunningStats(len(self._sums))
        with np.errstate(all="ignore"):
            expected = np.outer(self.mean - self._centre, self._weights)
            misses.add((self._sums - expected) / self._weights.mean())
        return misses.stderr


def quantile_95(scramblings: int) -> float:
    """The reach of a 95% interval in standard errors: Student's t, if there are scramblings."""
    if not scramblings:
        return Z95
    from scipy.special import stdtrit

    return float(stdtrit(scramblings - 1, 0.975))
