"""The map of the best correlation, and paths that follow it."""

import numpy as np

from aw_core.distance.steering import Steered
from aw_core.plots import style
from aw_core.plots.distance import path_traces
from aw_core.plots.style import Figure

_SAME, _MIRRORED = style.tint(style.RESULT, 0.55), style.tint(style.CONTRAST, 0.4)

_DECORATION = style.NO_HOVER | {"meta": style.DECORATION}


def correlation_map(found: Steered, t: float) -> Figure:
    """The best ρ over both states at time t, under the first pair's way so far."""
    x, y = found.paths[:, 0]
    past = found.times <= t
    now = [np.interp([t], found.times, path) for path in (x, y)]
    colours = {
        "type": "heatmap",
        "name": "Best correlation",
        "x": found.x,
        "y": found.y,
        "z": found.map_at(t).astype(np.int8),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [[0, _MIRRORED], [0.5, style.tint(style.NEUTRAL, 0.3)], [1, _SAME]],
        "showscale": False,
        "hovertemplate": "ρ = %{z} at %{x:.3g}, %{y:.3g}<extra></extra>",
    }
    trail = np.where(past, x, now[0]), np.where(past, y, now[1])
    dot = style.dots(now[0], now[1], "The pair at time t", "white", size=14, showlegend=False)
    dot["marker"]["line"] = {"color": "black", "width": 2.5}
    traces = [
        colours,
        style.dots([np.nan], [np.nan], "Same noise, ρ = 1", _SAME, "square", 16) | _DECORATION,
        style.dots([np.nan], [np.nan], "Mirrored, ρ = −1", _MIRRORED, "square", 16) | _DECORATION,
        # White on black shows on both colours, on a light and on a dark page.
        style.line(*trail, "Outline", "rgba(0,0,0,0.6)", width=3.5, showlegend=False) | _DECORATION,
        style.line(*trail, "Its way so far", "white", width=1.5, showlegend=False),
        dot,
    ]
    axes = (
        style.axis(title, range=[states[0], states[-1]], showgrid=False)
        for title, states in (("Reference, x", found.x), ("Perturbed, y", found.y))
    )
    return style.figure(traces, *axes, height=275)


def steered_paths(found: Steered, t: float | None) -> Figure:
    """Pairs that follow the map. If the first one switches, it is shaded while it is mirrored."""
    times = found.times
    mirrored = found.correlation(times[:-1], *found.paths[:, 0, :-1]) < 0
    traces = path_traces(times, found.paths)
    if mirrored.any() and not mirrored.all():
        low, high = found.paths.min(), found.paths.max()
        edges = times[np.flatnonzero(np.diff(np.r_[0, mirrored, 0]))]
        heights = np.tile([low, high, high, low], len(edges) // 2)
        shade = (
            style.line(np.repeat(edges, 2), heights, "Mirrored", _MIRRORED, width=0) | _DECORATION
        )
        fill = {"fill": "toself", "fillcolor": style.tint(style.CONTRAST, 0.2), "legendrank": 2000}
        traces = [shade | fill, *traces]
    shapes = [] if t is None else [style.rule("x", t)]
    return style.figure(traces, "Time t", "State", height=275, shapes=shapes)
