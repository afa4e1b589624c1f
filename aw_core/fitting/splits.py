"""Steps in a series of prices that look like a split of the shares."""

from typing import NamedTuple

import numpy as np

from aw_core.fitting.observations import Observations

_LEAST_RATIO = 1.4  # Short of 3-for-2. A smaller split cannot be told from a bad day.
_FRACTIONS = (1.5, 2.5)  # The ratios in use, other than whole numbers.
_NEIGHBOURS = 10  # On each side. They give the size of a usual move at that time.
_LEAST_SIZE = 4  # Times the largest of those. A rate that collapses takes several large steps.
_MOST_MISS = 4  # In usual moves: how far a split may miss its ratio.
_OVERNIGHT = 0.03  # It may always miss by this share, since a night moves prices more than minutes.


class Split(NamedTuple):
    """A suspected split."""

    position: int
    """Of the first value after it, among the observations."""
    ratio: float
    """New shares for each old one. It is under 1 for a reverse split."""

    @property
    def name(self) -> str:
        size = max(self.ratio, 1 / self.ratio)
        more, fewer = (round(2 * size), 2) if size in _FRACTIONS else (round(size), 1)
        if self.ratio > 1:
            return f"{more}-for-{fewer} split"
        return f"{fewer}-for-{more} reverse split"


def suspected_splits(data: Observations) -> tuple[Split, ...]:
    """The lone steps by a simple ratio, among values that otherwise move freely and little."""
    if data.values.min() <= 0:
        return ()
    moves, lengths = np.diff(np.log(data.values)), np.diff(data.times)
    found = []
    for step in np.flatnonzero(np.abs(moves) > np.log(_LEAST_RATIO)).tolist():
        around = slice(max(step - _NEIGHBOURS, 0), step + _NEIGHBOURS + 1)
        rates = np.delete(moves[around] ** 2 / lengths[around], step - around.start)
        usual, largest = np.sqrt(np.array([rates.mean(), rates.max()]) * lengths[step])
        size = abs(moves[step])
        # A rate that is set by decree, or rounded to a digit or two, also halves and doubles.
        if size < _LEAST_SIZE * largest or len(np.unique(data.values[around])) <= len(rates) / 2:
            continue
        ratios = np.array([*_FRACTIONS, max(np.round(np.exp(size)), 2)])
        misses = np.abs(np.log(ratios) - size)
        if misses.min() < max(_MOST_MISS * usual, _OVERNIGHT):
            found.append(Split(step + 1, float(ratios[misses.argmin()] ** -np.sign(moves[step]))))
    return tuple(found)
