"""How far ahead the data can speak: a fit's radius and its spread, against the horizon."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from aw_core.arrays import Array
from aw_core.distance.estimate import Settings
from aw_core.errors import AWError
from aw_core.fitting.forecast import forecast
from aw_core.fitting.region import Region
from aw_core.progress import Progress

_FACTORS = (1 / 16, 1 / 4, 1, 2.5, 7, 20)
"""Horizons, in units of T. From the usual T, the last is about the data's own length."""
_PATHS = 1024
"""They give the spread to a few percent, which is a line's width on a log axis."""


@dataclass(frozen=True)
class Outlook:
    """NaN marks a horizon at which there is no radius, or no spread."""

    horizons: Array
    radii: Array
    spreads: Array

    def reach(self) -> float:
        """The horizon at which the radius first passes the spread, between two that were tried.

        It is 0 if it has done so by the first, and otherwise NaN if it is not seen to.
        """
        excess = np.log(self.radii / self.spreads)
        k = int(np.argmin(excess <= 0))
        if not excess[k] > 0:
            return np.nan
        if k == 0:
            return 0.0
        around = slice(k - 1, k + 1)
        return float(np.exp(np.interp(0, excess[around], np.log(self.horizons[around]))))


def outlook(region: Region, settings: Settings, progress: Progress = None) -> Outlook:
    """At horizons around `settings.T`."""
    horizons = settings.T * np.array(_FACTORS)
    radii = region.radii(horizons.tolist(), settings.p, progress)
    spreads = np.full(len(horizons), np.nan)
    with suppress(AWError):
        for k, T in enumerate(horizons.tolist()):
            spreads[k] = forecast(region.model, replace(settings, T=T, paths=_PATHS)).spread
    radii, spreads = (np.where((v > 0) & (v < np.inf), v, np.nan) for v in (radii, spreads))
    return Outlook(horizons, radii, spreads)
