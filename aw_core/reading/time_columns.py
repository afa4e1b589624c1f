"""Which columns hold the times."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.reading.cells import Cells, Kind, matches
from aw_core.reading.layout import Layout
from aw_core.reading.numbers import Floats
from aw_core.reading.spellings import TIME_NAME
from aw_core.reading.times import SECONDS, are_years, compact

_PARTS = {
    "year": "year|yr|yy|yyyy|jahr|année|año|anno",
    "month": "month|mon?|mm|mth|monat|mois|mes",
    "quarter": "quarter|qtr|q|quartal",
    "day": "day|dd|dy|tag|jour|día",
    "hour": "hour|hr|hh|stunde",
    "minute": "minute",
    "second": "second",
}
_COUNTER = r"(?i)|#|index|idx|id|row|rownames|no\.?|nr\.?|obs|unnamed: 0"
_SURELY_TIMES = r"(?i)date|datum|fecha|year|jahr|yyyy|stamp|unix|epoch|serial"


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

    parts = _parts(layout, [i for i, k in enumerate(kinds) if i != wanted and k is not Kind.EMPTY])
    named = [
        i
        for i, title in enumerate(titles)
        if TIME_NAME.search(title) and i != wanted and not _is_measured(layout, i)
    ]
    if Kind.DATE in kinds:
        roles["date"] = kinds.index(Kind.DATE)
        if parts.get("year") == roles["date"] or not {"year", "day"} <= parts.keys():
            roles |= {p: i for p, i in parts.items() if p in SECONDS and i in numeric}
        roles |= {f"spare {p}": i for p, i in parts.items() if i not in roles.values()}
    elif "year" in parts and parts.keys() & {"month", "quarter"}:
        roles |= parts
    elif named:
        alone = len(titles) == 1  # Then "time" may be what was measured.
        usable = [i for i in named if i in numeric or kinds[i] in (Kind.TEXT, Kind.TIMELIKE)]
        if usable and not alone:
            roles["number" if usable[0] in numeric else "date"] = usable[0]
    elif ordered and not any(titles) and spare > 1 and _is_monthly(first, layout, numeric[1]):
        roles |= {"year": numeric[0], "month": numeric[1]}
    elif ordered and steps.any():
        even = len(steps) > 1 and np.allclose(steps, steps[0], rtol=1e-3, atol=0)
        if even or not titles[numeric[0]] or compact(first) is not None:
            roles["number"] = numeric[0]
    if Kind.CLOCK in kinds:
        roles["clock"] = kinds.index(Kind.CLOCK)
    elif roles.keys() & {"date", "number"} and spare > ("number" in roles):
        free = [i for i in numeric if i not in roles.values()]
        if clocks := [i for i in free if _is_bare_clock(layout.column(i))]:
            roles["clock"] = clocks[0]
    return roles


def twins(layout: Layout, kinds: list[Kind], index: int) -> list[int]:
    """A column of times, and those like it that belong to other series, as in Date,A,Date,B."""
    found = [index]
    for i in range(index + 1, len(kinds)):
        same_title = layout.titles[i] and layout.titles[i] == layout.titles[index]
        alike = kinds[i] is kinds[index] and (same_title or kinds[i] in (Kind.DATE, Kind.CLOCK))
        if alike and Kind.NUMBER in kinds[found[-1] + 1 : i]:
            found.append(i)
    return found


def beside(chosen: int, times: list[int], values: list[int], titles: list[str]) -> int:
    """The times of the chosen column: those to its left, except in A,Date,B,Date."""
    repeated = titles[times[0]] == titles[times[-1]]
    if repeated and values and values[0] < times[0] and values[-1] < times[-1]:
        return next((i for i in times if i > chosen), times[-1])
    return max((i for i in times if i < chosen), default=times[0])


def _parts(layout: Layout, free: list[int]) -> dict[str, int]:
    """The columns that hold a year, a month and so on."""
    parts: dict[str, int] = {}
    for i in free:
        title = layout.titles[i].lower()
        part = next((p for p, pattern in _PARTS.items() if re.fullmatch(pattern, title)), None)
        if title in ("mm", "mn", "min") and parts.get("hour") == i - 1:
            part = "minute"
        elif title == "period":
            codes = {"month": r"m\d\d?", "quarter": r"q\d\d?"}
            texts = layout.column(i).texts
            part = next((p for p in codes if matches(texts, codes[p]).mean() > 0.5), None)
        if part:
            parts.setdefault(part, i)
    return parts


def _is_bare_clock(cells: Cells) -> bool:
    """Whether a column holds times of day without colons, such as 0930 or 093000."""
    digits = r"(?:[01]\d|2[0-3])(?:[0-5]\d){1,2}"
    return cells.name.strip("<>").lower() == "time" and bool(matches(cells.texts, digits).all())


def _is_measured(layout: Layout, index: int) -> bool:
    """Whether numbers under a title such as T or period go up and down, as times do not."""
    numbers = _plain(layout.column(index))
    numbers = numbers[~np.isnan(numbers)]
    if len(numbers) < 4 or re.search(_SURELY_TIMES, layout.titles[index]):
        return False
    steps, gaps = np.diff(numbers), np.diff(np.unique(numbers))
    turns = min((steps > 0).sum(), (steps < 0).sum())
    shuffled = len(gaps) == len(steps) and np.allclose(gaps, gaps[0])
    usual = np.median(steps)
    restarted = usual != 0 and np.isclose(steps, usual).mean() > 0.5  # Runs, one under another.
    wavers = turns > max(1, len(steps) / 10)
    return wavers and not (shuffled or restarted) and compact(numbers) is None


def _plain(cells: Cells) -> Floats:
    """A rough reading of numbers, good enough to see whether they are in order."""
    texts = pc.replace_substring(cells.texts, ",", ".")
    readable = pa.array(matches(texts, r"-?\d{1,20}(?:\.\d*)?(?:e[-+]?\d\d?)?"))
    return np.array(pc.cast(pc.if_else(readable, texts, "nan"), pa.float64()))


def _is_monthly(years: Floats, layout: Layout, index: int) -> bool:
    months = _plain(layout.column(index))
    return are_years(years) and bool((abs(np.diff(12 * years + months)) == 1).all())
