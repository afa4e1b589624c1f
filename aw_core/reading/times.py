"""Which columns hold the times, and what times they are."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.reading.cells import Cells, Integers, matches
from aw_core.reading.dates import to_moments, to_seconds
from aw_core.reading.days import Moments, calendar
from aw_core.reading.kinds import Kind
from aw_core.reading.layout import Layout
from aw_core.reading.numbers import Floats
from aw_core.reading.spellings import MONTHS, TIME_NAME
from aw_core.reading.wording import quoted

_PARTS = {
    "year": "year|yr|yyyy|jahr|année|año|anno",
    "month": "month|mon?|mm|mth|monat|mois|mes",
    "quarter": "quarter|qtr|q|quartal",
    "day": "day|dd|tag|jour|día",
    "hour": "hour|hr|hh|stunde",
    "minute": "minute",
    "second": "second",
}
_SECONDS = {"hour": (3600, 24), "minute": (60, 59), "second": (1, 59)}
_COUNTER = r"(?i)|#|index|idx|id|row|rownames|no\.?|nr\.?|obs|unnamed: 0"
_CALENDAR = r"(?i)date|datum|fecha|year|yr|jahr|année|año|anno|month|monat|period|yyyy"


def find_times(layout: Layout, kinds: list[Kind], wanted: int | None) -> dict[str, int]:
    """The columns that are not values, by their roles. The column `wanted` is always a value."""
    titles = layout.titles
    numeric = [i for i, kind in enumerate(kinds) if kind is Kind.NUMBER and i != wanted]
    spare = kinds.count(Kind.NUMBER) - 1  # One column must remain for the values.
    roles = {}
    first = _plain(layout.column(numeric[0])) if numeric and spare > 0 else np.array([np.nan])
    steps = np.diff(first)
    ordered = len(steps) > 0 and bool((steps >= 0).all() or (steps <= 0).all())
    ordered = ordered and numeric[0] == kinds.index(Kind.NUMBER)  # Times come before values.
    labels = ordered and numeric[0] == 0 and re.fullmatch(_COUNTER, titles[0])
    counts = ordered and first.min() in (0, 1) and (abs(steps) == 1).all()
    if labels and (Kind.DATE in kinds or (any(titles) and counts)):
        roles["counter"], spare, ordered = numeric.pop(0), spare - 1, False

    parts = {
        part: i
        for part, pattern in _PARTS.items()
        for i, title in enumerate(titles)
        if re.fullmatch(pattern, title, re.IGNORECASE) and i != wanted and kinds[i] != Kind.EMPTY
    }
    if Kind.DATE in kinds:
        roles["date"] = kinds.index(Kind.DATE)
        if parts.get("year") == roles["date"] or not {"year", "day"} <= parts.keys():
            roles |= {p: i for p, i in parts.items() if p in _SECONDS and i in numeric}
        roles |= {f"spare {p}": i for p, i in parts.items() if i not in roles.values()}
    elif "year" in parts and parts.keys() & {"month", "quarter"}:
        roles |= parts
    elif named := [i for i, t in enumerate(titles) if TIME_NAME.search(t) and i != wanted]:
        alone = len(titles) == 1  # Then "time" may be what was measured.
        usable = [i for i in named if i in numeric or kinds[i] is Kind.TEXT]
        if usable and not alone:
            roles["number" if usable[0] in numeric else "date"] = usable[0]
    elif ordered and not any(titles) and spare > 1 and _is_monthly(first, layout, numeric[1]):
        roles |= {"year": numeric[0], "month": numeric[1]}
    elif ordered and steps.any():
        even = len(steps) > 1 and np.allclose(steps, steps[0], rtol=1e-3, atol=0)
        if even or not titles[numeric[0]] or _compact(first) is not None:
            roles["number"] = numeric[0]
    if Kind.CLOCK in kinds:
        roles["clock"] = kinds.index(Kind.CLOCK)
    return roles


def _plain(cells: Cells) -> Floats:
    """A rough reading of numbers, good enough to see whether they are in order."""
    texts = pc.replace_substring(cells.texts, ",", ".")
    readable = pa.array(matches(texts, r"-?\d{1,20}(?:\.\d*)?(?:e[-+]?\d\d?)?"))
    return np.array(pc.cast(pc.if_else(readable, texts, "nan"), pa.float64()))


def _is_monthly(years: Floats, layout: Layout, index: int) -> bool:
    months = _plain(layout.column(index))
    return _are_years(years) and bool((abs(np.diff(12 * years + months)) == 1).all())


def _are_years(numbers: Floats, earliest: int = 1600) -> bool:
    return bool(((numbers >= earliest) & (numbers <= 2200) & (numbers % 1 == 0)).all())


def to_index(
    columns: dict[str, Cells],
    title: str,
    numbers: Callable[[Cells], Floats],
    dayfirst: bool | None,
    notes: list[str],
) -> pd.Index:
    """The times in the columns, given by their roles. `title` is that of a column of numbers."""
    clock = columns.get("clock")
    if clock is not None:
        clock.refuse(matches(clock.texts, ""), "is not a time of day")
    if "date" in columns:
        cells = columns["date"]
        if clock is not None and not matches(cells.texts, r".*\d:\d\d:?.*").any():
            cells = replace(cells, texts=pc.binary_join_element_wise(cells.texts, clock.texts, " "))
        times = to_moments(cells, dayfirst, notes)
    elif "year" in columns or "number" in columns:
        if "year" in columns:
            times = _from_parts(columns)
        else:
            values = numbers(columns["number"])
            columns["number"].refuse(np.isnan(values), "is not a time")
            found, meaning = _from_numbers(columns["number"], values, title)
            notes.append(f"The column {quoted(columns['number'].name)} was read as {meaning}.")
            if found is None:
                return pd.Index(values)
            times = found
        if clock is not None:
            times = times + _duration(to_seconds(clock)[0])
    else:
        notes.append("There are times of day but no dates, so time is in seconds since midnight.")
        return pd.Index(to_seconds(columns["clock"])[0])
    if clock is None and "hour" in columns:
        for part in _SECONDS.keys() & columns.keys():
            size, most = _SECONDS[part]
            times = times + _duration(size * _whole(columns[part], part, 0, most))
    return pd.DatetimeIndex(times.astype("datetime64[us]"))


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


def _from_parts(columns: dict[str, Cells]) -> Moments:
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


def _compact(values: Floats) -> Moments | None:
    """The numbers as YYYYMMDD or YYYYMM, if nearly all of them are that."""
    for scale in (1, 100):
        if _are_years(values // (10_000 // scale)) and (values % 1 == 0).all():
            digits = values.astype(np.int64) * scale + (scale > 1)
            days = calendar(digits // 10_000, digits // 100 % 100, digits % 100)
            return days if np.isnat(days).mean() <= 0.25 else None
    return None


def _from_numbers(cells: Cells, values: Floats, title: str) -> tuple[Moments | None, str]:
    """The dates that numbers stand for, if they do, and how they were read."""
    dated, size = re.search(_CALENDAR, title), np.abs(values).max()
    if (days := _compact(values)) is not None:
        cells.refuse(np.isnat(days), "is not a date")
        return days, "dates without separators"
    if re.search("(?i)excel|serial", title) or (
        re.search("(?i)date|datum", title) and values.min() > 10_000 and size < 80_000
    ):
        cells.refuse((values < 61) | (values > 2e6), "is not one of Excel's dates")
        start = np.datetime64("1899-12-30")
        return start + _duration(np.round(values * 86_400, 3)), "Excel's serial dates"
    if re.search("(?i)unix|epoch|stamp|date|time|^ts$", title) and 1e8 < size < 1e19:
        per_second = next(unit for unit in (1, 1e3, 1e6, 1e9) if size / unit < 1e10)
        return np.datetime64("1970-01-01") + _duration(values / per_second), "Unix times, in UTC"
    if (dated and _are_years(values, 1000)) or (not title and _are_years(values)):
        ones = np.ones(len(values), dtype=np.int64)
        return calendar(values.astype(np.int64), ones, ones), "years"
    if dated and matches(cells.texts, r"\d\d\.\d{4}").all():
        parts = np.array([text.split(".") for text in cells.texts.to_pylist()]).astype(np.int64)
        days = calendar(parts[:, 1], parts[:, 0], np.ones_like(parts[:, 0]))
        cells.refuse(np.isnat(days), "is not a date")
        return days, "months and years"
    if dated and matches(cells.texts, r"\d{4}\.(?:0[1-9]|1[012])").all():
        digits = np.round(values * 100).astype(np.int64)
        return calendar(digits // 100, digits % 100, np.ones_like(digits)), "years and months"
    return None, "plain times"
