"""Weights as whole numbers, whose sums and differences lose nothing."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np

from aw_core.models.expression import Array


def whole(shares: Iterable[float | Fraction]) -> list[int]:
    """Whole numbers in exactly the proportions of `shares`."""
    ratios = [_as_meant(share).as_integer_ratio() for share in shares]
    common = math.lcm(*{below for _, below in ratios})
    return [above * (common // below) for above, below in ratios]


def _as_meant(share: float | Fraction) -> float | Fraction | Decimal:
    """A short decimal as that decimal, so that weights of 0.1 and 0.2 add up to one of 0.3."""
    if isinstance(share, float) and float(short := f"{share:.12g}") == share:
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
