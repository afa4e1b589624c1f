"""Trading time, for a series with times of day from a market that closes regularly."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aw_core.arrays import Array

TRADING_DAYS = 252  # In a year of five-day weeks.
_WEEK, _WORKING_WEEK = 7, 5

# A night or a weekend lasts so many days and so many usual steps. Chance leaves no such hole.
_LEAST_NIGHT, _NIGHT_STEPS = 4 / 24, 4
_LEAST_BREAK, _BREAK_STEPS = 0.25 / 24, 1.5  # The same for a break, as for lunch.
_LEAST_NIGHTS = 2  # One alone may be an outage.


class TradingTime(NamedTuple):
    """A clock that stops while the market is closed."""

    years: Array
    closures: NDArray[np.bool_]
    """Which steps span a closure. Each counts as one usual step."""
    hours_a_day: float
    days_a_year: float


def trading_time(days: Array) -> TradingTime | None:
    """From rising times in days, on the local clock. None if there are no regular closures.

    With all the days laid over one another, a closure is a hole that none of them fills. An
    outage leaves none. A market that trades all night has its hole in the week.
    """
    gaps = np.diff(days)
    usual = float(np.quantile(gaps, 0.5, method="lower"))
    least = max(_LEAST_NIGHT, _NIGHT_STEPS * usual)
    if usual <= 0 or np.count_nonzero(gaps >= least) < _LEAST_NIGHTS:
        return None
    for period in (1, _WEEK):
        if not len(nights := _holes(days, period, least)):
            continue
        cycle = np.floor((days - nights[0]) / period)
        ends = np.diff(cycle) > 0
        open_days = len(np.unique(cycle % _WEEK)) if period == 1 else _WORKING_WEEK
        # What pauses every night, and never for a weekend, is an instrument and no market.
        if ends.sum() < _LEAST_NIGHTS or open_days == _WEEK:
            return None
        closures = ends.copy()
        for middle in _holes(days, 1, max(_LEAST_BREAK, _BREAK_STEPS * usual)):
            closures |= np.diff(np.floor(days - middle)) > 0
        clock = np.r_[0, np.where(closures, usual, gaps).cumsum()]
        # The upper median, since a half day or a week with a holiday is shorter.
        length = np.quantile(np.diff(clock[1:][ends]), 0.5, method="higher")
        day = float(length) / (1 if period == 1 else _WORKING_WEEK)
        year = TRADING_DAYS * max(open_days / _WORKING_WEEK, 1)
        return TradingTime(clock / (day * year), closures, 24 * day, year)
    return None


def _holes(days: Array, period: int, least: float) -> Array:
    """The middle of each stretch of a period that never has an observation, the widest first."""
    phases = np.sort(days % period)
    widths = np.diff(phases, append=phases[0] + period)
    wide = np.flatnonzero(widths >= least)
    return np.asarray((phases + widths / 2)[wide[np.argsort(-widths[wide])]])
