"""Explore's charts and numbers as they move with a slider. Nothing here draws."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from aw_core.distance.comparison import Comparison, compare
from aw_core.distance.estimate import Estimate, Settings
from aw_core.distance.sweep import Curve
from aw_core.models.sde import SDE, label
from aw_core.plots.distance import coupled_paths, distance_curves
from aw_core.plots.style import Figure
from aw_core.simulation.planning import make_plan
from aw_ui.explore import figures
from aw_ui.explore.numbers import (
    coefficients,
    curve,
    curve_of_other,
    linear_shifts,
    log_shifts,
    quick_settings,
    step_warning,
)
from aw_ui.settings import pages
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached
from aw_ui.widgets.sidebar import CURVE
from aw_ui.widgets.slider import dial, frames
from aw_ui.widgets.slider.frames import Scene

PATHS = "Coupled paths"

_CURVE_POINTS = 9
"""Enough for a smooth curve, and about as many as `linear_shifts` gives."""
_PREVIEW_WORK = 2**20
"""Steps of one path of one model that a chart's preview may take: a few milliseconds' worth."""
_PREVIEW_PATHS = 256
"""A preview's paths are a multiple of this, so that nearby frames have the same ones."""
_PREPARED_WORK = 2**22
"""The most steps × paths that are computed on a guess, since frames wait meanwhile."""


def quick(scenario: Scenario) -> Settings:
    """The settings of the page's quick values."""
    return quick_settings(scenario.mu, scenario.nu, scenario.settings)


def problem(scenario: Scenario) -> tuple[SDE, SDE, Settings]:
    """The arguments that give the headline's quick value."""
    return scenario.mu, scenario.nu, quick(scenario)


def follow_sliders(scenario: Scenario) -> None:
    """Make the charts and the headline follow every slider on the page."""
    main = ("shift", "main") if scenario.compare == "perturb" else ()
    painters = {key: of_perturbation if key in main else of_model for key in dial.on_page()}
    frames.offer(painters, prepare if scenario.steps * scenario.paths <= _PREPARED_WORK else None)


def prepare(scenario: Scenario) -> None:
    """Compute what the page will ask the cache for."""
    comparison = cached.quietly(compare, *problem(scenario))
    curves(scenario, quick(scenario), cached.quietly)
    cached.quietly(step_warning, *problem(scenario), comparison.estimate)


def shifts(scenario: Scenario, name: str) -> tuple[float, ...]:
    """Where a parameter's curve is computed: across its slider, wherever that stands."""
    low, high = scenario.reach if name == scenario.vary else scenario.reference.reach(name)
    if scenario.axes == "linear":
        return linear_shifts(min(low, 0.0), max(high, 0.0))
    return log_shifts(low if high <= 0 or (scenario.shift < 0 and low < 0) else high)


def across(scenario: Scenario) -> tuple[float, ...]:
    """Shifts across the perturbation's slider, and the present one."""
    low, high = scenario.reach
    return tuple(sorted({*linear_shifts(min(low, 0.0), max(high, 0.0)), scenario.shift}))


def swept(scenario: Scenario) -> Sequence[str]:
    """The parameters that get a curve."""
    if scenario.compare == "other":
        return [scenario.vary_other]
    return scenario.reference.names() if scenario.curves == "all" else [scenario.vary]


def curves(scenario: Scenario, settings: Settings, run: Callable[..., Curve]) -> list[Curve]:
    """The curves, computed through one of the functions of `cached`."""
    if scenario.compare == "other":
        slider = scenario.other.slider(scenario.vary_other)
        values = tuple(np.linspace(slider.low, slider.high, _CURVE_POINTS).tolist())
        return [
            run(curve_of_other, scenario.mu, scenario.nu, scenario.vary_other, values, settings)
        ]
    return [run(curve, scenario.mu, n, shifts(scenario, n), settings) for n in swept(scenario)]


def figure(scenario: Scenario, found: Sequence[Curve], estimate: Estimate) -> Figure:
    """The curves, with the present estimate as a point."""
    if scenario.compare == "other":
        title = f"{label(scenario.vary_other)} of the other model"
        point = scenario.other.value(scenario.vary_other), estimate
        return distance_curves(found, point, title, cost=scenario.quantity == "cost")
    log = scenario.axes == "log" and any_positive(found)
    subject = label(scenario.vary) if len(found) == 1 else "one parameter"
    title = f"{'Size of the change' if log else 'Change'} in {subject}"
    point = scenario.shift, estimate
    return distance_curves(found, point, title, cost=scenario.quantity == "cost", log=log)


def any_positive(found: Sequence[Curve]) -> bool:
    return any(shift and point.cost for one in found for shift, point in one.points)


def of_perturbation(scenario: Scenario) -> Scene:
    """The curve stays as it is, and the point rides along it."""
    return _scene(scenario, quick(scenario))


def of_model(scenario: Scenario) -> Scene:
    """The whole curve moves, so it is computed from fewer paths."""
    return _scene(scenario, _affordable(scenario, (_CURVE_POINTS + 1) * len(swept(scenario))))


def in_tab(scenario: Scenario, comparison: Comparison) -> dict[str, Figure]:
    """The charts of the open tab."""
    tab = pages.EXPLORE.open_tab(scenario)
    if tab is pages.GAP:
        return {"The gap": figures.gaps(comparison)}
    if tab is pages.COST_OVER_TIME:
        return {"Cost over time": figures.running_cost(comparison)}
    if tab is pages.COEFFICIENTS:
        both = [coefficients(m, comparison.visited, scenario.T) for m in (scenario.mu, scenario.nu)]
        return {f"The two {r}s": figures.coefficient_pair(both, r) for r in ("drift", "diffusion")}
    return {}


def _scene(scenario: Scenario, for_curve: Settings) -> Scene:
    comparison = compare(scenario.mu, scenario.nu, _affordable(scenario, 2))
    estimate, found = comparison.estimate, curves(scenario, for_curve, cached.quietly)
    charts = {
        CURVE: figure(scenario, found, estimate),
        PATHS: coupled_paths(comparison),
    }
    numbers = {"distance": estimate.distance}
    if comparison.spread:
        numbers["spread"] = 100 * estimate.distance / comparison.spread
    warning = "" if estimate.optimal else "Here the value is only an upper bound on the distance."
    return Scene(charts | in_tab(scenario, comparison), numbers, warning)


def _affordable(scenario: Scenario, models: int) -> Settings:
    settings = quick(scenario)
    steps = make_plan([scenario.mu], settings.T, settings.steps, settings.scheme).steps
    batches = max(1, _PREVIEW_WORK // (_PREVIEW_PATHS * steps * models))
    return replace(settings, paths=min(settings.paths, batches * _PREVIEW_PATHS))
