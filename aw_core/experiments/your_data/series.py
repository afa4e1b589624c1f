"""A series as the page holds it, and the few of its points that a chart needs."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aw_core.fitting.observations import Observations, observations
from aw_core.models.expression import Array

DRAWN = 2000
"""About the most points that a chart is given of one series."""


@dataclass(frozen=True, eq=False)
class Data:
    """A pandas Series and the time between its rows. It equals only itself, so it can be a key."""

    series: Any
    dt: float | None = None

    @cached_property
    def observed(self) -> Observations:
        return observations(self.series, self.dt)

    @property
    def dated(self) -> bool:
        return bool(self.series.index.dtype.kind == "M")

    @property
    def usual_horizon(self) -> float:
        """A round time, of about a twentieth of the data's."""
        aim = float(np.ptp(self.observed.times)) / 20
        power = math.floor(math.log10(aim))
        options = (float(f"{digit}e{power}") for digit in (1, 2, 5, 10))
        return min(options, key=lambda option: abs(math.log(option / aim)))


def thinned(values: Array, most: int = DRAWN) -> NDArray[np.intp]:
    """The places to draw: both ends, and the lowest and the highest value of each stretch."""
    count = len(values)
    if count <= most:
        return np.arange(count)
    width = -(-2 * count // most)
    stretches = np.pad(values, (0, -count % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    extremes = [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)]
    return np.unique(np.concatenate([[0, count - 1], *extremes]))
