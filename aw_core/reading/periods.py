"""Years, quarters and months under one another in a column, as the ONS and the BLS give them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from aw_core.notes import info
from aw_core.reading.cells import Cells, Integers, Kind, matches
from aw_core.reading.selections import JOIN, Selection, codes
from aw_core.reading.series_layout import Layout
from aw_core.reading.spellings import MISSING, YEAR

_NAMES = ("Monthly", "Quarterly", "Yearly")
_QUARTER, _YEAR = 1, 2  # Places in `_NAMES`.
_SHARED_YEARS = 2  # With fewer, a series changes its period once, or one date is damaged.


class _Periods(NamedTuple):
    """Each row's period and year, and the table with each year spelt as a date."""

    lengths: Integers
    years: Integers
    layout: Layout


def mixes_periods(layout: Layout) -> bool:
    """Whether `split_periods` may find anything. It is quicker than listing the series."""
    return any(
        np.ptp(_lengths(layout.column(i)))
        for i, (kind, title) in enumerate(zip(layout.kinds, layout.titles, strict=True))
        if kind is Kind.DATE or title.lower() == "period"
    )


def split_periods(offered: dict[str, Selection]) -> dict[str, Selection]:
    """The series, with one for each period where the same years are given in several."""
    known: dict[tuple[int, ...], _Periods | None] = {}
    found = {}
    for name, whole in offered.items():
        if (key := (id(whole.layout), *whole.times.values())) not in known:
            known[key] = _periods(whole)
        parts = _parts(name, whole, periods) if (periods := known[key]) else {}
        if len(parts) < 2:
            found[name] = next(iter(parts.values()), whole)
        else:
            lead = f"{name}{JOIN}" if len(offered) > 1 else ""
            found |= {lead + period: part for period, part in parts.items()}
    return found


def _lengths(cells: Cells) -> Integers:
    """The BLS writes a year's mean as its thirteenth month."""
    lengths = _YEAR * matches(cells.texts, f"{YEAR}|m13")
    return np.where(matches(cells.texts, r"\d{4}\W?q\d.*|\d?q\d?\W?\d+"), _QUARTER, lengths)


def _periods(whole: Selection) -> _Periods | None:
    layout, times = whole.layout, whole.times
    if (column := times.get("date", times.get("month"))) is None:
        return None
    cells = layout.column(column)
    years = layout.column(times.get("year", column))
    years = replace(years, texts=pc.replace_substring_regex(years.texts, r".*?(\d{4}).*", r"\1"))
    texts = pc.replace_substring_regex(cells.texts, f"^({YEAR})$", r"\1-01-01")
    body = layout.body.with_column(column, pc.replace_substring_regex(texts, "^[Mm]13$", "1"))
    return _Periods(_lengths(cells), codes(years), replace(layout, body=body))


def _parts(name: str, whole: Selection, periods: _Periods) -> dict[str, Selection]:
    """A series by its periods that have values. Empty if it is to be read as it stands."""
    rows = np.arange(len(periods.lengths))[whole.rows]
    lengths = periods.lengths[rows]
    years = np.concatenate([np.unique(periods.years[rows[lengths == i]]) for i in set(lengths)])
    if (np.bincount(years) > 1).sum() < _SHARED_YEARS and (lengths != _YEAR).any():
        return {}
    valued = ~matches(whole.layout.body.take(rows).column(whole.column).texts, MISSING)
    said = info("mixed_periods", "Years, quarters and months were read as series of their own.")
    return {
        _NAMES[i]: replace(
            whole,
            layout=periods.layout,
            rows=rows[lengths == i],
            labels=(name, _NAMES[i], *whole.labels),
            notes=(*whole.notes, said),
        )
        for i in np.unique(lengths[valued])
    }
