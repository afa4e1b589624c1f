"""One step of a finite process, as flat arrays, with weights as exact whole numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from aw_core.arrays import Array

Indices: TypeAlias = NDArray[np.intp]

_TYPED_DIGITS = 12
"""A float that so few digits give exactly was typed: a computed one hardly ever is that short."""


def whole(shares: Iterable[float | Fraction]) -> list[int]:
    """Whole numbers in exactly the proportions of `shares`."""
    ratios = [_as_meant(share).as_integer_ratio() for share in shares]
    common = math.lcm(*{below for _, below in ratios})
    return [above * (common // below) for above, below in ratios]


def _as_meant(share: float | Fraction) -> float | Fraction | Decimal:
    """A short decimal as that decimal, so that weights of 0.1 and 0.2 add up to one of 0.3."""
    if isinstance(share, float) and float(short := f"{share:.{_TYPED_DIGITS}g}") == share:
        return Decimal(short)
    return share


class Masses:
    """A law on finitely many points, given by shares that need not sum to 1."""

    def __init__(self, shares: Array | list[int] | list[Fraction]) -> None:
        self._shares = shares

    def __len__(self) -> int:
        return len(self._shares)

    @cached_property
    def counts(self) -> list[int]:
        return whole(self._shares)

    @cached_property
    def running_totals(self) -> list[int]:
        return [0, *accumulate(self.counts)]

    @cached_property
    def total(self) -> int:
        return sum(self.counts)

    @cached_property
    def weights(self) -> Array:
        """The probabilities, rounded."""
        if isinstance(self._shares, np.ndarray):
            return self._shares / math.fsum(self._shares)
        return np.array([count / self.total for count in self.counts])

    @cached_property
    def least(self) -> float:
        return float(self.weights[self.weights > 0].min())

    def backwards(self) -> Masses:
        return Masses(self._shares[::-1])

    def against(self, other: Masses) -> list[int]:
        """The counts, in a unit in which both laws have the same total."""
        return [count * other.total for count in self.counts]


class Branches(NamedTuple):
    """Where a node can go: the next step's nodes, in order of value, and their probabilities."""

    nodes: Indices
    masses: Masses


class Runs(NamedTuple):
    """The exact masses of runs of consecutive paths. Few are ever needed, so they wait."""

    paths: Masses
    bounds: Indices

    def between(self, start: int, stop: int) -> list[int]:
        totals = self.paths.running_totals
        return [totals[self.bounds[k + 1]] - totals[self.bounds[k]] for k in range(start, stop)]


@dataclass(frozen=True, eq=False)
class Layer:
    """The nodes at one step, and the edges into them from their parents at the step before.

    A node stands for all the pasts that have the same future. The first step has one parent.
    """

    values: Array
    starts: Indices
    """The edges of parent i are those from `starts[i]` up to `starts[i + 1]`."""
    nodes: Indices
    """The node that each edge leads to. Those of one parent are in order of value."""
    weights: Array
    """The probability of each edge, given its parent."""
    shares: Array | Runs
    """The same before rounding, up to a factor for each parent."""
    _branches: dict[int, Branches] = field(default_factory=dict, repr=False)

    @property
    def parents(self) -> int:
        return len(self.starts) - 1

    def branches(self, parent: int) -> Branches:
        """One parent's edges, with their exact masses."""
        if parent not in self._branches:
            start, stop = self.starts[parent : parent + 2]
            shares = self.shares
            exact = shares.between(start, stop) if isinstance(shares, Runs) else shares[start:stop]
            self._branches[parent] = Branches(self.nodes[start:stop], Masses(exact))
        return self._branches[parent]

    def onward(self, parents: Indices) -> tuple[Indices, Indices]:
        """The edges of these parents, one parent after another, and how many each has."""
        counts = self.starts[parents + 1] - self.starts[parents]
        shifts = self.starts[parents] - (np.cumsum(counts) - counts)
        return np.arange(counts.sum()) + np.repeat(shifts, counts), counts


def tree_layer(values: Array, earlier: Indices, runs: Runs, given: Array) -> Layer:
    """A layer whose nodes are `runs` of sorted paths. Their parents' runs begin at `earlier`."""
    starts = np.searchsorted(runs.bounds, earlier)
    # Long sums need the extra digits, if each weight is to be right to its last place.
    mass = np.add.reduceat(given.astype(np.longdouble), runs.bounds[:-1])
    totals = np.repeat(np.add.reduceat(mass, starts[:-1]), np.diff(starts))
    return Layer(values, starts, np.arange(len(values)), (mass / totals).astype(float), runs)


def chain_layer(values: Array, rows: Array) -> Layer:
    """A layer from a transition matrix, with a row for each parent."""
    used = rows > 0
    parents, nodes = np.divmod(np.flatnonzero(used), len(values))
    starts, shares = parents.searchsorted(np.arange(len(rows) + 1)), rows[used]
    return Layer(values, starts, nodes, shares / rows.sum(axis=1)[parents], shares)
