"""The figures of Your data: first those of a series and its fits, then those of sets of paths."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from aw_core.arrays import Array
from aw_core.distance.estimate import Settings
from aw_core.fitting.splits import Split
from aw_core.formats import short
from aw_core.plots import style
from aw_core.plots.forecast import HEIGHT, axis_title, thinned
from aw_core.plots.samples import (
    both_curves,
    over_times,
    places_of,
)
from aw_core.plots.style import Figure, Trace
from aw_core.samples.gaps import Gap
from aw_ui.your_data.candidates import Gaps
from aw_ui.your_data.outlook import Outlook
from aw_ui.your_data.series import Data

# A series and its fits


_NORMAL_95 = 1.96
"""95% of the residuals lie within this, if the model is right."""

_TAIL_POINTS = 400
"""Ranks drawn from each tail of the residuals, spread geometrically from its end."""

_DARKEST_GAP = 3
"""Shades stop at this many median gaps, since one wild fit would leave the other cells blank."""


def _along(index: Any, values: Array, name: str, colour: str, width: float) -> Trace:
    """Values against their dates or times, thinned."""
    kept = thinned(values)
    if index.dtype.kind != "M":
        places, hover = index[kept].to_numpy(dtype=float), "%{x:.10g}"
    else:
        places, hover = index[kept].tz_localize(None).astype(str).tolist(), "%{x}"
    trace = style.line(kept, values[kept], name, colour, width=width)
    return trace | {"x": places, "hovertemplate": hover + ", %{y:.8g}<extra></extra>"}


def _time_title(index: Any) -> str:
    if index.dtype.kind == "M":
        return "Date"
    return "Row" if type(index).__name__ == "RangeIndex" else "Time"


def as_read(series: Any, splits: Sequence[Split] = ()) -> Figure:
    """The series against its own dates or times, with a ring after each suspected split."""
    present = series.dropna()
    index, values = present.index, present.to_numpy(dtype=float)
    traces = [_along(index, values, "Data", style.RESULT, 2) | {"showlegend": True}]
    if after := [split.position for split in splits]:
        name = f"A {splits[0].name}?" if len(splits) == 1 else "Splits?"
        rings = style.dots(after, values[after], name, style.CONTRAST, "circle-open", 16)
        placed = _along(index[after], values[after], name, style.CONTRAST, 0)
        traces.append(rings | {key: placed[key] for key in ("x", "hovertemplate")})
    return style.figure(traces, _time_title(series.index), axis_title(series.name), height=HEIGHT)


def radius_ahead(data: Data, found: Outlook, settings: Settings) -> Figure:
    """The radius and the spread against the horizon, with a rule at T."""
    marked = {"mode": "lines+markers", "hovertemplate": "%{x:.3g}, %{y:.2g}"}
    traces = [
        style.line(found.horizons, found.radii, "Radius", style.RESULT) | marked,
        style.line(found.horizons, found.spreads, "Spread", style.REFERENCE, "dash") | marked,
    ]
    x = style.axis(f"{data.history.unit} ahead", log=True)
    y = style.axis(style.aw(settings.p), log=True)
    return style.figure(traces, x, y, height=HEIGHT, shapes=[style.rule("x", settings.T)])


def residuals_in_time(data: Data, residuals: Array) -> Figure:
    """Each step's surprise, in standard deviations."""
    index = data.observed.labels[data.observed.starts + 1]
    trace = _along(index, residuals, "Residual", style.REFERENCE, 1.5)
    rules = [style.rule("y", -_NORMAL_95), style.rule("y", _NORMAL_95)]
    return style.figure([trace], _time_title(data.series.index), "Residual", shapes=rules)


def residual_quantiles(residuals: Array) -> Figure:
    """The sorted residuals against those of a normal law. Every point far out in a tail is kept."""
    from scipy.special import ndtri

    count = len(residuals)
    tail = np.geomspace(1, count, _TAIL_POINTS).astype(int) - 1
    ranks = np.unique([*tail, *(count - 1 - tail)])
    normal = ndtri((ranks + 0.5) / count)
    ends = normal[[0, -1]]
    traces = [
        style.line(ends, ends, "If the model is right", style.NEUTRAL, "dash", 2),
        style.dots(normal, np.sort(residuals)[ranks], "Residuals", style.REFERENCE, size=7),
    ]
    return style.figure(traces, "Normal quantile", "Residual")


def _cell(distance: float, bound: bool) -> str:
    if np.isnan(distance):
        return ""
    return f"≤{short(distance, 2)}" if bound else short(distance, 2)


def gap_table(found: Gaps, titles: Sequence[str]) -> Figure:
    """The distance between each two fits, as a shaded table."""
    z = found.distances
    heatmap = {
        "type": "heatmap",
        "name": style.aw(found.p),
        "x": list(titles),
        "y": list(titles),
        "z": z,
        "text": [
            list(map(_cell, *row)) for row in zip(z, found.upper_bounds.tolist(), strict=True)
        ],
        "textfont": {"size": 14},
        "texttemplate": "%{text}",
        "hovertemplate": "%{x} and %{y}: %{text}<extra></extra>",
        "colorscale": [[0, style.tint(style.RESULT, 0.05)], [1, style.tint(style.RESULT, 0.7)]],
        "zmin": 0,
        "zmax": min(float(np.nanmax(z)), _DARKEST_GAP * float(np.nanmedian(z))) or 1.0,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    across = style.axis("", showgrid=False, side="top", tickfont={"size": 13})
    up = style.axis("", showgrid=False, autorange="reversed")
    return style.figure([heatmap], across, up, height=80 + 34 * len(titles))


# Two sets of paths


DRAWN = 24
"""How many paths of a set are drawn."""

_BOLD = (0.1, 0.5, 0.9)
"""A low, a middling and a high one stand out."""

_SHARE = 0.9
"""How many of the paths the band holds at each time."""

_MOST_TIMES = 500
"""A chart resolves no more times than this."""


def bundles(sets: dict[str, Array], times: Any) -> list[Figure]:
    """A figure for each of two named sets, on the same axes."""
    count = next(iter(sets.values())).shape[1]
    kept = np.unique(np.linspace(0, count - 1, _MOST_TIMES).round().astype(int))
    x, drawn = places_of(times, count)[kept], []
    for (name, values), colour in zip(
        sets.items(), (style.PERTURBED, style.REFERENCE), strict=True
    ):
        low, high = np.quantile(values[:, kept], [(1 - _SHARE) / 2, (1 + _SHARE) / 2], axis=0)
        # From all over the file, in case it is sorted.
        some = values[np.unique(np.linspace(0, len(values) - 1, DRAWN).astype(int))][:, kept]
        ranks = some[:, len(kept) // 2].argsort().argsort()
        bold = np.isin(ranks, (len(some) * np.array(_BOLD)).astype(int))
        faint = style.bundle(x, some[~bold], f"{name}, more", style.tint(colour, 0.3), width=1)
        drawn.append(
            [
                *style.band(x, low, high, f"{_SHARE:.0%}", colour, 0.13),
                faint | {"showlegend": False},
                style.bundle(x, some[bold], name, colour, width=2.5),
            ]
        )
    heights = np.concatenate([trace["y"] for traces in drawn for trace in traces])
    low, high = float(np.nanmin(heights)), float(np.nanmax(heights))
    margin = (high - low) / 20 or 1.0
    y = style.axis("Value", range=[low - margin, high + margin])
    return [over_times(traces, times, y) for traces in drawn]


def by_time(gap: Gap, times: Any) -> Figure:
    """The gap at each time, between adapted pairs and between sorted values."""
    y = style.axis("Gap at each time", rangemode="tozero")
    return over_times(both_curves(times, gap.adapted, gap.plain), times, y)
