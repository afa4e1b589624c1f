"""Figures of the schemes' convergence, stability and monotonicity."""

import numpy as np

from aw_core.distance.estimate import Z95
from aw_core.formats import short, with_error
from aw_core.plots import style
from aw_core.plots.style import Figure
from aw_core.simulation.schemes import SCHEMES
from aw_ui.schemes.convergence import BlowUp, Convergence, proven_rate
from aw_ui.schemes.monotonicity import Crossing, OneStep, StoppedPaths


def strong_errors(result: Convergence) -> Figure:
    """Error against step size on log axes, with fitted slopes and the rate of Theorem 4.18."""
    traces = []
    for index, curve in enumerate(result.curves):
        colour, dash = style.series(index)
        title = SCHEMES[curve.scheme].title
        if curve.slope is None or curve.why_no_order:
            name = f"{title}, no reliable slope"
        else:
            name = f"{title}, slope {with_error(curve.slope, curve.margin, most=3)}"
        bars = style.error_bars(Z95 * curve.stderr, colour)
        traces.append(
            style.line(curve.h, curve.error, name, colour, dash, mode="lines+markers", error_y=bars)
        )

    h, rate = np.unique(np.concatenate([c.h for c in result.curves])), proven_rate(result.p)
    # The proven rate is drawn above all the curves, at twice the highest.
    height = 2 * max(curve.error[-1] / curve.h[-1] ** rate for curve in result.curves)
    name = f"Theorem 4.18, slope {short(rate, 2)}"
    traces.append(
        style.line(h[[0, -1]], height * h[[0, -1]] ** rate, name, style.NEUTRAL, "dot", 1.5)
    )
    y = f"Strong {style.power('L', result.p)} error"
    return style.figure(
        traces, style.axis("Step size h", log=True), style.axis(y, log=True), height=360
    )


def blow_up(result: BlowUp) -> Figure:
    """1 + |X| along both schemes' paths, on a log axis."""
    traces = [
        style.bundle(result.times, 1 + np.abs(paths), name, colour, dash)
        for paths, name, colour, dash in (
            (result.explicit, "Explicit Euler", style.CONTRAST, "dot"),
            (result.implicit, "Semi-implicit", style.RESULT, "solid"),
        )
    ]
    return style.figure(traces, "Time t", style.axis("1 + |X|", log=True))


def stopped_paths(result: StoppedPaths) -> Figure:
    """Brownian paths over one step, with those that are stopped picked out."""
    hit = (result.stopped != result.free).any(axis=1)
    traces = [
        style.bundle(
            result.times, result.free, "Brownian motion", style.tint(style.NEUTRAL, 0.5), width=1
        )
    ]
    if hit.any():
        traces.append(
            style.bundle(result.times, result.stopped[hit], "Stopped", style.CONTRAST, width=2)
        )
    levels = [style.rule("y", sign * result.level, text) for sign, text in ((1, "A"), (-1, "−A"))]
    reach = 1.25 * max(result.level, np.abs(result.free).max())
    y = style.axis("Increment", range=[-reach, reach])
    return style.figure(traces, "Time within the step", y, shapes=levels, showlegend=True)


def one_step(result: OneStep) -> Figure:
    """The next state against the present one, for the least, zero and the greatest increment."""
    traces = [
        style.line(result.x, image, f"ΔW = {name}", *style.series(index))
        for index, (name, image) in enumerate(zip(("−A", "0", "A"), result.images, strict=True))
    ]
    return style.figure(traces, "Present state", "Next state")


def crossing(result: Crossing) -> Figure:
    """The two distribution functions of Proposition 5.9."""
    traces = [
        style.line(result.values, cdf, f"From {short(start)}", *style.series(index))
        for index, (start, cdf) in enumerate(zip(result.starts, result.cdfs, strict=True))
    ]
    return style.figure(traces, "Next state", "Distribution function")
