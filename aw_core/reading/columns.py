"""Which columns of an upright table hold values, and which hold their times."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.arrays import Array
from aw_core.errors import Ambiguous, AWError
from aw_core.notes import Note, info
from aw_core.reading.cells import Cells, Kind, aliases, folded, listed, matches, quoted
from aw_core.reading.series_layout import Layout
from aw_core.reading.spellings import MONTH, TIME_NAME, YEAR
from aw_core.reading.times import CLOCK_PARTS, are_years, compact_dates

# The column of values

_CONSTANT_ROWS = 3  # Fewer equal values may be chance.


def choose_columns(
    layout: Layout, column: str | None, notes: list[Note]
) -> tuple[int, list[int], dict[str, int]]:
    """The column to read, all columns of values, and the former's time columns by their parts."""
    names, kinds = layout.names, layout.kinds
    whole = column is None or _labels_all_rows(str(column), layout)
    wanted = None if whole else _named(str(column), names)
    alike, offered = offered_columns(layout, kinds, wanted)
    taken = {i for group in alike.values() for i in group}
    chosen = _only(_varying(layout, offered, notes), names) if wanted is None else wanted
    time_columns = {
        part: own_times(chosen, group, offered, layout.titles) for part, group in alike.items()
    }
    if own := [names[time_columns[part]] for part, group in alike.items() if len(group) > 1]:
        notes.append(
            info("time_column", f"Several columns hold times. Those in {listed(own)} were used.")
        )
    if "counter" in time_columns:
        notes.append(
            info("skipped_columns", "The first column numbers the rows, and was left out.")
        )
    unused = set(range(len(names))) - {*offered, *taken, chosen}
    if texts := [names[i] for i in sorted(unused) if kinds[i] is not Kind.EMPTY]:
        notes.append(
            info("skipped_columns", f"Left out what is not a column of numbers: {listed(texts)}.")
        )
    time_columns.pop("counter", None)
    return chosen, offered, time_columns


def offered_columns(
    layout: Layout, kinds: list[Kind], wanted: int | None
) -> tuple[dict[str, list[int]], list[int]]:
    """The columns that hold each part of the time, and the columns of values."""
    time_columns = _time_columns(layout, kinds, wanted)
    alike = {part: _like_columns(layout, kinds, i) for part, i in time_columns.items()}
    taken = {i for group in alike.values() for i in group}
    return alike, [i for i, kind in enumerate(kinds) if kind is Kind.NUMBER and i not in taken]


def _labels_all_rows(name: str, layout: Layout) -> bool:
    """Whether a name is not a column's, but that of the only series in a long table."""
    first, key = layout.body.row(0), folded(name)
    return key not in map(folded, layout.names) and any(
        folded(cell) == key
        and layout.kinds[i] is Kind.TEXT
        and len(layout.column(i).texts.unique()) == 1
        for i, cell in enumerate(first[: len(layout.names)])
    )


def _named(column: str, names: list[str]) -> int:
    if column in names:
        return names.index(column)
    key = folded(column)
    close = [i for i, name in enumerate(names) if key in aliases(name)]
    if not close:
        raise AWError(f"There is no column {quoted(column)}. Choose from {listed(names)}.")
    return _only(close, names)


def _varying(layout: Layout, offered: list[int], notes: list[Note]) -> list[int]:
    """The columns without those that never change, such as a station's number."""
    if len(offered) < 2 or len(layout.body) < _CONSTANT_ROWS:
        return offered
    constant = [i for i in offered if len(layout.column(i).texts.unique()) == 1]
    if len(constant) in (0, len(offered)):
        return offered
    notes.append(
        info(
            "skipped_columns",
            f"Left out what never changes: {listed([layout.names[i] for i in constant])}.",
        )
    )
    return sorted(set(offered) - set(constant))


def _only(offered: list[int], names: list[str]) -> int:
    if not offered:
        raise AWError(
            f"None of the columns {listed(names)} holds values. Give a column of numbers, after "
            "the times if there are any."
        )
    if len(offered) > 1:
        choices = [names[i] for i in offered]
        reason = f"The file has {len(choices)} columns of numbers: {listed(choices)}."
        raise Ambiguous(reason, "column", "Column", {name: name for name in choices})
    return offered[0]


# The columns of times

_PART_TITLES = {
    "year": "year|yr|yy|yyyy|jahr|année|año|anno",
    "month": "month|mon?|mm|mth|monat|mois|mes",
    "quarter": "quarter|qtr|q|quartal",
    "day": "day|dd|dy|tag|jour|día",
    "hour": "hour|hr|hh|stunde",
    "minute": "minute",
    "second": "second",
}
# Under these titles, which the BLS and Excel's pivot tables give, the cells tell the part.
_SOME_PART = r"period|date|(years|quarters|months)( \(.*\))?"
_PART_CELLS = {"year": YEAR, "month": rf"m\d\d?|{MONTH}", "quarter": r"q(?:tr)?\d\d?"}
_COUNTER = r"(?i)|#|index|idx|id|row|rownames|no\.?|nr\.?|obs|unnamed: 0"
_SURELY_TIMES = r"(?i)date|datum|fecha|year|jahr|yyyy|stamp|unix|epoch|serial|time.period"
_EVEN = 1e-3  # Steps that differ by less than this share are even, up to their rounding.
_MEASURED_ROWS = 4  # Fewer numbers cannot show that they go up and down.
_STRAY_STEPS = 10  # One step in so many may go back among times, where rows are out of place.


def _time_columns(layout: Layout, kinds: list[Kind], wanted: int | None) -> dict[str, int]:
    """The columns that are not values, by the part of the time that each holds.

    The parts are those that `to_index` reads, a "counter" of rows, and a "spare year" and the like
    beside a whole date. The column `wanted` is always a value.
    """
    titles = layout.titles
    numeric = [i for i, kind in enumerate(kinds) if kind is Kind.NUMBER and i != wanted]
    spare = kinds.count(Kind.NUMBER) - 1  # One column must remain for the values.
    time_columns: dict[str, int] = {}
    first = (
        _rough_numbers(layout.column(numeric[0])) if numeric and spare > 0 else np.array([np.nan])
    )
    steps = np.diff(first)
    ordered = len(steps) > 0 and bool((steps >= 0).all() or (steps <= 0).all())
    ordered = ordered and numeric[0] == kinds.index(Kind.NUMBER)  # Times come before values.
    labels = ordered and numeric[0] == 0 and re.fullmatch(_COUNTER, titles[0])
    counts = ordered and first.min() in (0, 1) and (abs(steps) == 1).all()
    if labels and (Kind.DATE in kinds or (any(titles) and counts)):
        time_columns["counter"], spare, ordered = numeric.pop(0), spare - 1, False

    parts = _calendar_columns(
        layout, [i for i, k in enumerate(kinds) if i != wanted and k is not Kind.EMPTY]
    )
    named = [
        i
        for i, title in enumerate(titles)
        if TIME_NAME.search(title) and i != wanted and not _is_measured(layout, i)
    ]
    if Kind.DATE in kinds:
        time_columns["date"] = kinds.index(Kind.DATE)
        if parts.get("year") == time_columns["date"] or not {"year", "day"} <= parts.keys():
            time_columns |= {p: i for p, i in parts.items() if p in CLOCK_PARTS and i in numeric}
        time_columns |= {
            f"spare {p}": i for p, i in parts.items() if i not in time_columns.values()
        }
    elif "year" in parts and parts.keys() & {"month", "quarter"}:
        time_columns |= parts
    elif named:
        alone = len(titles) == 1  # Then "time" may be what was measured.
        usable = [i for i in named if i in numeric or kinds[i] in (Kind.TEXT, Kind.TIMELIKE)]
        if usable and not alone:
            time_columns["number" if usable[0] in numeric else "date"] = usable[0]
    elif ordered and not any(titles) and spare > 1 and _is_monthly(first, layout, numeric[1]):
        time_columns |= {"year": numeric[0], "month": numeric[1]}
    elif ordered and steps.any():
        even = len(steps) > 1 and np.allclose(steps, steps[0], rtol=_EVEN, atol=0)
        if even or not titles[numeric[0]] or compact_dates(first) is not None:
            time_columns["number"] = numeric[0]
    if Kind.CLOCK in kinds:
        time_columns["clock"] = kinds.index(Kind.CLOCK)
    elif time_columns.keys() & {"date", "number"} and spare > ("number" in time_columns):
        free = [i for i in numeric if i not in time_columns.values()]
        if clocks := [i for i in free if _is_bare_clock(layout.column(i))]:
            time_columns["clock"] = clocks[0]
    return time_columns


def _like_columns(layout: Layout, kinds: list[Kind], index: int) -> list[int]:
    """A column of times, and those like it that belong to other series, as in Date,A,Date,B."""
    found = [index]
    for i in range(index + 1, len(kinds)):
        same_title = layout.titles[i] and layout.titles[i] == layout.titles[index]
        alike = kinds[i] is kinds[index] and (same_title or kinds[i] in (Kind.DATE, Kind.CLOCK))
        if alike and Kind.NUMBER in kinds[found[-1] + 1 : i]:
            found.append(i)
    return found


def own_times(chosen: int, times: list[int], values: list[int], titles: list[str]) -> int:
    """The times of the chosen column: those to its left, except in A,Date,B,Date."""
    repeated = titles[times[0]] == titles[times[-1]]
    if repeated and values and values[0] < times[0] and values[-1] < times[-1]:
        return next((i for i in times if i > chosen), times[-1])
    return max((i for i in times if i < chosen), default=times[0])


def _calendar_columns(layout: Layout, free: list[int]) -> dict[str, int]:
    """The columns that hold a year, a month and so on."""
    parts: dict[str, int] = {}
    for i in free:
        title = layout.titles[i].lower()
        part = next(
            (p for p, pattern in _PART_TITLES.items() if re.fullmatch(pattern, title)), None
        )
        if title in ("mm", "mn", "min") and parts.get("hour") == i - 1:
            part = "minute"
        elif re.fullmatch(_SOME_PART, title) and layout.kinds[i] is not Kind.DATE:
            texts = layout.column(i).texts
            shown = (p for p, form in _PART_CELLS.items() if matches(texts, form).mean() > 0.5)
            part = next((p for p in shown if p != "year" or title.startswith("year")), None)
        if part:
            parts.setdefault(part, i)
    return parts


def _is_bare_clock(cells: Cells) -> bool:
    """Whether a column holds times of day without colons, such as 0930 or 093000."""
    digits = r"(?:[01]\d|2[0-3])(?:[0-5]\d){1,2}"
    return cells.name.strip("<>").lower() == "time" and bool(matches(cells.texts, digits).all())


def _is_measured(layout: Layout, index: int) -> bool:
    """Whether numbers under a title such as T or period go up and down, as times do not."""
    numbers = _rough_numbers(layout.column(index))
    numbers = numbers[~np.isnan(numbers)]
    if len(numbers) < _MEASURED_ROWS or re.search(_SURELY_TIMES, layout.titles[index]):
        return False
    steps, gaps = np.diff(numbers), np.diff(np.unique(numbers))
    turns = min((steps > 0).sum(), (steps < 0).sum())
    shuffled = len(gaps) == len(steps) and np.allclose(gaps, gaps[0])
    usual = np.median(steps)
    restarted = usual != 0 and np.isclose(steps, usual).mean() > 0.5  # Runs, one under another.
    wavers = turns > max(1, len(steps) / _STRAY_STEPS)
    return wavers and not (shuffled or restarted) and compact_dates(numbers) is None


def _rough_numbers(cells: Cells) -> Array:
    """A rough reading of numbers, good enough to see whether they are in order."""
    texts = pc.replace_substring(cells.texts, ",", ".")
    readable = pa.array(matches(texts, r"-?\d{1,20}(?:\.\d*)?(?:e[-+]?\d\d?)?"))
    return np.array(pc.cast(pc.if_else(readable, texts, "nan"), pa.float64()))


def _is_monthly(years: Array, layout: Layout, index: int) -> bool:
    months = _rough_numbers(layout.column(index))
    return are_years(years) and bool((abs(np.diff(12 * years + months)) == 1).all())
