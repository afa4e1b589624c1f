"""Shaded regions, such as those in which a rule stops."""

from aw_core.pde.stopping.regions import Decisions
from aw_core.plots import style
from aw_core.plots.style import Figure, Trace


def region(
    x: object, y: object, z: object, at_most: float, name: str, colour: str, dash: str = "solid"
) -> Trace:
    """The set where z ≤ `at_most`, shaded and outlined."""
    return {
        "type": "contour",
        "name": name,
        "x": x,
        "y": y,
        "z": z,
        # Plotly shades what a constraint excludes.
        "contours": {"type": "constraint", "operation": ">", "value": at_most},
        "fillcolor": style.tint(colour, 0.25),
        "line": {"color": colour, "width": 3, "dash": dash},
        "hoverinfo": "skip",
        "showlegend": True,
    }


def stopping_regions(pair: Decisions, cut: int) -> Figure:
    """Where each model's rule stops, at one value of the integral."""
    traces = [
        region(pair.times, pair.x, -gains[cut], 0.0, f"{name} stops", colour, dash)
        | {"meta": f"{name}: gain from going on"}
        for gains, (name, colour), dash in zip(
            pair.advantages, style.MODELS, style.DASHES, strict=False
        )
    ]
    return style.figure(traces, "Time t", "State x")
