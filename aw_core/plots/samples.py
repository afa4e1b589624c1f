"""How the distance between two samples builds up over their times."""

from typing import Any

import numpy as np

from aw_core.arrays import Array
from aw_core.plots import style
from aw_core.plots.style import Figure, Trace
from aw_core.samples.gaps import Gap


def is_dated(times: Any) -> bool:
    """Whether the times are a pandas Index of dates."""
    return hasattr(times, "dtype") and times.dtype.kind == "M"


_PATHS_HEIGHT = 285

_MOST_MARKS = 30
"""Past this many times, their markers would touch."""


def over_times(traces: list[Trace], times: Any, y: str | dict[str, Any]) -> Figure:
    """`times` are the dates or numbers of the columns, or None for steps."""
    x = style.axis("Step" if times is None else "Time")
    if is_dated(times):
        x = style.axis("Date", nticks=3, tickangle=0)
        traces = [trace | _dated(trace["x"], times) for trace in traces]
    return style.figure(traces, x, y, height=_PATHS_HEIGHT)


def places_of(times: Any, count: int) -> Array:
    """The times as numbers. Dates go by their places, until `_dated` spells them."""
    return np.arange(count, dtype=float) if times is None or is_dated(times) else np.array(times)


def _dated(places: Array, times: Any) -> dict[str, Any]:
    dates = times.astype(str)[np.nan_to_num(places).astype(int)]
    return {"x": dates.tolist(), "hovertemplate": "%{x}, %{y:.4g}"}


def both_curves(times: Any, adapted: Array, plain: Array) -> list[Trace]:
    x = places_of(times, len(plain))
    mode = {"mode": "lines+markers" if len(x) <= _MOST_MARKS else "lines"}
    return [
        style.line(x, adapted, "Adapted", style.RESULT) | mode,
        style.line(x, plain, "Plain", style.CONTRAST, "dash"),
    ]


def build_up(gap: Gap, times: Any) -> Figure:
    """The cost of the times so far, on the scale of the distance, above the noise floor."""
    ends = places_of(times, len(gap.plain))[[0, -1]]
    floor = style.band(ends, [0, 0], [gap.noise_floor] * 2, "Noise", style.NEUTRAL, 0.3)
    floor[1] |= {"showlegend": True}
    curves = both_curves(times, gap.so_far(gap.adapted), gap.so_far(gap.plain))
    ranked = [curve | {"legendrank": 1} for curve in curves]
    return over_times([*floor, *ranked], times, "Distance so far")
