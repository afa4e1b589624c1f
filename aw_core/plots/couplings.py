"""Figures that set shared noise against other couplings."""

from collections.abc import Sequence

import numpy as np

from aw_core.distance.estimate import Z95, Estimate
from aw_core.experiments.couplings.chains import ChainCheck
from aw_core.experiments.couplings.correlation import CORRELATIONS, CostByCorrelation
from aw_core.models.expression import Array
from aw_core.plots import style
from aw_core.plots.explore import path_traces
from aw_core.plots.style import Figure


def cost_by_correlation(result: CostByCorrelation, selected: float) -> Figure:
    """The cost against ρ, with its 95% band and the marginals' lower bound."""
    costs, reach = result.costs, Z95 * result.stderrs
    floor, margin = np.full(2, result.floor), Z95 * result.floor_stderr
    traces = [
        *style.band(CORRELATIONS, costs - reach, costs + reach, "Cost, 95% interval", style.RESULT),
        style.line(CORRELATIONS, costs, "Cost", style.RESULT),
        *style.band([-1, 1], floor - margin, floor + margin, "Bound, 95% interval", style.CONTRAST),
        style.line([-1, 1], floor, "Bound from the marginals", style.CONTRAST, "dash"),
    ]
    y = style.axis(f"E ∫|X − X̄|<sup>{result.p:g}</sup> dt", rangemode="tozero")
    return style.figure(traces, "Correlation ρ", y, shapes=[style.rule("x", selected)])


def correlated_paths(times: Array, paths: Array) -> Figure:
    """Pairs of paths at one correlation."""
    return style.figure(path_traces(times, paths), "Time t", "State")


def chain_checks(checks: Sequence[ChainCheck], simulated: Estimate) -> Figure:
    """The chains' exact optimum and Knothe–Rosenblatt cost as the grid is refined."""
    x = [check.states for check in checks]
    low, high = ([end] * len(x) for end in simulated.cost_interval)
    traces = [
        *style.band(x, low, high, "Simulated, 95% interval", style.NEUTRAL),
        style.line(x, [simulated.cost] * len(x), "Simulated, shared noise", style.NEUTRAL, "dash"),
        style.line(
            x, [c.optimum for c in checks], "Exact optimum", style.RESULT, mode="lines+markers"
        ),
        style.dots(
            x,
            [c.knothe_rosenblatt for c in checks],
            "Knothe–Rosenblatt",
            style.CONTRAST,
            "circle-open",
            16,
        ),
    ]
    y = style.axis(style.aw(simulated.p, cost=True), rangemode="tozero")
    return style.figure(traces, style.axis("States at each step", tickvals=x), y)
