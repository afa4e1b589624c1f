"""Figures of the costs and laws of finite processes. `plots.pairs` draws their couplings."""

from collections.abc import Sequence

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete import Process
from aw_core.discrete.process import conditionals
from aw_core.formats import short
from aw_core.plots import style
from aw_core.plots.pairs import HEIGHT
from aw_core.plots.style import Figure


def hint_measures(rows: Array, epsilon: float, now: Sequence[float], p: float) -> Figure:
    """W, AW and the gap between the stopping values against ε, with the present ε marked."""
    names = style.aw(p, name="W"), style.aw(p), "Gain"
    traces = []
    for index, (name, column, value) in enumerate(zip(names, rows.T[1:], now, strict=True)):
        colour, dash = style.series((1, 0, 2)[index])
        traces.append(style.line(rows[:, 0], column, name, colour, dash))
        traces.append(
            style.dots([epsilon], [value], f"{name} now", colour, size=12, showlegend=False)
        )
    y = style.axis("Distance", rangemode="tozero")
    return style.figure(traces, "Size of the hint, ε", y, height=HEIGHT)


def costs_along_knob(rows: Array, title: str, now: float) -> Figure:
    """Both couplings' costs along a slider, over the exact optimum."""
    x, monotone, crossed, best = rows.T
    traces = [
        style.line(x, best, "Optimum", style.tint(style.NEUTRAL, 0.35), width=10),
        style.line(x, monotone, "Knothe–Rosenblatt", *style.series(0)),
        style.line(x, crossed, "Antitone", *style.series(1)),
    ]
    return style.figure(traces, title, "Cost", shapes=[style.rule("x", now)])


def conditional_cdfs(process: Process, name: str) -> Figure:
    """The distribution functions of the second value, given each first value."""
    laws = conditionals(process, 1)
    x = np.unique(np.concatenate([law.values for law in laws]))
    x = np.r_[x[0] - 1, x, x[-1] + 1]
    traces = []
    for index, law in enumerate(laws):
        trace = style.line(
            x,
            law.cdf(x),
            f"Given {name}₁ = {short(law.given, 6)}",
            *style.series(index),
            width=4 - index,
        )
        trace["line"]["shape"] = "hv"
        traces.append(trace)
    return style.figure(traces, f"{name}₂", "Distribution function", height=260, showlegend=True)
