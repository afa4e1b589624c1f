"""From spellings of days to the calendar, with one order of day and month for all."""

import re
from datetime import date

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from aw_core.errors import Ambiguous
from aw_core.reading.cells import Cells, Integers
from aw_core.reading.spellings import MONTHS
from aw_core.reading.wording import quoted

Moments = NDArray[np.datetime64]

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTHS_IN = {"m": 1, "q": 3, "h": 6, "s": 6}
_ORDER_MATTERS = re.compile(r"\D*\b\d\d?[-/.] ?\d\d?[-/.] ?\d+")


def calendar(years: Integers, months: Integers, days: Integers) -> Moments:
    """The days, with NaT for those that do not exist."""
    month = ((years - 1970) * 12 + months - 1).astype("datetime64[M]")
    found = month.astype("datetime64[D]") + (days - 1).astype("timedelta64[D]")
    real = (months >= 1) & (months <= 12) & (years >= 1000) & (years <= 9999)
    return np.where(real & (found.astype("datetime64[M]") == month), found, np.datetime64("NaT"))


def to_days(cells: Cells, dayfirst: bool | None, notes: list[str]) -> Moments:
    """The days that the cells name. A month, a quarter or a year stands for its first day."""
    coded = pc.dictionary_encode(cells.texts)
    texts, codes = [text.lower() for text in coded.dictionary.to_pylist()], np.array(coded.indices)
    example = next((text for text in texts if _ORDER_MATTERS.fullmatch(text)), None)
    if dayfirst is None and (hint := re.search(r"(?i)(dd)\W?mm|^[^y]*mm\W?dd", cells.name)):
        dayfirst = bool(hint[1])
    orders = list(_ORDERS) if dayfirst is None else ["dmy" if dayfirst else "mdy"]
    readings = {}
    for order in orders if example else orders[:1]:
        years, months, days = np.array([_parts(text, order) for text in texts]).T
        short = (years < 100) & (months > 0)
        readings[order] = calendar(np.where(short, _centuries(years, short), years), months, days)
        if order == orders[0] and short.any():
            notes.append("Years have two digits, and were put in the latest century that fits.")

    order = min(readings, key=lambda order: np.isnat(readings[order]).sum())
    fault = f"is not a date with the {_ORDERS[order]}" if example else "is not a date"
    cells.refuse(np.isnat(readings[order])[codes], fault)
    if example:
        order = _settle({o: d for o, d in readings.items() if not np.isnat(d).any()}, example)
        notes.append(f"Dates such as {quoted(example)} were read with the {_ORDERS[order]}.")
    return np.asarray(readings[order][codes])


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


def _centuries(years: Integers, short: NDArray[np.bool_]) -> Integers:
    """Two-digit years in full: as close together as they can be, and beginning in the past."""
    seen = np.unique(years[short])
    if not len(seen):
        return years
    first = seen[np.diff(seen, prepend=seen[-1] - 100).argmax()]
    span, now = ((seen - first) % 100).max(), date.today().year
    latest_start = min(now + 1, now + 20 - span)
    return np.asarray(latest_start - (latest_start - first) % 100 + (years - first) % 100)


def _settle(readings: dict[str, Moments], example: str) -> str:
    """The one order that gives real dates, or else the one that spaces them regularly."""
    regular = [order for order, days in readings.items() if _is_regular(days)]
    if len(regular) == 1:
        return regular[0]
    # Two digits for a leading year are so rare that they need such evidence.
    usual = [order for order in regular or readings if order != "ymd"] or ["ymd"]
    if len(usual) == 1 or (readings["dmy"] == readings["mdy"]).all():
        return usual[0]
    raise Ambiguous(
        f"Dates such as {quoted(example)} may have the day or the month first, and nothing in the "
        "file says which.",
        "dayfirst",
        "Order of day and month",
        {"Day first, as in 31/12": True, "Month first, as in 12/31": False},
    )


def _is_regular(days: Moments) -> bool:
    """Whether the days run one way, at a usual step and with no gap beyond a long weekend's."""
    steps = np.diff(days).astype(np.int64)
    if len(steps) < 3 or not ((steps > 0).all() or (steps < 0).all()):
        return False
    sizes = np.abs(steps)
    usual = np.sort(sizes)[(len(sizes) - 1) // 2]
    return bool(sizes.max() <= 7 * usual and np.mean(abs(sizes - usual) <= usual / 8) >= 0.7)
