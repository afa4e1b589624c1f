"""The figures of Explore."""

from collections.abc import Sequence

import numpy as np

from aw_core.distance.comparison import Comparison
from aw_core.distance.estimate import Level
from aw_core.models.cost import PowerCost
from aw_core.plots import style
from aw_core.plots.distance import (
    SHADED,
)
from aw_core.plots.style import Figure
from aw_ui.explore.numbers import SampledCoefficients


def gaps(comparison: Comparison) -> Figure:
    """What the drawn pair costs at each time, and what all pairs do on average."""
    times, p = comparison.times, comparison.estimate.p
    own = PowerCost(p)(*comparison.paths[:, 0])
    mean = np.diff(comparison.running_cost) / np.diff(times)
    traces = [
        style.line(times, own, "This pair", style.RESULT, width=1.5, fill="tozeroy") | SHADED,
        style.line(
            (times[:-1] + times[1:]) / 2, mean, "Mean of all pairs", style.CONTRAST, width=3
        ),
    ]
    return style.figure(traces, "Time t", style.power("|X − X̄|", p))


def running_cost(comparison: Comparison) -> Figure:
    """How the cost builds up over time."""
    name = style.aw(comparison.estimate.p, cost=True)
    trace = style.line(comparison.times, comparison.running_cost, "Cost so far", style.RESULT)
    return style.figure([trace], "Time t", style.axis(f"{name} up to time t", rangemode="tozero"))


def coefficient_pair(both: Sequence[SampledCoefficients], coefficient: str) -> Figure:
    """Both models' "drift", or their "diffusion"."""
    traces = [
        style.line(sampled.x, getattr(sampled, coefficient), name, colour, dash)
        for sampled, (name, colour), dash in zip(both, style.MODELS, style.DASHES, strict=False)
    ]
    return style.figure(traces, "State x", "Drift b" if coefficient == "drift" else "Diffusion |σ|")


def by_level(levels: Sequence[Level], quantity: str) -> Figure:
    """The paths, or the variance, on each level of a multilevel run."""
    x, y = np.transpose([(v.steps, getattr(v, quantity)) for v in levels if getattr(v, quantity)])
    trace = style.line(x, y, quantity.capitalize(), style.RESULT, mode="lines+markers")
    across = style.axis("Time steps of the level", log=True, tickvals=x, exponentformat="none")
    return style.figure([trace], across, style.axis(quantity.capitalize(), log=True), height=260)
