"""Figures that compare two models."""

from collections.abc import Mapping, Sequence

import numpy as np

from aw_core.distance.estimate import Estimate, Level
from aw_core.experiments.explore.coefficients import Coefficients
from aw_core.experiments.explore.comparison import Comparison
from aw_core.experiments.explore.curves import Curve
from aw_core.models.expression import Array
from aw_core.models.sde import label
from aw_core.plots import style
from aw_core.plots.motion import draggable
from aw_core.plots.style import Figure, Trace
from aw_core.simulation.engine import spread


def distance_curves(
    curves: Sequence[Curve],
    current: tuple[float, Estimate],
    *,
    cost: bool = False,
    log: bool = False,
) -> Figure:
    """The distance against the perturbation, with its 95% band and the current point."""

    def columns(points: Sequence[tuple[float, Estimate]]) -> Array:
        rows = [
            (s, e.cost, *e.cost_interval) if cost else (s, e.distance, *e.interval)
            for s, e in points
        ]
        if log:
            rows = [(abs(s), y, max(low, y / 100), high) for s, y, low, high in rows if s and y]
        return np.array(sorted(rows)).reshape(-1, 4).T

    traces = []
    for index, curve in enumerate(curves):
        (colour, dash), name = style.series(index), label(curve.name)
        x, y, low, high = columns(curve.points)
        traces += style.band(x, low, high, f"{name}, 95% interval", colour)
        traces.append(style.line(x, y, name, colour, dash, showlegend=len(curves) > 1))
    x, y, _, _ = columns([current])
    traces.append(style.dots(x, y, "Perturbed", style.PERTURBED, size=14))

    subject = label(curves[0].name) if len(curves) == 1 else "one parameter"
    return style.figure(
        traces,
        style.axis(f"{'Size of the change' if log else 'Change'} in {subject}", log=log),
        style.axis(style.aw(current[1].p, cost=cost), log=log, rangemode="tozero"),
        showlegend=True,
    )


def path_traces(times: Array, paths: Array) -> list[Trace]:
    """Paths (model, path, time) in their models' colours, with the first pair in front."""
    return [
        style.line(
            times, path, name, colour, width=1.2 if number else 2.2, opacity=0.55 if number else 1,
            showlegend=not number, legendgroup=name, meta=f"{name}, path {number + 1}",
        )
        for number in reversed(range(paths.shape[1]))
        for (name, colour), path in zip(style.MODELS, paths[:, number], strict=True)
    ]  # fmt: skip


def _bands_and_paths(comparison: Comparison, until: int | None = None) -> list[Trace]:
    times, traces = comparison.band_times, []
    for (name, colour), (low, high) in zip(style.MODELS, comparison.bands, strict=True):
        traces += style.band(times, low, high, f"{name}, middle 80%", colour, 0.14)
    return traces + path_traces(comparison.times[:until], comparison.paths[:, :, :until])


def coupled_paths(comparison: Comparison) -> Figure:
    """A few pairs of paths on shared noise, over each model's quantile band."""
    return style.figure(_bands_and_paths(comparison), "Time t", "State")


def paths_along_shift(comparisons: Mapping[float, Comparison], name: str, start: float) -> Figure:
    """The coupled paths, with a slider that changes the perturbation under the hand."""
    frames, titles = {}, {}
    for shift, comparison in sorted(comparisons.items()):
        estimate = comparison.estimate
        relation = "≈" if estimate.optimal else "≲"
        titles[shift] = f"{shift:+.4g}, {style.aw(estimate.p)} {relation} {estimate.distance:.3g}"
        frames[titles[shift]] = _bands_and_paths(comparison)
    return draggable(frames, titles[start], f"Change in {label(name)}: ", "Time t", "State")


def paths_along_time(comparison: Comparison) -> Figure:
    """The coupled paths, with a slider that draws them out under the hand."""
    times, costs = comparison.times, comparison.running_cost
    frames = {
        f"{times[i]:.3g}, cost so far {costs[i]:.3g}": _bands_and_paths(comparison, i + 1)
        for i in spread(len(times) - 1, 16)
    }
    return draggable(frames, list(frames)[-1], "t = ", "Time t", "State")


def running_cost(comparison: Comparison) -> Figure:
    """How the cost builds up over time."""
    name = style.aw(comparison.estimate.p, cost=True)
    trace = style.line(comparison.times, comparison.running_cost, "Cost so far", style.RESULT)
    return style.figure([trace], "Time t", style.axis(f"{name} up to time t", rangemode="tozero"))


def coefficient_pair(both: Sequence[Coefficients], role: str) -> Figure:
    """The two drifts, or the two diffusions."""
    traces = [
        style.line(sampled.x, getattr(sampled, role), name, colour, dash)
        for sampled, (name, colour), dash in zip(both, style.MODELS, style.DASHES, strict=False)
    ]
    return style.figure(traces, "State x", "Drift b" if role == "drift" else "Diffusion |σ|")


def by_level(levels: Sequence[Level], quantity: str) -> Figure:
    """The paths, or the variance, on each level of a multilevel run."""
    x, y = np.transpose([(v.steps, getattr(v, quantity)) for v in levels if getattr(v, quantity)])
    trace = style.line(x, y, quantity.capitalize(), style.RESULT, mode="lines+markers")
    across = style.axis("Time steps of the level", log=True, tickvals=x, exponentformat="none")
    return style.figure([trace], across, style.axis(quantity.capitalize(), log=True), height=260)
