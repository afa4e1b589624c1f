"""Figures 4 and 5, with the published points laid over them."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from aw_core.experiments.paper import Point
from aw_core.models.sde import label
from aw_core.plots import style
from aw_core.plots.style import Figure


def against_published(points: Sequence[Point], x_title: str, *, log: bool = False) -> Figure:
    """Our AW₂² with its 95% band, and the paper's points as open circles."""
    traces = []
    curves = [list(group) for _, group in groupby(points, key=lambda point: point.curve)]
    for index, curve in enumerate(curves):
        colour, dash = style.series(index)
        name = label(curve[0].curve) if len(curves) > 1 else "Computed"
        x, y, low, high = np.transpose(
            [(q.size, q.estimate.cost, *q.estimate.cost_interval) for q in curve]
        )
        traces += style.band(x, low, high, f"{name}, 95% interval", colour, 0.3)
        traces.append(style.line(x, y, name, colour, dash, width=2))
    for index, curve in enumerate(curves):
        x, y = np.transpose([(q.size, q.published) for q in curve])
        shared = {
            "legendgroup": "paper",
            "showlegend": not index,
            "meta": f"Published, {label(curve[0].curve)}",
        }
        traces.append(style.dots(x, y, "Published", style.NEUTRAL, "circle-open") | shared)
    return style.figure(
        traces, style.axis(x_title, log=log), style.axis(style.aw(2, cost=True), log=log)
    )
