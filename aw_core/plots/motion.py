"""Figures that move under the hand. Streamlit's sliders wait for release, and Plotly's do not."""

from collections.abc import Mapping

import numpy as np

from aw_core.plots import style
from aw_core.plots.style import Figure, Trace

_AT_ONCE = {
    "mode": "immediate",
    "frame": {"duration": 0, "redraw": False},
    "transition": {"duration": 0},
}


def draggable(frames: Mapping[str, list[Trace]], start: str, prefix: str, x: str, y: str) -> Figure:
    """A figure with a slider over `frames`, which all have the same number of traces."""
    values = np.concatenate([trace["y"] for traces in frames.values() for trace in traces])
    values = values[np.isfinite(values)]
    margin = np.ptp(values) / 20 or 1.0
    slider = {
        "active": list(frames).index(start),
        "currentvalue": {"prefix": prefix, "font": {"size": 15, "color": style.RESULT}},
        "steps": [
            {"label": name, "method": "animate", "args": [[name], _AT_ONCE]} for name in frames
        ],
        # The value is written above the slider, so the labels under it are hidden.
        "font": {"color": "rgba(0,0,0,0)", "size": 1},
        "pad": {"t": 44, "b": 4},
        "bgcolor": style.RESULT,
        "activebgcolor": style.RESULT,
        "borderwidth": 0,
        "minorticklen": 0,
        "ticklen": 0,
    }
    return style.figure(
        frames[start],
        x,
        # A fixed range makes the curves move instead of the axis.
        style.axis(y, range=[values.min() - margin, values.max() + margin]),
        frames=[{"name": name, "data": traces} for name, traces in frames.items()],
        sliders=[slider],
        height=420,
    )
