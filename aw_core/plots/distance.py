"""Paths of two models on one noise, and the distance against a parameter."""

from collections.abc import Sequence

import numpy as np

from aw_core.arrays import Array
from aw_core.distance.comparison import Comparison
from aw_core.distance.estimate import Estimate
from aw_core.distance.sweep import Curve
from aw_core.models.sde import label
from aw_core.plots import style
from aw_core.plots.style import Figure, Trace

SHADED = {"fillcolor": style.tint(style.RESULT, 0.35), "hoverinfo": "skip"}

_DEEPEST_BAND = 100
"""A log axis cannot show a band that reaches 0, so it is cut at this factor under its curve."""


def distance_curves(
    curves: Sequence[Curve],
    current: tuple[float, Estimate] | None,
    title: str,
    *,
    cost: bool = False,
    log: bool = False,
) -> Figure:
    """The distance against the perturbation, with its 95% band and the current point."""

    def columns(points: Sequence[tuple[float, Estimate]]) -> Array:
        rows = [
            (s, e.cost, *e.cost_interval) if cost else (s, e.distance, *e.interval)
            for s, e in points
        ]
        if log:
            rows = [
                (abs(s), y, max(low, y / _DEEPEST_BAND), high)
                for s, y, low, high in rows
                if s and y
            ]
        return np.array(sorted(rows)).reshape(-1, 4).T

    traces = []
    for index, curve in enumerate(curves):
        (colour, dash), name = style.series(index), label(curve.name)
        x, y, low, high = columns(curve.points)
        traces += style.band(x, low, high, f"{name}, 95% interval", colour)
        traces.append(style.line(x, y, name, colour, dash, showlegend=len(curves) > 1))
    if current:
        x, y, _, _ = columns([current])
        traces.append(style.dots(x, y, "Perturbed", style.PERTURBED, size=14, cliponaxis=False))

    p = (current or curves[0].points[0])[1].p
    return style.figure(
        traces,
        style.axis(title, log=log),
        style.axis(style.aw(p, cost=cost), log=log, rangemode="tozero"),
        showlegend=True,
    )


def path_traces(times: Array, paths: Array) -> list[Trace]:
    """Paths (model, path, time) in their models' colours, with the first pair in front."""
    return [
        style.line(
            times, path, name, colour, width=1.2 if number else 2.2, opacity=0.55 if number else 1,
            showlegend=not number, legendgroup=name, meta=f"{name}, path {number + 1}",
        )
        for number in reversed(range(paths.shape[1]))
        for (name, colour), path in zip(style.MODELS, paths[:, number], strict=True)
    ]  # fmt: skip


def coupled_paths(comparison: Comparison) -> Figure:
    """A pair of paths on shared noise with their gap shaded, inside each model's quantiles."""
    traces = [
        style.line(
            comparison.band_times, edge, f"{name}, middle 80%", colour, "dot", 1.5,
            showlegend=False, meta=f"{name}, middle 80%, {side}",
        )
        for (name, colour), band in zip(style.MODELS, comparison.bands, strict=True)
        for side, edge in zip(("low", "high"), band, strict=True)
    ]  # fmt: skip
    times, pair = comparison.times, comparison.paths[:, :1]
    reference, perturbed = path_traces(times, pair)
    gap = style.line(times, pair[1, 0], "Gap", style.RESULT, width=0, legendrank=2000) | SHADED
    gap |= {"fill": "tonexty", "meta": style.DECORATION}
    return style.figure([*traces, reference, gap, perturbed], "Time t", "State")
