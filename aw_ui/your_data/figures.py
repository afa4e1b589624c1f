"""The figures of Your data: first those of a series and its fits, then those of sets of paths."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np

from aw_core.arrays import Array
from aw_core.distance.estimate import Settings
from aw_core.fitting.splits import Split
from aw_core.formats import short
from aw_core.plots import style
from aw_core.plots.style import Figure, Trace
from aw_ui.your_data.bundles import Gap, is_dated
from aw_ui.your_data.candidates import Gaps
from aw_ui.your_data.outlook import Outlook
from aw_ui.your_data.series import SHARES, Data, Forecast, thinned

# A series and its fits

_HEIGHT = 290

_LONGEST_NAME = 28
"""The letters that fit along an axis of that height."""

_PAST = 2
"""How many horizons of the data stand before the fan."""

_NORMAL_95 = 1.96
"""95% of the residuals lie within this, if the model is right."""

_TAIL_POINTS = 400
"""Ranks drawn from each tail of the residuals, spread geometrically from its end."""

_DARKEST_GAP = 3
"""Shades stop at this many median gaps, since one wild fit would leave the other cells blank."""


def _name(series: Any) -> str:
    """A column's name as a label. Plotly would read it as HTML."""
    text = " ".join(str("Value" if series.name is None else series.name).split())
    shown = text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
    return html.escape(shown, quote=False)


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
    return style.figure(traces, _time_title(series.index), _name(series), height=_HEIGHT)


def fan(data: Data, found: Forecast) -> Figure:
    """The end of the data, and then the fitted model's paths."""
    times = data.observed.times - data.observed.times[-1]
    recent = times >= -_PAST * found.times[-1] * (1 + 1e-9)
    times, values = times[recent], data.observed.values[recent]
    kept = thinned(values)
    traces = [style.line(times[kept], values[kept], "Data", style.RESULT, width=2)]
    for share, (low, high) in zip(SHARES, found.bands, strict=True):
        traces += style.band(found.times, low, high, f"{share:.0%}", style.REFERENCE, 0.17)
    traces.append(style.bundle(found.times, found.paths, "Fitted model", style.REFERENCE))
    title = f"{data.unit} from the last observation"
    return style.figure(
        traces, title, _name(data.series), height=_HEIGHT, shapes=[style.rule("x", 0.0)]
    )


def radius_ahead(data: Data, found: Outlook, settings: Settings) -> Figure:
    """The radius and the spread against the horizon, with a rule at T."""
    marked = {"mode": "lines+markers", "hovertemplate": "%{x:.3g}, %{y:.2g}"}
    traces = [
        style.line(found.horizons, found.radii, "Radius", style.RESULT) | marked,
        style.line(found.horizons, found.spreads, "Spread", style.REFERENCE, "dash") | marked,
    ]
    x = style.axis(f"{data.unit} ahead", log=True)
    y = style.axis(style.aw(settings.p), log=True)
    return style.figure(traces, x, y, height=_HEIGHT, shapes=[style.rule("x", settings.T)])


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

_PATHS_HEIGHT = 285

DRAWN = 24
"""How many paths of a set are drawn."""

_BOLD = (0.1, 0.5, 0.9)
"""A low, a middling and a high one stand out."""

_SHARE = 0.9
"""How many of the paths the band holds at each time."""

_MOST_TIMES, _MOST_MARKS = 500, 30
"""A chart resolves no more times than the first. Past the second, their markers would touch."""


def _figure(traces: list[Trace], times: Any, y: str | dict[str, Any]) -> Figure:
    """`times` are the dates or numbers of the columns, or None for steps."""
    x = style.axis("Step" if times is None else "Time")
    if is_dated(times):
        x = style.axis("Date", nticks=3, tickangle=0)
        traces = [trace | _dated(trace["x"], times) for trace in traces]
    return style.figure(traces, x, y, height=_PATHS_HEIGHT)


def _places(times: Any, count: int) -> Array:
    """The times as numbers. Dates go by their places, until `_dated` spells them."""
    return np.arange(count, dtype=float) if times is None or is_dated(times) else np.array(times)


def _dated(places: Array, times: Any) -> dict[str, Any]:
    dates = times.astype(str)[np.nan_to_num(places).astype(int)]
    return {"x": dates.tolist(), "hovertemplate": "%{x}, %{y:.4g}"}


def bundles(sets: dict[str, Array], times: Any) -> list[Figure]:
    """A figure for each of two named sets, on the same axes."""
    count = next(iter(sets.values())).shape[1]
    kept = np.unique(np.linspace(0, count - 1, _MOST_TIMES).round().astype(int))
    x, drawn = _places(times, count)[kept], []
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
    return [_figure(traces, times, y) for traces in drawn]


def _curves(times: Any, adapted: Array, plain: Array) -> list[Trace]:
    x = _places(times, len(plain))
    mode = {"mode": "lines+markers" if len(x) <= _MOST_MARKS else "lines"}
    return [
        style.line(x, adapted, "Adapted", style.RESULT) | mode,
        style.line(x, plain, "Plain", style.CONTRAST, "dash"),
    ]


def build_up(gap: Gap, times: Any) -> Figure:
    """The cost of the times so far, on the scale of the distance, above the noise floor."""
    ends = _places(times, len(gap.plain))[[0, -1]]
    floor = style.band(ends, [0, 0], [gap.noise_floor] * 2, "Noise", style.NEUTRAL, 0.3)
    floor[1] |= {"showlegend": True}
    curves = _curves(times, gap.so_far(gap.adapted), gap.so_far(gap.plain))
    ranked = [curve | {"legendrank": 1} for curve in curves]
    return _figure([*floor, *ranked], times, "Distance so far")


def by_time(gap: Gap, times: Any) -> Figure:
    """The gap at each time, between adapted pairs and between sorted values."""
    y = style.axis("Gap at each time", rangemode="tozero")
    return _figure(_curves(times, gap.adapted, gap.plain), times, y)
