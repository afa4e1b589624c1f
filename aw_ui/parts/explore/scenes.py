"""Explore's charts and numbers as they move with a slider."""

from dataclasses import replace

from aw_core.distance.settings import Settings
from aw_core.experiments.explore.coefficients import coefficients
from aw_core.experiments.explore.comparison import Comparison, compare
from aw_core.plots import explore as plots
from aw_core.plots.style import Figure
from aw_core.simulation.planning import plan
from aw_ui.parts.explore import sweeps
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached
from aw_ui.widgets.sidebar import CURVE
from aw_ui.widgets.slider.frames import Scene

PATHS = "Coupled paths"
GAP_TAB, COST_TAB, COEFFICIENTS_TAB = 1, 3, 4

_WORK = 2**20
"""Steps of one path of one model that a chart's preview may take."""


def of_perturbation(scenario: Scenario) -> Scene:
    """The curve stays as it is, and the point rides along it."""
    return _scene(scenario, scenario.settings)


def of_model(scenario: Scenario) -> Scene:
    """The whole curve moves, so it is computed from fewer paths."""
    return _scene(scenario, _affordable(scenario, 10 * len(sweeps.swept(scenario))))


def in_tab(scenario: Scenario, comparison: Comparison) -> dict[str, Figure]:
    """The charts of the open tab."""
    if scenario.tab == GAP_TAB:
        return {"The gap": plots.gaps(comparison)}
    if scenario.tab == COST_TAB:
        return {"Cost over time": plots.running_cost(comparison)}
    if scenario.tab == COEFFICIENTS_TAB:
        both = [coefficients(m, comparison.visited, scenario.T) for m in (scenario.mu, scenario.nu)]
        return {f"The two {r}s": plots.coefficient_pair(both, r) for r in ("drift", "diffusion")}
    return {}


def _scene(scenario: Scenario, for_curve: Settings) -> Scene:
    comparison = compare(scenario.mu, scenario.nu, _affordable(scenario, 2))
    estimate, curves = comparison.estimate, sweeps.curves(scenario, for_curve, cached.quietly)
    charts = {
        CURVE: sweeps.figure(scenario, curves, estimate),
        PATHS: plots.coupled_paths(comparison),
    }
    numbers = {"distance": estimate.distance}
    if comparison.spread:
        numbers["spread"] = 100 * estimate.distance / comparison.spread
    return Scene(charts | in_tab(scenario, comparison), numbers)


def _affordable(scenario: Scenario, models: int) -> Settings:
    settings = scenario.settings
    steps = plan([scenario.mu], settings.T, settings.steps, settings.scheme).steps
    return replace(
        settings, paths=min(settings.paths, 256 * max(1, _WORK // (256 * steps * models)))
    )
