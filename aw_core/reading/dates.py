"""From written dates to timestamps: a day, perhaps a time of day, and perhaps a zone."""

import re
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from aw_core.arrays import Array
from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import Cells, Integers, Mask, matches, quoted
from aw_core.reading.spellings import CLOCK, DATE, MONTH, MONTHS

Timestamps = NDArray[np.datetime64]

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# The months in a month, a quarter, a half and a semester.
_MONTHS_IN = {"m": 1, "q": 3, "h": 6, "s": 6}
_ORDER_MATTERS = re.compile(r"\D*\b\d\d?[-/.] ?\d\d?[-/.] ?\d+")
_CLOCK = re.compile(CLOCK, re.IGNORECASE)
# Hours ahead of UTC.
_ZONES = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2},
    **{"MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}

_YEARS_AHEAD = 20  # A forecast with two-digit years may end so far in the future.
_REGULAR_STEPS = 3  # Fewer steps are alike by chance.
_LONGEST_GAP = 7  # In usual steps: a week of holidays in daily data.
# Months differ in length by less than this share, and most steps of trading days are one day.
_STEP_SLACK, _USUAL_SHARE = 1 / 8, 0.7


def to_timestamps(cells: Cells, dayfirst: bool | None, notes: list[Note]) -> Timestamps:
    """The moments that the cells name, without a zone."""
    cells.refuse(~matches(cells.texts, DATE), "is not a date")
    with suppress(pa.ArrowInvalid):  # Arrow reads ISO 8601 without zones at once.
        return np.array(pc.cast(cells.texts, pa.timestamp("us")))
    texts = pc.replace_substring_regex(cells.texts, r"^(\d{8}T\d\d)(\d\d)(\d\d)", r"\1:\2:\3")
    parts = pc.extract_regex(texts, r"^(?P<day>.*?)(?:(?:[Tt_]|,? +)(?P<clock>\d\d?:\d\d.*))?$")
    days = to_days(Cells(parts.field("day"), cells.rows, cells.name), dayfirst, notes)
    seconds, zones = to_seconds(Cells(parts.field("clock"), cells.rows, cells.name))
    local: Timestamps = days + duration(seconds)
    names = list(zones.categories)
    if names == [""]:
        return local
    # In UTC, Monday's value from Tokyo would fall on a Sunday.
    if (seconds == seconds[0]).all() and len(np.unique(days)) == len(days):
        notes.append(
            info("time_zone", "All times of day are the same, so their time zone was left out.")
        )
        return local
    if len(names) == 1 and names[0].isalpha():
        notes.append(info("time_zone", f"Times are in {names[0]}, as in the file."))
        return local
    notes.append(info("time_zone", "Times were converted to UTC."))
    if len(names) == 1 and "/" in names[0]:
        return _from_region(local, names[0])
    hours = np.array([_offset(name) for name in names])[zones.codes]
    cells.refuse(np.isnan(hours), "has no known offset from UTC, such as +01:00")
    return np.asarray(local - np.round(hours * 60).astype("timedelta64[m]"))


# Days


def calendar(years: Integers, months: Integers, days: Integers) -> Timestamps:
    """The days, with NaT for those that do not exist."""
    month = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    found = month.astype("datetime64[D]") + (days - 1).astype("timedelta64[D]")
    real = (months >= 1) & (months <= 12) & (years >= 1000) & (years <= 9999)
    return np.where(real & (found.astype("datetime64[M]") == month), found, np.datetime64("NaT"))


def to_days(cells: Cells, dayfirst: bool | None, notes: list[Note]) -> Timestamps:
    """The days that the cells name. A month, a quarter or a year stands for its first day."""
    coded = pc.dictionary_encode(cells.texts)
    texts = [text.lower().partition(" [")[0] for text in coded.dictionary.to_pylist()]
    codes = np.array(coded.indices)
    if _are_split_years(texts):
        notes.append(
            info(
                "split_years",
                f"Years such as {quoted(texts[0])} were dated 1 January of the first one.",
            )
        )
        texts = [text[:4] for text in texts]
    _check_years(cells)
    example = next((text for text in texts if _ORDER_MATTERS.fullmatch(text)), None)
    if dayfirst is None and (hint := re.search(r"(?i)(dd)\W?mm|^[^y]*mm\W?dd", cells.name)):
        dayfirst = bool(hint[1])
    orders = list(_ORDERS) if dayfirst is None else ["dmy"] if dayfirst else ["mdy", "ymd"]
    readings = {}
    for order in orders if example else orders[:1]:
        years, months, days = np.array([_parts(text, order) for text in texts]).T
        short = (years < 100) & (months > 0)
        readings[order] = calendar(np.where(short, _centuries(years, short), years), months, days)
        if order == orders[0] and short.any():
            notes.append(
                info(
                    "century",
                    "Years have two digits, and were put in the latest century that fits.",
                )
            )
    if dayfirst is False and "ymd" in readings and not _is_regular(readings["ymd"]):
        del readings["ymd"]

    order = min(readings, key=lambda order: np.isnat(readings[order]).sum())
    fault = f"is not a date with the {_ORDERS[order]}" if example else "is not a date"
    cells.refuse(np.isnat(readings[order])[codes], fault)
    if example:
        real = {order: days for order, days in readings.items() if not np.isnat(days).any()}
        order = _settle_order(real, example, notes)
        _check_swaps(cells, readings[order][codes])
        notes.append(
            info(
                "date_order",
                f"Dates such as {quoted(example)} were read with the {_ORDERS[order]}.",
            )
        )
    return np.asarray(readings[order][codes])


def _are_split_years(texts: list[str]) -> bool:
    """Whether all are like the financial year 2011-12, which is not a December."""
    found = (re.fullmatch(r"(\d{4})[-/](\d\d)", text) for text in texts)
    return len(texts) > 1 and all(f and (int(f[1]) + 1) % 100 == int(f[2]) for f in found)


def _check_years(cells: Cells) -> None:
    """Refuse Jan 01, Jan 02 and so on, which may be days as well as years."""
    if len(cells) > 1 and matches(cells.texts, rf"{MONTH}[-/ ]?(?:0[1-9]|[12]\d|3[01])").all():
        months = np.array(pc.utf8_slice_codeunits(cells.texts, 0, -2))
        if np.mean(months[1:] == months[:-1]) > 0.5:
            raise AWError(
                f"In row {cells.rows[0]}, the number in {quoted(cells.text(0))} may be a day or a "
                "year. Write the dates with years of four digits."
            )


def _check_swaps(cells: Cells, days: Timestamps) -> None:
    """A spreadsheet that expects the other order swaps what it can, and leaves the rest as text."""
    converted = matches(cells.texts, r"\d{4}-.*")
    steps = np.diff(days).astype(np.int64)
    swappable = matches(cells.texts, r"\d{4}-\d\d-(?:0\d|1[012])")
    if converted.any() and (converted == swappable).all() and steps.min() < 0 < steps.max():
        raise AWError(
            f"The dates are out of order and in two forms, as in rows {cells.rows[converted][0]} "
            f"and {cells.rows[~converted][0]}: a spreadsheet seems to have swapped day and month "
            "in some. Use the original file, or import it again with the right order."
        )


def _parts(text: str, order: str) -> tuple[int, int, int]:
    """The year, month and day of a text that is shaped like a date, or zeros."""
    numbers = re.findall(r"[0-9]+", text)
    words = re.findall(r"[^\W\d]+", text)
    month = next((MONTHS[word] for word in words if word in MONTHS), None)
    if len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(numbers) == 3:
        order = "ymd" if len(numbers[0]) == 4 else order
        y, m, d = (numbers[order.index(part)] for part in "ymd")
        return (int(y), int(m), int(d)) if len(y) in (2, 4) else (0, 0, 0)
    year = int(numbers.pop(0 if len(numbers[0]) == 4 else -1))
    within = int(numbers[0]) if numbers else 1
    if month:
        return year, month, within
    if words == ["w"]:
        try:
            return date.fromisocalendar(year, within, 1).timetuple()[:3]
        except ValueError:
            return 0, 0, 0
    return year, (within - 1) * _MONTHS_IN.get("".join(words), 1) + 1, 1


def _centuries(years: Integers, short: Mask) -> Integers:
    """Two-digit years in full: as close together as they can be, and beginning in the past."""
    seen = np.unique(years[short])
    if not len(seen):
        return years
    first = seen[np.diff(seen, prepend=seen[-1] - 100).argmax()]
    span, now = ((seen - first) % 100).max(), date.today().year
    latest_start = min(now + 1, now + _YEARS_AHEAD - span)
    return np.asarray(latest_start - (latest_start - first) % 100 + (years - first) % 100)


def _settle_order(readings: dict[str, Timestamps], example: str, notes: list[Note]) -> str:
    """The one order that gives real dates, or else the one that spaces them regularly."""
    regular = [order for order, days in readings.items() if _is_regular(days)]
    if len(regular) == 1:
        return regular[0]
    if regular == ["dmy", "ymd"] and (readings["dmy"] != readings["ymd"]).any():
        raise Ambiguous(
            f"Dates such as {quoted(example)} may have the day or the year first, and nothing in "
            "the file says which.",
            "dayfirst",
            "Order of day and year",
            {"Day first, as in 31/12/99": True, "Year first, as in 99/12/31": False},
        )
    # Two digits for a leading year are so rare that they need such evidence.
    usual = [order for order in regular or readings if order != "ymd"] or ["ymd"]
    if "ymd" in (regular or readings) and usual != ["ymd"]:
        notes.append(
            info(
                "year_first",
                f"If the year comes first in {quoted(example)}, write it with four digits.",
            )
        )
    if len(usual) == 1 or (readings["dmy"] == readings["mdy"]).all():
        return usual[0]
    raise Ambiguous(
        f"Dates such as {quoted(example)} may have the day or the month first, and nothing in the "
        "file says which.",
        "dayfirst",
        "Order of day and month",
        {"Day first, as in 31/12": True, "Month first, as in 12/31": False},
    )


def _is_regular(days: Timestamps) -> bool:
    """Whether the days run one way, at a usual step and with no long gap."""
    steps = np.diff(days).astype(np.int64)
    one_way = (steps > 0).all() or (steps < 0).all()
    if len(steps) < _REGULAR_STEPS or np.isnat(days).any() or not one_way:
        return False
    sizes = np.abs(steps)
    usual = np.sort(sizes)[(len(sizes) - 1) // 2]
    alike = abs(sizes - usual) <= _STEP_SLACK * usual
    return bool(sizes.max() <= _LONGEST_GAP * usual and alike.mean() >= _USUAL_SHARE)


# Times of day


def to_seconds(cells: Cells) -> tuple[Array, pd.Categorical]:
    """The seconds since midnight of times of day, and their zones."""
    coded = pc.dictionary_encode(cells.texts)
    times, zones = zip(*map(_clock, coded.dictionary.to_pylist()), strict=True)
    codes = np.array(coded.indices)
    seconds = np.array(times)[codes]
    cells.refuse(np.isnan(seconds), "is not a time of day")
    return seconds, pd.Categorical(zones)[codes]


def _clock(text: str) -> tuple[float, str]:
    if not (found := _CLOCK.fullmatch(text or "0:00")):
        return np.nan, ""
    hour, minute, second, half = int(found[1]), int(found[2]), float(found[3] or 0), found[4]
    if minute > 59 or second >= 61 or (hour > 12 if half else (hour, minute, second) > (24, 0, 0)):
        return np.nan, ""
    if half:
        hour = hour % 12 + 12 * (half.lower() == "p")
    return 3600 * hour + 60 * minute + second, found[5] or ""


def _offset(zone: str) -> float:
    """The hours by which a zone is ahead of UTC, or NaN."""
    if found := re.search(r"([-+])(\d\d?):?(\d\d)?$", zone):
        return int(f"{found[1]}1") * (int(found[2]) + int(found[3] or 0) / 60)
    return _ZONES.get(zone.upper(), np.nan)


def _from_region(local: Timestamps, region: str) -> Timestamps:
    # The hour that autumn repeats is told apart by its order, which must be oldest first.
    way = 1 if local[0] <= local[-1] else -1
    try:
        index = pd.DatetimeIndex(local[::way]).tz_localize(region, ambiguous="infer")
    except Exception as error:  # Each version of pandas has its own errors for this.
        raise AWError(
            f"The times do not fit the zone {quoted(region)}. Give offsets, such as +01:00."
        ) from error
    return np.asarray(index.tz_convert(None))[::way]


def duration(seconds: Array | Integers) -> NDArray[np.timedelta64]:
    return np.round(seconds * 1e6).astype("timedelta64[us]")
