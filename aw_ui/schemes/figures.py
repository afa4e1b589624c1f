"""Figures of the schemes' convergence, stability and monotonicity."""

import numpy as np

from aw_core.distance.estimate import Z95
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
        fit = (
            "no reliable slope" if curve.doubt else f"slope {curve.slope:.2f} ± {curve.margin:.2f}"
        )
        name = f"{title}, {fit}"
        bars = style.error_bars(Z95 * curve.stderr, colour)
        traces.append(
            style.line(curve.h, curve.error, name, colour, dash, mode="lines+markers", error_y=bars)
        )

    h, rate = np.unique(np.concatenate([c.h for c in result.curves])), proven_rate(result.p)
    height = 2 * max(curve.error[-1] / curve.h[-1] ** rate for curve in result.curves)
    name = f"Theorem 4.18, slope {rate:.2g}"
    traces.append(
        style.line(h[[0, -1]], height * h[[0, -1]] ** rate, name, style.NEUTRAL, "dot", 1.5)
    )
    y = f"Strong L<sup>{result.p:g}</sup> error"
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
        style.line(result.values, cdf, f"From {start:.3g}", *style.series(index))
        for index, (start, cdf) in enumerate(zip(result.starts, result.cdfs, strict=True))
    ]
    return style.figure(traces, "Next state", "Distribution function")
