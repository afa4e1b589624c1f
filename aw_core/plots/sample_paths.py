"""Figures of the tab Sample paths, on Your data."""

from typing import Any

import numpy as np

from aw_core.experiments.your_data.bundles import Gap, is_dated
from aw_core.models.expression import Array
from aw_core.plots import style
from aw_core.plots.style import Figure, Trace

DRAWN = 24
"""How many paths of a set are drawn."""
_BOLD = (0.1, 0.5, 0.9)
"""A low, a middling and a high one stand out."""
_HEIGHT, _MOST_TIMES, _MOST_MARKS = 285, 500, 30
_SHARE = 0.9


def _figure(traces: list[Trace], times: Any, y: str | dict[str, Any]) -> Figure:
    """`times` are the dates or numbers of the columns, or None for steps."""
    x = style.axis("Step" if times is None else "Time")
    if is_dated(times):
        x = style.axis("Date", nticks=3, tickangle=0)
        traces = [trace | _dated(trace["x"], times) for trace in traces]
    return style.figure(traces, x, y, height=_HEIGHT)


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
