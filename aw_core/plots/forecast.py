"""The end of a series, and the fan of its fitted model's paths."""

import html

import numpy as np
from numpy.typing import NDArray

from aw_core.arrays import Array
from aw_core.fitting.forecast import SHARES, Forecast
from aw_core.fitting.history import History
from aw_core.plots import style
from aw_core.plots.style import Figure

DRAWN = 2000
"""About the most points that a chart is given of one series."""


def thinned(values: Array, most: int = DRAWN) -> NDArray[np.intp]:
    """The places to draw: both ends, and the lowest and the highest value of each stretch."""
    count = len(values)
    if count <= most:
        return np.arange(count)
    width = -(-2 * count // most)
    stretches = np.pad(values, (0, -count % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    extremes = [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)]
    return np.unique(np.concatenate([[0, count - 1], *extremes]))


HEIGHT = 290

_LONGEST_NAME = 28
"""The letters that fit along an axis of that height."""

_PAST = 2
"""How many horizons of the data stand before the fan."""


def axis_title(name: object) -> str:
    """A column's name as a label. Plotly would read it as HTML."""
    text = " ".join(str("Value" if name is None else name).split())
    shown = text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
    return html.escape(shown, quote=False)


def fan(data: History, found: Forecast) -> Figure:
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
        traces, title, axis_title(data.name), height=HEIGHT, shapes=[style.rule("x", 0.0)]
    )
