"""From the columns of times to an index: written dates, their parts, or numbers."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.arrays import Array
from aw_core.notes import Note, info
from aw_core.reading.cells import Cells, Integers, matches, quoted
from aw_core.reading.dates import Timestamps, calendar, duration, to_days, to_seconds, to_timestamps
from aw_core.reading.spellings import MONTHS

CLOCK_PARTS = {"hour": (3600, 24), "minute": (60, 59), "second": (1, 59)}
"""For each part of a time of day: its seconds, and its largest value."""
_DAY = 86_400
_CALENDAR = r"(?i)date|datum|fecha|year|yr|jahr|année|año|anno|month|monat|period|yyyy"

# Whole numbers in this range are years. Under a title such as "year", any four digits up to it are.
_FIRST_YEAR, _LAST_YEAR, _FIRST_TITLED_YEAR = 1600, 2200, 1000
_MOST_FALSE_DATES = 0.25  # With up to this share, numbers are damaged dates, and are refused.
_USUAL_SERIALS = 10_000, 80_000  # Excel's numbers for 1927 and 2119.
_VALID_SERIALS = 61, 2e6  # From March 1900, after Excel's false leap day, to the year 7375.
# Unix times from 1973 to 2286, in seconds. Larger ones count thousandths, millionths or billionths.
_FIRST_UNIX, _LAST_UNIX, _UNIX_UNITS = 1e8, 1e10, (1, 1e3, 1e6, 1e9)


def are_years(numbers: Array, earliest: int = _FIRST_YEAR) -> bool:
    return bool(((numbers >= earliest) & (numbers <= _LAST_YEAR) & (numbers % 1 == 0)).all())


def to_index(
    columns: dict[str, Cells],
    title: str,
    numbers: Callable[[Cells], Array],
    dayfirst: bool | None,
    notes: list[Note],
) -> pd.Index:
    """The times in the columns, which are keyed by the part of the time that each holds.

    That is "date", "clock", "number", or one of "year", "quarter", "month", "day" and the
    `CLOCK_PARTS`. `title` is that of the column "number", and `numbers` reads it.
    """
    clock = columns.get("clock")
    if clock is not None:
        clock.refuse(clock.blank, "is not a time of day")
        texts = pc.replace_substring_regex(clock.texts, r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3")
        clock = replace(clock, texts=pc.replace_substring_regex(texts, r"^(\d\d)(\d\d)$", r"\1:\2"))
    if "date" in columns:
        cells = columns["date"]
        if clock is not None and not matches(cells.texts, r".*\d:\d\d:?.*").any():
            cells = replace(cells, texts=pc.binary_join_element_wise(cells.texts, clock.texts, " "))
        times = to_timestamps(cells, dayfirst, notes)
    elif "year" in columns or "number" in columns:
        if "year" in columns:
            times = _from_parts(columns)
        else:
            values = numbers(columns["number"])
            columns["number"].refuse(np.isnan(values), "is not a time")
            found, meaning = _from_numbers(columns["number"], values, title, dayfirst, notes)
            notes.append(
                info(
                    "numeric_times",
                    f"The column {quoted(columns['number'].name)} was read as {meaning}.",
                )
            )
            if found is None:
                return pd.Index(values)
            times = found
        if clock is not None:
            times = times + duration(to_seconds(clock)[0])
    else:
        notes.append(
            info(
                "clock_only",
                "There are times of day but no dates, so time is in seconds since midnight.",
            )
        )
        return pd.Index(_past_midnight(columns["clock"], notes))
    if clock is None and "hour" in columns:
        for part in CLOCK_PARTS.keys() & columns.keys():
            size, most = CLOCK_PARTS[part]
            times = times + duration(size * _whole(columns[part], part, 0, most))
    return pd.DatetimeIndex(times.astype("datetime64[us]"))


def _past_midnight(clock: Cells, notes: list[Note]) -> Array:
    """The seconds of times of day, counted on into the next day where the clock starts again."""
    seconds = to_seconds(clock)[0]
    if (np.diff(seconds) >= 0).all():
        return seconds
    rolled = np.unwrap(seconds, period=_DAY)
    steps = np.diff(rolled, prepend=rolled[0])
    clock.refuse(steps * np.median(steps[1:]) < 0, "is out of order, and no date tells its day")
    if (rolled != seconds).any():
        notes.append(
            info("past_midnight", "The times pass midnight, and were counted on into the next day.")
        )
    return np.asarray(rolled - rolled.min() // _DAY * _DAY)


def _whole(cells: Cells, part: str, least: int, most: int) -> Integers:
    """The numbers in a column of one `part` of the time, which may be written as M01 or Jan."""
    coded = pc.dictionary_encode(cells.texts)
    distinct = []
    for text in map(str.lower, coded.dictionary.to_pylist()):
        digits = re.fullmatch(r"(?:qtr|[qm])?([0-9]{1,4})(\.0+)?", text)
        named = MONTHS.get(text.rstrip("."), -1) if part == "month" else -1
        distinct.append(int(digits[1]) if digits else named)
    numbers: Integers = np.array(distinct)[np.array(coded.indices)]
    cells.refuse((numbers < least) | (numbers > most), f"is no {part} from {least} to {most}")
    return numbers


def _from_parts(columns: dict[str, Cells]) -> Timestamps:
    years = _whole(columns["year"], "year", 1000, 9999)
    if "month" in columns:
        months = _whole(columns["month"], "month", 1, 12)
    else:
        months = 3 * _whole(columns["quarter"], "quarter", 1, 4) - 2
    if "day" not in columns:
        return calendar(years, months, np.ones_like(years))
    days = calendar(years, months, _whole(columns["day"], "day", 1, 31))
    columns["day"].refuse(np.isnat(days), "is not a day of its month")
    return days


def compact_dates(values: Array) -> Timestamps | None:
    """The numbers as YYYYMMDD or YYYYMM, if nearly all of them are that."""
    for scale in (1, 100):
        if are_years(values // (10_000 // scale)) and (values % 1 == 0).all():
            digits = values.astype(np.int64) * scale + (scale > 1)
            days = calendar(digits // 10_000, digits // 100 % 100, digits % 100)
            return days if np.isnat(days).mean() <= _MOST_FALSE_DATES else None
    return None


def _from_digits(cells: Cells, dayfirst: bool | None, notes: list[Note]) -> Timestamps:
    """Dates such as 31012024, 240131 and 2024031, the last by the day of the year."""
    texts = cells.texts
    if matches(texts, r"(?:19|20)\d\d[0-3]\d\d").all():
        years, day = np.divmod(np.array(pc.cast(texts, pa.int64())), 1000)
        starts = (years - 1970).astype("datetime64[Y]")
        days = starts + (day - 1).astype("timedelta64[D]")
        cells.refuse(days.astype("datetime64[Y]") != starts, "is not a year and a day of it")
        return np.asarray(days)
    cells.refuse(~matches(texts, r"\d{5,8}"), "is not a date")
    # A spreadsheet drops the zero of 01022024.
    texts = pc.replace_substring_regex(texts, r"^(\d{5}|\d{7})$", r"0\1")
    texts = pc.replace_substring_regex(texts, r"^(\d\d)(\d\d)(\d+)$", r"\1/\2/\3")
    return to_days(replace(cells, texts=texts), dayfirst, notes)


def _from_numbers(
    cells: Cells, values: Array, title: str, dayfirst: bool | None, notes: list[Note]
) -> tuple[Timestamps | None, str]:
    """The dates that numbers stand for, if they do, and how they were read."""
    dated, size = re.search(_CALENDAR, title), np.abs(values).max()
    if (days := compact_dates(values)) is not None:
        cells.refuse(np.isnat(days), "is not a date")
        return days, "dates without separators"
    hourly = r"(?:19|20)\d\d(?:0[1-9]|1[012])[0-3]\d[0-2]\d(?:[0-5]\d){0,2}"
    if not re.search("(?i)unix|epoch", title) and matches(cells.texts, hourly).all():
        texts = pc.utf8_rpad(cells.texts, 14, "0")
        texts = pc.replace_substring_regex(texts, r"^(\d{8})", r"\1T")
        return to_timestamps(replace(cells, texts=texts), None, notes), "dates and times of day"
    usual_serials = values.min() > _USUAL_SERIALS[0] and size < _USUAL_SERIALS[1]
    if re.search("(?i)excel|serial", title) or (
        usual_serials and re.search("(?i)date|datum", title)
    ):
        first, last = _VALID_SERIALS
        cells.refuse((values < first) | (values > last), "is not one of Excel's dates")
        start = np.datetime64("1899-12-30")
        return start + duration(np.round(values * _DAY, 3)), "Excel's serial dates"
    unix_size = _FIRST_UNIX < size < _LAST_UNIX * _UNIX_UNITS[-1]
    if unix_size and re.search("(?i)unix|epoch|stamp|date|time|^ts$", title):
        per_second = next(unit for unit in _UNIX_UNITS if size / unit < _LAST_UNIX)
        return np.datetime64("1970-01-01") + duration(values / per_second), "Unix times, in UTC"
    if re.search("(?i)date|datum|fecha|yymm|mmyy|ddyy", title) and size >= _USUAL_SERIALS[1]:
        return _from_digits(cells, dayfirst, notes), "dates without separators"
    if (dated and are_years(values, _FIRST_TITLED_YEAR)) or (not title and are_years(values)):
        ones = np.ones(len(values), dtype=np.int64)
        return calendar(values.astype(np.int64), ones, ones), "years"
    if dated and matches(cells.texts, r"\d\d\.\d{4}").all():
        parts = np.array([text.split(".") for text in cells.texts.to_pylist()]).astype(np.int64)
        days = calendar(parts[:, 1], parts[:, 0], np.ones_like(parts[:, 0]))
        cells.refuse(np.isnat(days), "is not a date")
        return days, "months and years"
    # As a number, October is 2019.1, which alone may as well be a tenth of a year.
    monthly = matches(cells.texts, r"\d{4}\.(?:0[1-9]|1[012]?)").all()
    if dated and monthly and not matches(cells.texts, r"\d{4}\.1").all():
        digits = np.round(values * 100).astype(np.int64)
        return calendar(digits // 100, digits % 100, np.ones_like(digits)), "years and months"
    return None, "plain times"
