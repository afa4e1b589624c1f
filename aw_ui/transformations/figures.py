"""Figures of the transformation G and of Zvonkin's map."""

import numpy as np

from aw_core.distance.estimate import Z95
from aw_core.formats import short
from aw_core.plots import style
from aw_core.plots.style import Figure
from aw_ui.transformations.numbers import SHARES, Bump, Transformed, ZvonkinMap


def bump_panels(bump: Bump) -> dict[str, Figure]:
    """The four panels of Figure 2. Stretches where G does not increase are marked."""
    g, slope, bend = bump.values
    panels, folds = {}, not np.isnan(bump.falls).all()
    for name, title, y in (
        ("The map", "G(x)", g),
        ("Its distance from the identity", "G(x) − x", g - bump.x),
        ("Its first derivative", "G′(x)", slope),
        ("Its second derivative", "G″(x)", bend),
    ):
        traces = [
            style.line(bump.x, y, title, style.RESULT, showlegend=False),
            style.line(bump.falls, y, "Not increasing", style.CONTRAST, width=6, showlegend=folds),
        ]
        shapes = [style.rule("y", 0)] if y is slope and folds else []
        panels[name] = style.figure(traces, "x", title, height=210, shapes=shapes)
    return panels


def before_and_after(result: Transformed, coefficient: str, share: float) -> Figure:
    """The "drift" or the "diffusion" of X, and of G(X) when this share of G is applied."""
    symbol, values = "b" if coefficient == "drift" else "σ", getattr(result, coefficient)
    index = int(np.abs(np.array(SHARES) - share).argmin())
    traces = [
        style.line(result.z[0], values[0], f"{symbol}, of X", style.REFERENCE, "dash"),
        style.line(result.z[index], values[index], "Transformed, of G(X)", style.RESULT, width=3),
    ]
    # The axis fits every share, so that the curve moves within it.
    low, high = (float(end(values[np.isfinite(values)])) for end in (np.min, np.max))
    margin = (high - low) / 20 or abs(high) or 1.0
    y = style.axis(coefficient.capitalize(), range=[low - margin, high + margin])
    return style.figure(traces, "State", y)


def transformed_path(result: Transformed) -> Figure:
    """A path of X and of G(X), with the windows in which G acts."""
    traces = [
        style.line(result.times, result.path, "X", style.REFERENCE, width=2.5),
        style.line(result.times, result.moved_path, "G(X)", style.RESULT, width=1),
    ]
    jumps = [style.rule("y", xi, "jump") for xi in result.jumps]
    return style.figure(traces, "Time t", "State", shapes=jumps)


def path_difference(result: Transformed) -> Figure:
    """G(X) − X along the path, which is too small to see beside it."""
    trace = style.line(
        result.times, result.moved_path - result.path, "G(X) − X", style.RESULT, width=1.2
    )
    return style.figure([trace], "Time t", "G(X) − X")


def zvonkin_slices(result: ZvonkinMap, *, diffusion: bool) -> Figure:
    """u_t(x) − x against x, or the new diffusion against the new state, at four times."""
    traces = []
    last = len(result.times) - 1
    for index, k in enumerate((0, last // 2, 7 * last // 8, last)):
        x, y = (
            (result.u[k], result.diffusion[k]) if diffusion else (result.x, result.u[k] - result.x)
        )
        traces.append(style.line(x, y, f"t = {short(result.times[k])}", *style.series(index)))
    if diffusion:
        return style.figure(traces, "New state z", style.axis("New diffusion", rangemode="tozero"))
    return style.figure(traces, "State x", "u<sub>t</sub>(x) − x")


def zvonkin_means(result: ZvonkinMap) -> Figure:
    """The means of X_t and of u_t(X_t), from three starting points."""
    traces, t = [], result.times
    rows = zip(result.plain_means, result.mapped_means, Z95 * result.mapped_stderr, strict=True)
    for index, (plain, mapped, reach) in enumerate(rows):
        start = f"from {short(plain[0])}"
        traces += style.band(
            t, mapped - reach, mapped + reach, f"95% interval {start}", style.RESULT
        )
        for name, y, colour, dash in (
            ("Mean of X", plain, style.REFERENCE, "dash"),
            ("Mean of u(X)", mapped, style.RESULT, "solid"),
        ):
            more = {"showlegend": not index, "legendgroup": name, "meta": f"{name} {start}"}
            traces.append(style.line(t, y, name, colour, dash) | more)
    return style.figure(traces, "Time t", "Mean")
