"""Figures of Your data."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np

from aw_core.experiments.your_data.candidates import Gaps
from aw_core.experiments.your_data.forecast import SHARES, Forecast
from aw_core.experiments.your_data.series import Data, thinned
from aw_core.models.expression import Array
from aw_core.plots import style
from aw_core.plots.style import Figure, Trace

_HEIGHT, _LONGEST_NAME = 290, 28
_PAST = 2
"""How many horizons of the data stand before the fan."""


def _name(series: Any) -> str:
    """A column's name as a label. Plotly would read it as HTML."""
    text = " ".join(str("Value" if series.name is None else series.name).split())
    short = text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
    return html.escape(short, quote=False)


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


def as_read(series: Any) -> Figure:
    """The series against its own dates or times."""
    present = series.dropna()
    trace = _along(present.index, present.to_numpy(dtype=float), "Data", style.RESULT, 2)
    return style.figure(
        [trace | {"showlegend": True}], _time_title(series.index), _name(series), height=_HEIGHT
    )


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
    title = f"{'Years' if data.dated else 'Time'} from the last observation"
    return style.figure(
        traces, title, _name(data.series), height=_HEIGHT, shapes=[style.rule("x", 0.0)]
    )


def residuals_in_time(data: Data, residuals: Array) -> Figure:
    """Each step's surprise, in standard deviations."""
    index = data.observed.labels[1:]
    trace = _along(index, residuals, "Residual", style.REFERENCE, 1.5)
    rules = [style.rule("y", -1.96), style.rule("y", 1.96)]
    return style.figure([trace], _time_title(data.series.index), "Residual", shapes=rules)


def residual_quantiles(residuals: Array) -> Figure:
    """The sorted residuals against those of a normal law. Every point far out in a tail is kept."""
    from scipy.special import ndtri

    count = len(residuals)
    tail = np.geomspace(1, count, 400).astype(int) - 1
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
    rounded = float(f"{distance:.2g}")
    return "≤" * bound + f"{rounded:g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e−")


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
        # One wild fit would leave all the other cells blank.
        "zmin": 0,
        "zmax": min(float(np.nanmax(z)), 3 * float(np.nanmedian(z))) or 1.0,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    across = style.axis("", showgrid=False, side="top", tickfont={"size": 13})
    up = style.axis("", showgrid=False, autorange="reversed")
    return style.figure([heatmap], across, up, height=80 + 34 * len(titles))
