"""Gaussian processes, and their AW₂ in closed form (Gunasingam and Wong, arXiv:2404.06625)."""

from typing import NamedTuple

import numpy as np


class Gaussian(NamedTuple):
    mean: np.ndarray
    factor: np.ndarray
    """Lower triangular: the paths are mean + factor·noise."""

    def draw(self, paths, rng):
        return self.mean + rng.standard_normal((paths, len(self.mean))) @ self.factor.T


def autoregression(memory, noise, start=0.0, times=21, spread=0.0):
    """X′ = memory·X + noise·Z, from a normal start."""
    lags = np.subtract.outer(range(times), range(times))
    factor = np.tril(float(memory) ** np.abs(lags)) * np.r_[spread, [noise] * (times - 1)]
    return Gaussian(start * float(memory) ** np.arange(times), factor)


def exact_distance(first, second):
    (a, L), (b, M) = first, second
    shared = np.abs(np.diag(L.T @ M)).sum()
    return float(np.sqrt(((a - b) ** 2).sum() + (L**2).sum() + (M**2).sum() - 2 * shared))
