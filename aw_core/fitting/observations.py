"""A series as the steps between its observations, and the times that its index stands for."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aw_core import checks
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.fitting.closures import TRADING_DAYS, TradingTime, trading_time
from aw_core.notes import Note, info

_WEEKDAYS, _DAYS = 260.9, 365.25  # In a year.
# Monthly dates, such as last trading days, are at least so many days apart, and stay within so
# many of an even calendar. Dates four weeks apart soon drift further.
_SHORTEST_MONTH, _MONTH_SLACK = 25, 7
_DAILY_SHARE = 0.3  # With fewer steps of one day, dates without weekends are not daily data.
_YEAR = re.compile(r"^[12]\d{3}$")  # A file's reader takes it for a number.
_COMPACT = re.compile(r"[12][0-9]{5}([0-9]{2})?")
_INTRADAY = 0.25  # In days. Observations that are never closer tell nothing of opening hours.
_PAUSE = 8  # In usual steps. A longer gap among times of day is worth a word.
# Markets close on about 4% of weekdays, and a short series may meet a few holidays more.
_HOLIDAY_SHARE, _SPARE_HOLIDAYS = 0.07, 2


class Steps(NamedTuple):
    """The transitions of a series: from the state `x` at time `t` to `to`, a time `h` later."""

    t: Array
    h: Array
    x: Array
    to: Array

    def at(self, rows: Any) -> "Steps":
        return Steps(*(column[rows] for column in self))


@dataclass(frozen=True, eq=False)
class Observations:
    """Values at increasing times."""

    times: Array
    values: Array
    labels: Any
    """What the user calls each observation: its date, time or position."""
    notes: tuple[Note, ...]
    omitted: tuple[int, ...] = ()
    """The steps that the fit leaves out, each by the position of its start."""

    @property
    def starts(self) -> NDArray[np.intp]:
        """The position at which each of `steps` starts."""
        return np.delete(np.arange(len(self.times) - 1), self.omitted)

    @property
    def steps(self) -> Steps:
        every = Steps(self.times[:-1], np.diff(self.times), self.values[:-1], self.values[1:])
        return every.at(self.starts) if self.omitted else every

    def place(self, index: int) -> str:
        """An observation, in words."""
        return f"{self.values[index]:.6g} at {_label(self.labels[index])}"


def observations(series: Any, dt: float | None) -> Observations:
    """Read a pandas Series, a DataFrame of one column, or an array."""
    dt = None if dt is None else checks.positive("dt", dt)
    data, notes = _as_series(series), []
    if missing := int(data.isna().sum()):
        notes.append(
            info(
                "missing_values",
                f"{missing:,} missing {'value was' if missing == 1 else 'values were'} skipped.",
            )
        )
    positional = data.index.dtype.kind in "iu" and _counts_rows(data.index)
    data = data.dropna()
    if len(data) < 2:
        raise AWError(f"The series has too few points: {len(data)}. Give more data.")
    try:
        data = data.set_axis(_as_dates(data.index, notes))
    except AWError:
        if dt is None:
            raise
    if len(wrong := data.index[np.isinf(data.to_numpy())]):
        raise AWError(f"The value at {_label(wrong[0])} is infinite. Correct it, or leave it out.")

    if data.index.dtype.kind in "Miuf" and not data.index.is_monotonic_increasing:
        if data.index.hasnans:
            raise AWError("Some times in the index are missing. Fill them in, or drop those rows.")
        data = data.sort_index(kind="stable")
        notes.append(info("reordered", "The observations were put in order of time."))
    market = _market(data.index) if dt is None and data.index.dtype.kind == "M" else None
    if market:
        times, assumed = market.years, [_market_note(market, data.to_numpy())]
    else:
        times, assumed = _times(data.index, dt, positional)
    omitted = tuple(np.flatnonzero(market.closures).tolist()) if market else ()
    if len(repeated := np.flatnonzero(np.diff(times) <= 0)):
        raise AWError(
            f"The time {_label(data.index[repeated[0]])} appears twice. Keep one value for each "
            "time."
        )
    return Observations(times, data.to_numpy(), data.index, (*notes, *assumed), omitted)


def _as_series(series: Any) -> Any:
    """A Series of floats."""
    import pandas as pd

    try:
        if np.iscomplexobj(series):
            raise TypeError
        if not isinstance(series, pd.Series | pd.DataFrame):
            series = np.ma.filled(np.ma.array(series, dtype=float), np.nan)
        table = pd.DataFrame(series)
        if table.shape[1] == 1 and table.dtypes.iloc[0].kind in "Mmc":
            raise TypeError
        table = table.astype(float)
    except (TypeError, ValueError):
        raise AWError(
            "The series must be a pandas Series or an array of numbers. For a file, call "
            "read_series first."
        ) from None
    if table.shape[1] != 1:
        raise AWError(f"The data has {table.shape[1]:,} columns. Pass just one of them.")
    return table.iloc[:, 0]


def _as_dates(index: Any, notes: list[Note]) -> Any:
    """Periods, durations and dates of any type as a DatetimeIndex. Another index stays as it is."""
    import pandas as pd

    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(index.to_numpy())
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.dtype.kind == "m":
        return pd.TimedeltaIndex(index.to_numpy()) + pd.Timestamp(0)
    kind = index.dropna().inferred_type if index.dtype.kind == "O" else index.inferred_type
    if index.dtype.kind == "M" or kind in ("date", "datetime"):
        try:
            return pd.DatetimeIndex(index.to_numpy())
        except (TypeError, ValueError):  # Their offsets from UTC differ.
            return _read_dates(index, notes)
    if (days := _compact_dates(index, kind)) is not None:
        notes.append(info("numeric_times", f"The index was read as dates, such as {index[0]}."))
        return pd.DatetimeIndex(days)
    return _read_dates(index, notes) if kind == "string" else index


def _compact_dates(index: Any, kind: str) -> Any:
    """The dates of an index such as 20200131 or 202001, as text or as numbers, or else None."""
    if kind not in ("string", "integer") or not all(
        _COMPACT.fullmatch(str(label).strip()) for label in index
    ):
        return None
    from aw_core.reading.times import compact_dates

    numbers = index.to_numpy().astype(float)
    if kind == "integer" and not np.ptp(np.diff(numbers)):  # Dates leap at the end of a month.
        return None
    days = compact_dates(numbers)
    return None if days is None or np.isnat(days).any() else days


def _read_dates(index: Any, notes: list[Note]) -> Any:
    """Dates as text, read as those in a file are."""
    import pandas as pd
    import pyarrow as pa

    from aw_core.reading.cells import Cells
    from aw_core.reading.dates import to_timestamps

    texts = pa.array([_YEAR.sub(r"\g<0>-01-01", str(label).strip()) for label in index])
    try:
        return pd.DatetimeIndex(to_timestamps(Cells(texts, np.arange(len(texts)) + 1), None, notes))
    except AWError as error:
        fault = error.message.partition(". ")[0].rstrip(".")  # Its remedy is for a file.
        raise AWError(
            f"The index cannot be read as dates. {fault}. Give dt, the time between two "
            "observations, or convert the index with pandas.to_datetime."
        ) from None


def _counts_rows(index: Any) -> bool:
    """Whether an index only numbers the rows, as pandas' default does, and tells no time."""
    import pandas as pd

    return isinstance(index, pd.RangeIndex) and index.step == 1 and index.start in (0, 1)


def _times(index: Any, dt: float | None, positional: bool) -> tuple[Array, list[Note]]:
    """The times, and what was assumed to find them."""
    kind = index.dtype.kind
    if dt is not None:
        # Whole numbers that count up leave a gap where a row is missing.
        counting = kind in "iu" and (positional or np.diff(index).min() == 1)
        rows = index.to_numpy() - index[0] if counting else np.arange(len(index))
        times = dt * rows.astype(float)
        if counting:
            return times, []
        ignored = f"The observations are taken as dt = {dt:g} apart, whatever their index says."
        return times, [info("time_scale", ignored)]
    if kind == "M":
        times, assumed = _years(index)
        unit = " Time is in years, from the first observation."
        return times, [info("time_scale", assumed, unit)]
    if kind in "iuf" and not positional:
        times = index.to_numpy(dtype=float)
        if np.isfinite(times).all():
            return times, [
                info("time_scale", "The times are plain numbers, so rates are per unit of those.")
            ]
    raise AWError(
        "The series has no dates or times. Give dt, the time between two observations, as in "
        "dt=1/12 for monthly data with time in years."
    )


def _days(index: Any) -> Array:
    """Since the first date. Nanoseconds would overflow after 292 years."""
    ticks, per_day = index.asi8, np.timedelta64(1, "D") / np.timedelta64(1, index.unit)
    return np.asarray((ticks - ticks[0]).view(np.uint64) / per_day)


def _market(index: Any) -> TradingTime | None:
    """Trading time, if there are several observations a day and regular closures."""
    days = _days(index.tz_localize(None))
    return trading_time(days) if 0 < np.diff(days).min() < _INTRADAY else None


def _market_note(market: TradingTime, values: Array) -> Note:
    squares = (np.diff(values) / (np.ptp(values) or 1.0)) ** 2
    share = squares[market.closures].sum() / (squares.sum() or 1.0)
    return info(
        "time_scale",
        "The series has regular closures, so time is in years of trading time: "
        f"{market.days_a_year:.0f} days of {market.hours_a_day:.3g} hours. Rates and volatilities "
        f"are per such year. The {market.closures.sum():,} moves across closures are left out of "
        f"the fit; they hold {share:.0%} of the squared moves.",
    )


def _years(index: Any) -> tuple[Array, str]:
    """Dates as years. A calendar's uneven months and weekends are not the process's own."""
    elapsed = _days(index)
    local = index.tz_localize(None)
    days = local.to_numpy().astype("datetime64[D]")
    gaps = np.diff(days).astype(int)
    if gaps.min() >= _SHORTEST_MONTH:
        months = np.round(gaps / (_DAYS / 12))
        if np.abs(np.cumsum(gaps - months * _DAYS / 12)).max() <= _MONTH_SLACK:
            yearly = not (months % 12).any()
            said = "Years count alike." if yearly else "Each month counts as a twelfth of a year."
            return np.r_[0, months.cumsum()] / 12, said
    week = np.bincount(local.day_of_week, minlength=7) > 0
    daily = gaps.min() >= 1 and np.mean(gaps == 1) > _DAILY_SHARE
    if daily and week.sum() == 5 and elapsed[-1] > 7:
        return _trading_years(days, week.tolist())
    note = "The dates count as calendar time."
    if gaps.min() == 0 and np.diff(elapsed).max() > _PAUSE * np.median(np.diff(elapsed)):
        note = (
            "The dates count as calendar time, with nights and other pauses at their full length."
        )
    return elapsed / _DAYS, note


def _trading_years(days: NDArray[np.datetime64], week: list[bool]) -> tuple[Array, str]:
    weekdays = np.busday_count(days[:-1], days[1:], week)
    short = (weekdays > 1) & (weekdays <= 5)
    # A few short breaks are holidays. Many of them, or a long one, are missing data.
    holidays = short & (short.sum() <= _HOLIDAY_SHARE * len(weekdays) + _SPARE_HOLIDAYS)
    steps = np.where(holidays | (weekdays == 1), 1.0, weekdays * TRADING_DAYS / _WEEKDAYS)
    note = f"The dates have no weekends, so they count as even trading days, {TRADING_DAYS} a year."
    if breaks := int((steps > 1).sum()):
        note += f" Breaks other than holidays ({breaks:,}) keep their length."
    return np.r_[0, steps.cumsum()] / TRADING_DAYS, note


def _label(label: Any) -> str:
    return str(label).removesuffix(" 00:00:00") if hasattr(label, "year") else f"index {label}"
