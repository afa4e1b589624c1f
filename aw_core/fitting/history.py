"""The series behind a fit, as its pictures need it."""

import math
from typing import NamedTuple

import numpy as np

from aw_core.fitting.observations import Observations

_HORIZONS_IN_DATA = 20
"""The default forecast is short beside the data, which then hold many stretches of its length."""


class History(NamedTuple):
    """The observations behind a fit, with what is needed to label them."""

    observed: Observations
    name: object
    dated: bool
    """Whether dates gave the times."""

    @property
    def unit(self) -> str:
        """What the fit's time is counted in, to lead a label."""
        if not self.dated:
            return "Time"
        # Only the moves across a market's closures are left out of every fit.
        return "Trading years" if self.observed.omitted else "Years"

    @property
    def usual_horizon(self) -> float:
        """A round time, that fits about `_HORIZONS_IN_DATA` times into the data's."""
        aim = float(np.ptp(self.observed.times)) / _HORIZONS_IN_DATA
        power = math.floor(math.log10(aim))
        options = (float(f"{digit}e{power}") for digit in (1, 2, 5, 10))
        return min(options, key=lambda option: abs(math.log(option / aim)))
