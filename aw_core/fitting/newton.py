"""Climb to the top of a likelihood, and measure how sharp that is."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from aw_core.arrays import Array

Terms = Callable[[Array], Array]
"""From a point to the log density of each observation."""

# Lengths are in standard errors, so the curvature is 1 in every direction if the axes are right.
_PROBE = 0.02  # Of a finite difference: short beside the peak, and long beside the rounding.
_MOST_STEPS = 40  # A likelihood with a peak needs far fewer.
# Axes that show a greater curvature are far too wide. They shrink by this factor, so many times.
_MOST_CURVATURE, _SHRINKING, _SHRINKS = 1e3, 30, 6
_FLAT = 0.01  # A smaller curvature counts as this, so that an axis grows at most tenfold in a step.
_LEAST_CURVATURE = 1e-9  # It keeps a logarithm finite.
# The climb ends with a step this short, on axes whose curvature is right within e³.
_SETTLED_STEP, _SETTLED_LOG_CURVATURE = 0.05, 3
_CONVERGED_STEP = 0.3  # If no step rises, a peak this near is still well within the errors.
_BACKTRACK, _BACKTRACKS = 0.4, 14  # A step that does not rise is cut, down to 10⁻⁵ of its length.
_RIGHT_CURVATURE = 0.05  # Axes with a curvature this near 1 were guessed right.


class Peak(NamedTuple):
    """Where a climb ended. `height` is the log-likelihood there."""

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
        for _ in range(_SHRINKS):
            scores, curvature = _derivatives(terms, point, height, _PROBE * axes)
            # The guess may be far too wide, or reach out of the model's domain.
            if usable := bool(np.abs(curvature).max() < _MOST_CURVATURE):
                break
            axes = axes / _SHRINKING
        if not usable:
            break
        sharpness, directions = np.linalg.eigh(curvature)
        rescale = directions / np.sqrt(np.maximum(np.abs(sharpness), _FLAT))
        axes, scores = axes @ rescale, rescale.T @ scores
        spreads, turned = np.linalg.eigh(scores @ scores.T)
        robust = axes @ turned * np.sqrt(np.maximum(spreads, 1.0))

        step = scores.sum(axis=1)
        misfit = np.abs(np.log(np.abs(sharpness) + _LEAST_CURVATURE)).max()
        settled = np.linalg.norm(step) < _SETTLED_STEP and misfit < _SETTLED_LOG_CURVATURE
        for share in _BACKTRACK ** np.arange(1 if settled else _BACKTRACKS):
            trial = point + share * axes @ step
            if rose := height < (reached := float(terms(trial).sum())) < np.inf:
                point, height = trial, reached
                break
        if settled or (not rose and sharpness.min() > _FLAT):
            converged = bool(sharpness.min() > 0 and np.linalg.norm(step) < _CONVERGED_STEP)
            break
    return Peak(point, height, axes, robust, converged)


def widened(terms: Terms, point: Array, axes: Array) -> Array:
    """Guessed `axes` away from a peak, widened wherever the scores' spread contradicts them."""
    with np.errstate(all="ignore"):
        scores = np.array([terms(point + move) - terms(point - move) for move in _PROBE * axes.T])
        scores = (scores - scores.mean(axis=1, keepdims=True)) / (2 * _PROBE)
    if not np.isfinite(scores).all():
        return axes
    # A wide spread comes of heavy tails, and a narrow one of less information than was guessed.
    spreads, turned = np.linalg.eigh(scores @ scores.T)
    return np.asarray(axes @ turned * np.sqrt(np.maximum(spreads, 1 / spreads.clip(_FLAT))))


def _derivatives(terms: Terms, point: Array, height: float, moves: Array) -> tuple[Array, Array]:
    """Each observation's slope along each move, and minus the second derivatives of their sum."""

    def sides(move: Array) -> tuple[Array, float]:
        up, down = terms(point + move), terms(point - move)
        with np.errstate(all="ignore"):
            return (up - down) / (2 * _PROBE), (2 * height - up.sum() - down.sum()) / _PROBE**2

    scores, bends = zip(*map(sides, moves.T), strict=True)
    curvature = np.diag(bends)
    # If the guess is right along its own axes it will be between them, as it is for short steps.
    if np.abs(np.subtract(bends, 1)).max() < _RIGHT_CURVATURE:
        return np.array(scores), curvature
    for i, j in combinations(range(len(point)), 2):
        both = sides(moves[:, i] + moves[:, j])[1]
        with np.errstate(invalid="ignore"):
            curvature[i, j] = curvature[j, i] = (both - bends[i] - bends[j]) / 2
    return np.array(scores), curvature
