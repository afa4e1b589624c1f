"""One colour code and one set of marks for all figures.

The colours are close to Okabe and Ito's colour-blind-safe ones, adjusted to show on a light and
on a dark page. Blue and orange always mean the reference and the perturbed model.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from aw_core.arrays import Array
from aw_core.formats import short

Figure: TypeAlias = Any
Trace: TypeAlias = dict[str, Any]

REFERENCE, PERTURBED = "#2B83CC", "#E07B12"
MODELS = (("Reference", REFERENCE), ("Perturbed", PERTURBED))
RESULT, CONTRAST, NEUTRAL = "#0E9F7E", "#C465A4", "#848B98"
_SERIES = (RESULT, CONTRAST, "#8A70E0", "#B39B1C", NEUTRAL)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")

TEXT, TITLE = 16, 18
"""The sizes of labels and of axis titles, in pixels: large enough for the back of a hall."""

DECORATION = "decoration"
"""A trace's `meta` names it in a CSV file. This one leaves out a trace that adds no data."""

NO_HOVER: Trace = {"hoverinfo": "skip", "hovertemplate": None}
"""Added to a trace, this makes the pointer pass over it."""

_LONG_AXIS, _MOST_LABELS = 1.5, 6
"""A log axis of more decades than the first is labelled at powers of ten, and only this often."""


def series(index: int) -> tuple[str, str]:
    """A colour and a dash for one of several curves that are not the two models."""
    return _SERIES[index % len(_SERIES)], DASHES[index % len(DASHES)]


def tint(colour: str, opacity: float) -> str:
    """A see-through version of a colour."""
    red, green, blue = (int(colour[i : i + 2], 16) for i in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def aw(p: float, *, cost: bool = False, name: str = "AW") -> str:
    """AW_p or AW_p^p, as a label."""
    symbol = f"{name}<sub>{short(p, 6)}</sub>"
    return power(symbol, p) if cost and p != 1 else symbol


def power(base: str, p: float) -> str:
    """A label with p as its exponent."""
    return f"{base}<sup>{short(p, 6)}</sup>"


def line(
    x: ArrayLike,
    y: ArrayLike,
    name: str,
    colour: str,
    dash: str = "solid",
    width: float = 3,
    **more: Any,
) -> Trace:
    """A curve. NaN leaves a gap."""
    return (
        _scatter(x, y, name, mode="lines", line={"color": colour, "dash": dash, "width": width})
        | more
    )


def bundle(
    x: ArrayLike, rows: ArrayLike, name: str, colour: str, dash: str = "solid", width: float = 1.5
) -> Trace:
    """Several curves over the same x as one trace, with one entry in the legend."""
    ys = np.asarray(rows, dtype=float)
    return line(np.tile(np.append(x, np.nan), len(ys)), parted(ys), name, colour, dash, width)


def parted(rows: Array) -> Array:
    """Rows as the coordinates of one line, with a gap after each."""
    return np.column_stack([rows, np.full(len(rows), np.nan)]).ravel()


def dots(
    x: ArrayLike,
    y: ArrayLike,
    name: str,
    colour: str,
    symbol: str = "circle",
    size: float = 9,
    **more: Any,
) -> Trace:
    """Single points."""
    marker = {
        "color": colour,
        "symbol": symbol,
        "size": size,
        "line": {"width": 2 if "open" in symbol else 0},
    }
    return _scatter(x, y, name, mode="markers", marker=marker) | more


def band(
    x: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    name: str,
    colour: str,
    opacity: float = 0.2,
    **more: Any,
) -> list[Trace]:
    """The region between two curves."""
    edge = {"hoverinfo": "skip", "showlegend": False}
    return [
        line(x, low, name, colour, width=0, meta=f"{name}, low") | edge,
        line(x, high, name, colour, width=0, meta=f"{name}, high")
        | edge
        | {"fill": "tonexty", "fillcolor": tint(colour, opacity)}
        | more,
    ]


def error_bars(sizes: ArrayLike, colour: str) -> dict[str, Any]:
    """The value of a trace's `error_y` or `error_x`."""
    return {"array": np.asarray(sizes, dtype=float), "color": colour, "thickness": 1.5, "width": 3}


def rule(axis: str, at: float, text: str = "") -> dict[str, Any]:
    """A dotted line across a figure, where the coordinate on `axis` equals `at`."""
    other = "y" if axis == "x" else "x"
    return {
        "type": "line",
        f"{axis}0": at,
        f"{axis}1": at,
        f"{other}ref": "paper",
        f"{other}0": 0,
        f"{other}1": 1,
        "line": {"color": NEUTRAL, "dash": "dot", "width": 1.5},
        "label": {"text": text, "textposition": "end", "font": {"size": TEXT}, "yanchor": "bottom"},
    }


def axis(title: str, *, log: bool = False, **more: Any) -> dict[str, Any]:
    """An axis whose labels can be read from the back of a room."""
    settings = {
        "title": {"text": title, "font": {"size": TITLE}, "standoff": 12},
        "tickfont": {"size": TEXT},
        "automargin": True,
        "zeroline": False,
        "exponentformat": "power",
    }
    return settings | ({"type": "log", "minorloglabels": "complete"} if log else {}) | more


def figure(
    traces: Iterable[Trace],
    x: str | dict[str, Any],
    y: str | dict[str, Any],
    *,
    frames: Sequence[dict[str, Any]] = (),
    legend_title: str = "",
    **layout: Any,
) -> Figure:
    """A figure with the legend on top. `x` and `y` are titles, or come from `axis`."""
    traces = list(traces)
    common = {
        "xaxis": _fitted(x, "x", traces),
        "yaxis": _fitted(y, "y", traces),
        "height": 320,
        "font": {"size": TEXT},
        "hoverlabel": {"font": {"size": TEXT}},
        # The buttons stand in the right margin, clear of the legend.
        "margin": {"l": 8, "r": 28, "t": 30, "b": 8},
        "modebar": {"orientation": "v"},
        "legend": {
            "title": {"text": legend_title, "side": "left", "font": {"size": TEXT}},
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "font": {"size": TEXT},
            "traceorder": "normal",
        },
    }
    # Plotly's validation takes longer than a simulation does. The tests run it instead.
    return go.Figure(traces, common | layout, list(frames), _validate=False)


def _fitted(given: str | dict[str, Any], name: str, traces: Sequence[Trace]) -> dict[str, Any]:
    """The axis. A long log axis is labelled at powers of ten alone, or its labels would collide."""
    if isinstance(given, str):
        return axis(given)
    if given.get("type") != "log" or "tickvals" in given:
        return given
    values = np.concatenate([trace[name] for trace in traces])
    decades = np.log10(values[values > 0])
    span = np.ptp(decades) if len(decades) else 0.0
    return given | ({"dtick": int(np.ceil(span / _MOST_LABELS))} if span > _LONG_AXIS else {})


def _scatter(x: ArrayLike, y: ArrayLike, name: str, **more: Any) -> Trace:
    coordinates = {"x": np.asarray(x, dtype=float), "y": np.asarray(y, dtype=float)}
    return (
        {"type": "scatter", "name": name, "hovertemplate": "%{x:.4g}, %{y:.4g}"}
        | coordinates
        | more
    )
