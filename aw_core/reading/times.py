"""From the columns of times to an index."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.notes import Note, info
from aw_core.reading.cells import Cells, Integers, matches
from aw_core.reading.dates import Timestamps, calendar, to_days, to_seconds, to_timestamps
from aw_core.reading.numbers import Floats
from aw_core.reading.spellings import MONTHS
from aw_core.reading.wording import quoted

SECONDS = {"hour": (3600, 24), "minute": (60, 59), "second": (1, 59)}
_CALENDAR = r"(?i)date|datum|fecha|year|yr|jahr|année|año|anno|month|monat|period|yyyy"


def are_years(numbers: Floats, earliest: int = 1600) -> bool:
    return bool(((numbers >= earliest) & (numbers <= 2200) & (numbers % 1 == 0)).all())


def to_index(
    columns: dict[str, Cells],
    title: str,
    numbers: Callable[[Cells], Floats],
    dayfirst: bool | None,
    notes: list[Note],
) -> pd.Index:
    """The times in the columns, given by their roles. `title` is that of a column of numbers."""
    clock = columns.get("clock")
    if clock is not None:
        clock.refuse(matches(clock.texts, ""), "is not a time of day")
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
            times = times + _duration(to_seconds(clock)[0])
    else:
        notes.append(
            info(
                "clock_only",
                "There are times of day but no dates, so time is in seconds since midnight.",
            )
        )
        return pd.Index(_past_midnight(columns["clock"], notes))
    if clock is None and "hour" in columns:
        for part in SECONDS.keys() & columns.keys():
            size, most = SECONDS[part]
            times = times + _duration(size * _whole(columns[part], part, 0, most))
    return pd.DatetimeIndex(times.astype("datetime64[us]"))


def _past_midnight(clock: Cells, notes: list[Note]) -> Floats:
    """The seconds of times of day, counted on into the next day where the clock starts again."""
    seconds = to_seconds(clock)[0]
    if (np.diff(seconds) >= 0).all():
        return seconds
    rolled = np.unwrap(seconds, period=86_400)
    steps = np.diff(rolled, prepend=rolled[0])
    clock.refuse(steps * np.median(steps[1:]) < 0, "is out of order, and no date tells its day")
    if (rolled != seconds).any():
        notes.append(
            info("past_midnight", "The times pass midnight, and were counted on into the next day.")
        )
    return np.asarray(rolled - rolled.min() // 86_400 * 86_400)


def _duration(seconds: Floats | Integers) -> np.ndarray:
    return np.round(seconds * 1e6).astype("timedelta64[us]")


def _whole(cells: Cells, part: str, least: int, most: int) -> Integers:
    coded = pc.dictionary_encode(cells.texts)
    known = []
    for text in map(str.lower, coded.dictionary.to_pylist()):
        digits = re.fullmatch(r"[qm]?([0-9]{1,4})(\.0+)?", text)
        named = MONTHS.get(text.rstrip("."), -1) if part == "month" else -1
        known.append(int(digits[1]) if digits else named)
    numbers: Integers = np.array(known)[np.array(coded.indices)]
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


def compact(values: Floats) -> Timestamps | None:
    """The numbers as YYYYMMDD or YYYYMM, if nearly all of them are that."""
    for scale in (1, 100):
        if are_years(values // (10_000 // scale)) and (values % 1 == 0).all():
            digits = values.astype(np.int64) * scale + (scale > 1)
            days = calendar(digits // 10_000, digits // 100 % 100, digits % 100)
            return days if np.isnat(days).mean() <= 0.25 else None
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
    cells: Cells, values: Floats, title: str, dayfirst: bool | None, notes: list[Note]
) -> tuple[Timestamps | None, str]:
    """The dates that numbers stand for, if they do, and how they were read."""
    dated, size = re.search(_CALENDAR, title), np.abs(values).max()
    if (days := compact(values)) is not None:
        cells.refuse(np.isnat(days), "is not a date")
        return days, "dates without separators"
    hourly = r"(?:19|20)\d\d(?:0[1-9]|1[012])[0-3]\d[0-2]\d(?:[0-5]\d){0,2}"
    if not re.search("(?i)unix|epoch", title) and matches(cells.texts, hourly).all():
        texts = pc.utf8_rpad(cells.texts, 14, "0")
        texts = pc.replace_substring_regex(texts, r"^(\d{8})", r"\1T")
        return to_timestamps(replace(cells, texts=texts), None, notes), "dates and times of day"
    if re.search("(?i)excel|serial", title) or (
        re.search("(?i)date|datum", title) and values.min() > 10_000 and size < 80_000
    ):
        cells.refuse((values < 61) | (values > 2e6), "is not one of Excel's dates")
        start = np.datetime64("1899-12-30")
        return start + _duration(np.round(values * 86_400, 3)), "Excel's serial dates"
    if re.search("(?i)unix|epoch|stamp|date|time|^ts$", title) and 1e8 < size < 1e19:
        per_second = next(unit for unit in (1, 1e3, 1e6, 1e9) if size / unit < 1e10)
        return np.datetime64("1970-01-01") + _duration(values / per_second), "Unix times, in UTC"
    if re.search("(?i)date|datum|fecha|yymm|mmyy|ddyy", title) and size >= 80_000:
        return _from_digits(cells, dayfirst, notes), "dates without separators"
    if (dated and are_years(values, 1000)) or (not title and are_years(values)):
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
