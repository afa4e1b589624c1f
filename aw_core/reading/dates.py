"""From cells to moments: a day, perhaps a time of day, and perhaps a zone."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from aw_core.errors import AWError
from aw_core.reading.cells import Cells, matches
from aw_core.reading.days import Timestamps, to_days
from aw_core.reading.numbers import Floats
from aw_core.reading.spellings import CLOCK, DATE
from aw_core.reading.wording import quoted

_CLOCK = re.compile(CLOCK, re.IGNORECASE)
_ZONES = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2},
    **{"MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}


def to_timestamps(cells: Cells, dayfirst: bool | None, notes: list[str]) -> Timestamps:
    """The moments that the cells name, without a zone."""
    cells.refuse(~matches(cells.texts, DATE), "is not a date")
    with suppress(pa.ArrowInvalid):  # Arrow reads ISO 8601 without zones at once.
        return np.array(pc.cast(cells.texts, pa.timestamp("us")))
    texts = pc.replace_substring_regex(cells.texts, r"^(\d{8}T\d\d)(\d\d)(\d\d)", r"\1:\2:\3")
    parts = pc.extract_regex(texts, r"^(?P<day>.*?)(?:(?:[Tt_]|,? +)(?P<clock>\d\d?:\d\d.*))?$")
    days = to_days(Cells(parts.field("day"), cells.rows, cells.name), dayfirst, notes)
    seconds, zones = to_seconds(Cells(parts.field("clock"), cells.rows, cells.name))
    local: Timestamps = days + np.round(seconds * 1e6).astype("timedelta64[us]")
    names = list(zones.categories)
    if names == [""]:
        return local
    # In UTC, Monday's value from Tokyo would fall on a Sunday.
    if (seconds == seconds[0]).all() and len(np.unique(days)) == len(days):
        notes.append("All times of day are the same, so their time zone was left out.")
        return local
    if len(names) == 1 and names[0].isalpha():
        notes.append(f"Times are in {names[0]}, as in the file.")
        return local
    notes.append("Times were converted to UTC.")
    if len(names) == 1 and "/" in names[0]:
        return _from_region(local, names[0])
    hours = np.array([_offset(name) for name in names])[zones.codes]
    cells.refuse(np.isnan(hours), "has no known offset from UTC, such as +01:00")
    return np.asarray(local - np.round(hours * 60).astype("timedelta64[m]"))


def to_seconds(cells: Cells) -> tuple[Floats, pd.Categorical]:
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
