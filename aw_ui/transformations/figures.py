"""Figures of the transformation G and of Zvonkin's map."""

from aw_core.distance.estimate import Z95
from aw_core.formats import short
from aw_core.plots import style
from aw_core.plots.style import Figure
from aw_core.simulation.transformed import Transformed
from aw_ui.transformations.numbers import ZvonkinMap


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
