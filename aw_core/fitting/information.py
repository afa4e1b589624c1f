"""What the data can tell about each parameter, before the exact likelihood is asked."""

from collections.abc import Sequence

import numpy as np

from aw_core.fitting.search import Point, Search
from aw_core.models.expression import Array

_HANSEN = 7.35
"""The 95% point of the likelihood ratio for a threshold (B. Hansen, Econometrica, 2000)."""


def sensitivities(search: Search, point: Point, names: Sequence[str]) -> Array:
    """A column for each parameter. Its products with the others are Fisher's information."""
    noise = search.noise(point)

    def column(name: str) -> Array:
        if name in search.roles.thresholds:
            widths = [search.spacing(name, point[name]) * 4**k for k in range(5)]
        else:
            widths = [abs(point[name]) * 1e-5] * bool(point[name]) + [10.0**k for k in (-12, -6, 0)]
        # A value near zero says nothing of the parameter's scale, so its step may have to grow.
        for width in widths:
            up, down = (point | {name: point[name] + move} for move in (width, -width))
            change = np.r_[
                (search.drift(up) - search.drift(down)) * np.sqrt(search.h) / noise,
                np.log(search.noise(up) / search.noise(down)) * np.sqrt(2 * search.count),
            ]
            change = np.nan_to_num(change, posinf=0.0, neginf=0.0)
            if np.abs(change).max() > 1e-9:
                return np.asarray(change / (2 * width))
        return np.zeros(len(change))

    with np.errstate(all="ignore"):
        return np.column_stack([column(name) for name in names])


def redundant(columns: Array, names: Sequence[str]) -> dict[str, list[str]]:
    """The parameters whose whole effect earlier ones can have too, each with those."""
    sizes = np.abs(columns).max(axis=0)
    columns = columns / np.where(sizes > 0, sizes, 1.0)
    kept: list[int] = []
    found = {}
    for index, name in enumerate(names):
        shares = np.linalg.lstsq(columns[:, kept], columns[:, index])[0]
        if np.abs(columns[:, index] - columns[:, kept] @ shares).max() > 1e-6:
            kept.append(index)
        else:
            found[name] = [
                names[i] for i, share in zip(kept, shares, strict=True) if abs(share) > 1e-4
            ]
    return found


def first_axes(columns: Array) -> Array:
    """A square root of the inverse of the information."""
    sizes = np.abs(columns).max(axis=0) + 1e-300
    _, strengths, directions = np.linalg.svd(columns / sizes, full_matrices=False)
    return np.asarray(directions.T / np.maximum(strengths, 1e-9) / sizes[:, None])


def threshold_error(search: Search, point: Point, name: str) -> float:
    """Half the reach of the values that the likelihood ratio allows, to stand for a standard error.

    The likelihood of a threshold has many small peaks, so the sharpness of one tells too little.
    """
    values = np.r_[point[name], search.candidates(name)]
    losses = search.profile(point | {name: values})[0]
    return float(np.abs(values[losses <= losses.min() + _HANSEN / 2] - point[name]).max() / 2)
