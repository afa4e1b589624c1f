"""The figures of Model uncertainty: the ranking, the map, and the stopping problem."""

from collections.abc import Sequence

import numpy as np

from aw_core.arrays import Array
from aw_core.formats import short
from aw_core.models.sde import label
from aw_core.pde.stopping.regions import Decisions
from aw_core.plots import style
from aw_core.plots.stopping import region
from aw_core.plots.style import Figure
from aw_ui.model_uncertainty.decisions import Band, ValueCurve, bound_constant
from aw_ui.model_uncertainty.parameters import DistanceMap, Effect


def ranking(effects: Sequence[Effect], p: float) -> Figure:
    """A bar for each parameter, with its 95% interval."""
    rows = [(e.name, e.change, e.estimate) for e in reversed(effects) if e.estimate]
    bars = {
        "type": "bar",
        "name": "Distance",
        "orientation": "h",
        "x": [estimate.distance for _, _, estimate in rows],
        "y": [
            f"{label(name)} by {'+' if change >= 0 else ''}{short(change)}"
            for name, change, _ in rows
        ],
        "error_x": style.error_bars([np.ptp(e.interval) / 2 for _, _, e in rows], style.NEUTRAL),
        "marker": {"color": style.RESULT},
    }
    return style.figure([bars], style.aw(p), "Change", height=360, bargap=0.45)


def distance_map(result: DistanceMap, radius: float, cell: int, rim: Array | None = None) -> Figure:
    """The map with its contours, the ball of this radius, and a marker to click in each cell.

    `rim` is the outline of a confidence region.
    """
    x, y = (grid.ravel() for grid in np.meshgrid(result.x, result.y))
    z, invalid = result.distances, np.isnan(result.distances).ravel()
    grid = {"x": result.x, "y": result.y, "z": z, "hoverinfo": "skip"}
    shades = [[0, style.tint(style.RESULT, 0.03)], [1, style.tint(style.RESULT, 0.9)]]
    scale = {"title": {"text": style.aw(result.p)}, "thickness": 12}
    isolines = {
        "coloring": "none",
        "showlabels": True,
        # Black in a white outline shows on every shade, on a light and on a dark page.
        "labelfont": {"size": style.TEXT, "color": "black", "shadow": "auto"},
    }
    contours = {"contours": isolines, "ncontours": 8, "line": {"color": style.NEUTRAL, "width": 1}}
    # Plotly would fill an invalid cell from its neighbours. It lies outside every ball.
    filled = np.nan_to_num(z, nan=2 * np.nanmax(z))
    ball = region(result.x, result.y, filled, radius, f"Within {short(radius)}", style.CONTRAST)
    centre = [result.reference]
    outlines = [] if rim is None else [style.line(rim[0], rim[1], "95% region", style.REFERENCE)]
    traces = [
        {"type": "heatmap", "name": "Distance", "colorscale": shades, "colorbar": scale} | grid,
        {"type": "contour", "meta": style.DECORATION, "showlegend": False} | contours | grid,
        ball | {"meta": style.DECORATION},
        *(outline | style.NO_HOVER for outline in outlines),
        style.dots(x[invalid], y[invalid], "Invalid", style.NEUTRAL, "x", 7),
        style.dots(x[centre], y[centre], "Reference", style.REFERENCE, size=14),
        style.dots(x[[cell]], y[[cell]], "Picked", style.PERTURBED, "diamond", 14),
        # Streamlit reports no selection on a heatmap, so unseen markers take the clicks.
        style.dots(
            x[~invalid], y[~invalid], "Pick", "rgba(0,0,0,0)", "square", 18,
            customdata=np.flatnonzero(~invalid).tolist(), showlegend=False, meta=style.DECORATION,
            text=[short(value) for value in z.ravel()[~invalid]],
            hovertemplate="%{x:.5g}, %{y:.5g}: %{text}<extra></extra>",
        ),
    ]  # fmt: skip
    # Each axis ends half a cell beyond its last value.
    across, up = (
        style.axis(
            label(name), range=[1.5 * v[0] - v[1] / 2, 1.5 * v[-1] - v[-2] / 2], showgrid=False
        )
        for name, v in zip(result.names, (result.x, result.y), strict=True)
    )
    return style.figure(traces, across, up, height=420)


def value_in_band(
    curve: ValueCurve, pair: Decisions, shift: float, T: float, band: Band | None = None
) -> Figure:
    """The perturbed model's stopping value, inside the band v(μ) ± C_L·AW_p."""
    traces, x, centre = [], curve.shifts, pair.values[0]
    for p, gaps in reversed(curve.distances.items()):
        if pair.lipschitz is not None:
            reach = bound_constant(pair.lipschitz, p, T) * gaps
            traces += style.band(
                x, centre - reach, centre + reach, f"Bound from {style.aw(p)}", style.NEUTRAL,
                0.3 if p == 1 else 0.14, showlegend=True,
            )  # fmt: skip
    if band is not None:
        ends = [[band.low] * 2, [band.high] * 2]
        edges = style.bundle([x.min(), x.max()], ends, "From the data", style.CONTRAST, "dash", 3)
        traces.append(edges)
    bars = style.error_bars(curve.errors, style.RESULT)
    traces += [
        style.line(x, curve.values, "Value", style.RESULT, error_y=bars),
        *(
            style.dots([at], [value], name, colour, size=13, showlegend=False)
            for at, value, (name, colour) in zip((0, shift), pair.values, style.MODELS, strict=True)
        ),
    ]
    return style.figure(traces, f"Change in {label(curve.name)}", "Stopping value")
