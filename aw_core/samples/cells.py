"""Divide the pasts of a sample into cells, within which the next step has one law."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete.layers import Indices

Cells: TypeAlias = Callable[[Array], Indices]
"""From pasts (times, paths) to the number of each one's cell."""

TINY = 1e-300
"""Added where a zero would be divided by, or its logarithm taken. It changes no other number."""
NO_VARIANCE = 1e-12
"""A variance under this share of the whole is rounding."""
_PATHS_PER_TERM = 4
"""With fewer paths for each coefficient a line would fit their noise, so the cell gets no slope."""
_PATHS_PER_EDGE = 100
"""From so many paths on, a pass over them for each edge repays Python's share."""
_CUT_PENALTY = 3
"""A cut is charged for its new slopes and so many more terms: a level, a spread, and its time."""


class Line(NamedTuple):
    """The regression of the next value on the past."""

    centre: Array
    slopes: Array
    slope_errors: Array
    """A square root of the slopes' covariance."""
    levels: Array
    """The next values, less what the slopes explain."""


def regress_each(now: Array, values: Array, firsts: Indices, counts: Indices) -> Line:
    """`regress` on one time, for cells that follow each other. Its parts have a row for each."""
    centres = np.add.reduceat(now, firsts) / counts
    moved = now - np.repeat(centres, counts)
    varied = np.maximum.reduceat(now, firsts) > np.minimum.reduceat(now, firsts)
    inverse = (varied & (counts >= 2 * _PATHS_PER_TERM)) / (
        np.add.reduceat(moved * moved, firsts) + TINY
    )
    rises = values - np.repeat(np.add.reduceat(values, firsts) / counts, counts)
    slopes = np.add.reduceat(moved * rises, firsts) * inverse
    moved *= np.repeat(slopes, counts)
    slope_errors = np.sqrt(np.add.reduceat((rises - moved) ** 2, firsts) / counts * inverse)
    return Line(centres[:, None], slopes[:, None], slope_errors[:, None, None], values - moved)


def regress(past: Array, values: Array) -> Line:
    """Least squares on a past (times, paths), whose times may be constant or collinear."""
    size, centre = len(past), past.mean(axis=1)
    if len(values) < _PATHS_PER_TERM * (size + 1) or not size:
        return Line(centre, np.zeros(size), np.zeros((size, size)), values)
    moved = past - centre[:, None]
    moved[(past == past[:, :1]).all(axis=1)] = 0.0
    products = moved @ moved.T
    lengths = np.sqrt(products.diagonal()) + (products.diagonal() == 0)
    spreads, directions = np.linalg.eigh(products / lengths / lengths[:, None])
    deviations = np.sqrt(np.maximum(spreads, NO_VARIANCE))
    root = directions / lengths[:, None] * (spreads > NO_VARIANCE) / deviations
    slopes = root @ (root.T @ (moved @ (values - values[0])))
    levels = values - np.einsum("i,ij->j", slopes, moved)
    return Line(centre, slopes, root * levels.std(), levels)


@dataclass(frozen=True)
class Bins:
    """Cells by the latest value alone."""

    edges: Array

    def __call__(self, past: Array) -> Indices:
        if past.shape[1] < _PATHS_PER_EDGE * len(self.edges):
            return np.asarray(np.searchsorted(self.edges, past[-1]))
        # Comparing with every edge is several times as fast as a search, which branches.
        passed = np.zeros(past.shape[1], dtype=np.uint8)
        for edge in self.edges:
            passed += (past[-1] > edge).view(np.uint8)
        return passed.astype(np.intp)


def bins(ordered: Array, count: int | None) -> Bins:
    """About `count` bins of equal mass for some sorted values, or else one for each value.

    A value that is as common as a whole bin gets one to itself.
    """
    if count is None:
        cuts = np.flatnonzero(np.diff(ordered)) + 1
    else:
        marks = ordered[np.arange(2 * count) * len(ordered) // (2 * count)]
        first, beyond = (np.searchsorted(ordered, marks, side) for side in ("left", "right"))
        heavy = beyond - first > len(ordered) / (2 * count)
        cuts = np.unique(np.r_[first[::2], first[heavy], beyond[heavy]])
        cuts = cuts[(cuts > 0) & (cuts < len(ordered))]
    return Bins(_between(ordered[cuts - 1], ordered[cuts]))


class Split(NamedTuple):
    """A cut at one time, with further cuts or a cell's number on each side."""

    time: int
    edge: float
    below: "Split | int"
    above: "Split | int"


@dataclass(frozen=True)
class Tree:
    """Cells by the whole past."""

    root: Split | int

    def __call__(self, past: Array) -> Indices:
        found = np.zeros(past.shape[1], dtype=np.intp)
        pending = [(self.root, np.arange(len(found)))]
        while pending:
            node, rows = pending.pop()
            if isinstance(node, int):
                found[rows] = node
            else:
                high = past[node.time, rows] > node.edge
                pending += [(node.below, rows[~high]), (node.above, rows[high])]
        return found


def tree(past: Array, values: Array, least: int | None) -> Tree:
    """Halve cells while two lines fit clearly better than one, down to about `least` paths.

    Without `least`, each distinct past is a cell.
    """
    numbers = iter(range(len(values)))

    def misfit(rows: Indices) -> float:
        spread = regress(past[:, rows], values[rows]).levels.var()
        return float(len(rows) * np.log(spread + NO_VARIANCE * values.var() + TINY))

    def grow(rows: Indices) -> Split | int:
        halves = [half for time in range(len(past)) if (half := _halved(past, rows, time))]
        if least is not None:
            halves = [half for half in halves if min(map(len, half[2:])) >= least]
            # Schwarz's criterion.
            bar = misfit(rows) - (len(past) + _CUT_PENALTY) * np.log(len(rows)) if halves else 0.0
            scored = sorted((misfit(half[2]) + misfit(half[3]), i) for i, half in enumerate(halves))
            halves = [halves[i] for score, i in scored if score < bar]
        if not halves:
            return next(numbers)
        time, edge, below, above = halves[0]
        return Split(time, edge, grow(below), grow(above))

    return Tree(grow(np.arange(len(values))))


def _halved(past: Array, rows: Indices, time: int) -> tuple[int, float, Indices, Indices] | None:
    """The cut at one time that divides some paths most evenly, if their values there differ."""
    values = past[time, rows]
    ordered = np.sort(values)
    if not len(cuts := np.flatnonzero(np.diff(ordered)) + 1):
        return None
    cut = cuts[np.abs(cuts - len(rows) / 2).argmin()]
    edge = float(_between(ordered[cut - 1], ordered[cut]))
    return time, edge, rows[values <= edge], rows[values > edge]


def _between(low: Array, high: Array) -> Array:
    """Midway, but below `high` even where no number lies between the two."""
    return np.asarray(np.minimum((low + high) / 2, np.nextafter(high, low)))
