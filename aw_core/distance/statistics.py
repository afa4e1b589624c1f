"""Means and standard errors of costs that arrive in batches."""

import numpy as np

from aw_core.arrays import Array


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
