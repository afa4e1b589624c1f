"""Figures that set shared noise against other couplings."""

import numpy as np

from aw_core.arrays import Array
from aw_core.distance.estimate import Z95, Estimate
from aw_core.plots import style
from aw_core.plots.distance import path_traces
from aw_core.plots.style import Figure
from aw_ui.couplings.numbers import CORRELATIONS, CostByCorrelation, Extreme, ValueRange

_MARKS = {
    "synchronous": (style.RESULT, "circle"),
    "independent": (style.NEUTRAL, "square"),
    "mirror": (style.CONTRAST, "diamond"),
}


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
    y = style.axis(f"E ∫{style.power('|X − X̄|', result.p)} dt", rangemode="tozero")
    return style.figure(traces, "Correlation ρ", y, shapes=[style.rule("x", selected)])


def correlated_paths(times: Array, paths: Array) -> Figure:
    """Pairs of paths at one correlation."""
    return style.figure(path_traces(times, paths), "Time t", "State")


def second_opinion(best: Extreme, simulated: Estimate) -> Figure:
    """The control equation's optimum and the simulated cost of shared noise, with intervals."""
    rows = {
        "Best of all couplings": (best.value, best.error, style.NEUTRAL),
        "One shared noise": (simulated.cost, Z95 * simulated.cost_stderr, style.RESULT),
    }
    traces = [
        _mark(value, error, -row, name, colour, "circle")
        for row, (name, (value, error, colour)) in enumerate(rows.items())
    ]
    ends = [value + side * error for value, error, _ in rows.values() for side in (-1, 1)]
    margin = max(np.ptp(ends) / 2, max(ends) / 20) or 1.0
    span = [max(min(ends) - margin, -margin / 10), max(ends) + margin]
    x = style.axis(style.aw(simulated.p, cost=True), range=span, showgrid=True)
    y = style.axis("", tickvals=[0, -1], ticktext=list(rows), range=[-1.6, 0.6], showgrid=False)
    shapes = [_stripe(ends[0], ends[1], style.tint(style.NEUTRAL, 0.2))]
    return style.figure(traces, x, y, height=230, showlegend=False, shapes=shapes)


def value_range(found: ValueRange, labels: tuple[str, str]) -> Figure:
    """A bar from the least to the largest value, with the constant couplings marked on it."""
    ends = [found.least.value, found.largest.value]
    bar = style.line(ends, [0, 0], "All couplings", style.tint(style.NEUTRAL, 0.3), width=26)
    traces = [bar | {"showlegend": False}]
    for name, (value, error) in found.marks.items():
        traces.append(_mark(value, error, 0, name.capitalize(), *_MARKS[name]))
    reach = [*ends, *(m.value + side * m.error for m in found.marks.values() for side in (-1, 1))]
    margin = np.ptp(reach) / 40 or abs(ends[0]) / 40 or 1.0
    x = style.axis("", range=[min(reach) - margin, max(reach) + margin], automargin=False)
    # The labels keep to the corners, so that they stay apart however short the bar is.
    annotations = [
        {"text": text, "xref": "paper", "x": at, "xanchor": side, "y": 0, "yshift": 28}
        | {"showarrow": False, "font": {"size": style.TITLE}}
        for text, at, side in zip(labels, (0.02, 0.98), ("left", "right"), strict=True)
    ]
    legend = {"orientation": "h", "x": 0.5, "xanchor": "center", "y": 1, "yanchor": "bottom"}
    return style.figure(
        traces,
        x,
        style.axis("", visible=False, range=[-1, 1], fixedrange=True),
        height=96,
        margin={"l": 8, "r": 28, "t": 30, "b": 30},
        annotations=annotations,
        legend=legend | {"font": {"size": style.TEXT}},
    )


def _mark(value: float, error: float, row: int, name: str, colour: str, symbol: str) -> style.Trace:
    bars = style.error_bars([error], colour) | {"thickness": 2.5, "width": 6}
    return style.dots(
        [value], [row], name, colour, symbol, 16, error_x=bars, hovertemplate="%{x:.4g}"
    )


def _stripe(low: float, high: float, colour: str) -> dict[str, object]:
    place = {"x0": low, "x1": high, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", "fillcolor": colour, "line": {"width": 0}, "layer": "below", **place}
