"""The range of a reward against the radius, and the paths of the model that attains an end."""

import numpy as np

from aw_core.arrays import Array
from aw_core.plots import style
from aw_core.plots.style import Figure


def range_in_bound(
    radii: Array,
    lows: Array,
    highs: Array,
    bound_slope: float,
    chosen: tuple[float, float, float],
    perturbed: tuple[float, float] | None = None,
) -> Figure:
    """The exact range inside the paper's bound, which opens at `bound_slope`. `radii` start at 0.

    `chosen` is one radius with its two ends, and `perturbed` is a model's distance and value.
    """
    value, reach = lows[0], bound_slope * radii
    radius, *ends = chosen
    outline = {"line": {"color": style.RESULT, "width": 2}}
    bound = style.band(
        radii, value - reach, value + reach, "Paper's bound", style.NEUTRAL, showlegend=True
    )
    exact = style.band(radii, lows, highs, "Exact range", style.RESULT, 0.3, showlegend=True)
    traces = [
        *bound,
        *(edge | outline for edge in exact),
        style.line(
            [radius] * 2, ends, "At the radius", style.CONTRAST, width=4,
            mode="lines+markers", marker={"size": 11}, showlegend=False,
        ),
        style.dots([0], [value], "Reference", style.REFERENCE, size=13, showlegend=False),
    ]  # fmt: skip
    if perturbed:
        x, y = np.transpose([perturbed])
        traces.append(style.dots(x, y, "Perturbed", style.PERTURBED, size=13, showlegend=False))
    return style.figure(traces, f"Radius r in {style.aw(2)}", "Expected reward")


def twin_paths(times: Array, reference: Array, worst: Array) -> Figure:
    """Paths (paths, times) of the reference, each joined by a shade to its twin."""
    there_and_back = np.concatenate([times, times[::-1]])
    shade = style.bundle(
        there_and_back, np.hstack([reference, worst[:, ::-1]]), "Shift", style.CONTRAST, width=0
    )
    filled = {"fill": "toself", "fillcolor": style.tint(style.CONTRAST, 0.18), "showlegend": False}
    traces = [
        shade | filled | style.NO_HOVER | {"meta": style.DECORATION},
        # Wider, so that it shows under a twin that is not shifted.
        style.bundle(times, reference, "Reference", style.REFERENCE, width=2.5),
        style.bundle(times, worst, "Worst twin", style.CONTRAST),
    ]
    return style.figure(traces, "Time t", "State")
