"""Climb to the top of a likelihood, and measure how sharp that is."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from aw_core.arrays import Array

Terms = Callable[[Array], Array]
"""From a point to the log density of each observation."""

_PROBE = 0.02  # In standard errors.
_MOST_STEPS = 40


class Peak(NamedTuple):
    point: Array
    height: float
    axes: Array
    """Columns of one standard error each, if the model is right: the covariance is axes·axesᵀ."""
    robust: Array
    """The same for the sandwich estimate, but in no direction shorter."""
    converged: bool


def climb(terms: Terms, point: Array, axes: Array) -> Peak:
    """Newton's method, in coordinates whose unit is about a standard error, as `axes` guess it."""
    height, robust, converged = float(terms(point).sum()), axes, False
    for _ in range(_MOST_STEPS):
        for _ in range(6):
            scores, curvature = _derivatives(terms, point, height, _PROBE * axes)
            # The guess may be far too wide, or reach out of the model's domain.
            if usable := bool(np.abs(curvature).max() < 1e3):
                break
            axes = axes / 30
        if not usable:
            break
        sharpness, directions = np.linalg.eigh(curvature)
        rescale = directions / np.sqrt(np.maximum(np.abs(sharpness), 0.01))
        axes, scores = axes @ rescale, rescale.T @ scores
        spreads, turned = np.linalg.eigh(scores @ scores.T)
        robust = axes @ turned * np.sqrt(np.maximum(spreads, 1.0))

        step = scores.sum(axis=1)
        settled = np.linalg.norm(step) < 0.05 and np.abs(np.log(np.abs(sharpness) + 1e-9)).max() < 3
        for share in 0.4 ** np.arange(1 if settled else 14):
            trial = point + share * axes @ step
            if rose := height < (reached := float(terms(trial).sum())) < np.inf:
                point, height = trial, reached
                break
        if settled or (not rose and sharpness.min() > 0.01):
            converged = bool(sharpness.min() > 0 and np.linalg.norm(step) < 0.3)
            break
    return Peak(point, height, axes, robust, converged)


def _derivatives(terms: Terms, point: Array, height: float, moves: Array) -> tuple[Array, Array]:
    """Each observation's slope along each move, and minus the second derivatives of their sum."""

    def sides(move: Array) -> tuple[Array, float]:
        up, down = terms(point + move), terms(point - move)
        with np.errstate(all="ignore"):
            return (up - down) / (2 * _PROBE), (2 * height - up.sum() - down.sum()) / _PROBE**2

    scores, bends = zip(*map(sides, moves.T), strict=True)
    curvature = np.diag(bends)
    # If the guess is right along its own axes it will be between them, as it is for short steps.
    if np.abs(np.subtract(bends, 1)).max() < 0.05:
        return np.array(scores), curvature
    for i, j in combinations(range(len(point)), 2):
        both = sides(moves[:, i] + moves[:, j])[1]
        with np.errstate(invalid="ignore"):
            curvature[i, j] = curvature[j, i] = (both - bends[i] - bends[j]) / 2
    return np.array(scores), curvature
