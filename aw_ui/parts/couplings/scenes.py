"""The charts of Couplings that move with a slider."""

from aw_core.distance.settings import Settings
from aw_core.experiments.couplings.correlation import correlated_paths, cost_by_correlation
from aw_core.experiments.couplings.extremes import CostText, value_range
from aw_core.experiments.couplings.steering import Steered, steered
from aw_core.models.sde import SDE
from aw_core.plots import couplings as plots
from aw_core.progress import Progress
from aw_ui.settings.costs import MOMENTS
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached
from aw_ui.widgets.slider.frames import Scene

COSTS, PATHS = "Cost against correlation", "Paths at the chosen correlation"
MAP, STEERED = "Map of the best correlation", "Paths that follow the map"


def correlated(scenario: Scenario) -> Scene:
    """The cost against ρ, and paths at the chosen ρ."""
    mu, nu, rho, settings = scenario.mu, scenario.nu, scenario.rho, scenario.settings
    costs = cached.quietly(cost_by_correlation, mu, nu, settings)
    paths = cached.quietly(correlated_paths, mu, nu, rho, settings)
    return Scene(
        {COSTS: plots.cost_by_correlation(costs, rho), PATHS: plots.correlated_paths(*paths)}
    )


def best_coupling(scenario: Scenario) -> Scene:
    """The map of the best correlation at the chosen time, and paths that follow it."""
    problem = scenario.mu, scenario.nu, scenario.cost_formulas, scenario.settings
    found = cached.quietly(_steered, *problem, scenario.goal)
    t = scenario.T * scenario.moment / MOMENTS
    return Scene({MAP: plots.correlation_map(found, t), STEERED: plots.steered_paths(found, t)})


def _steered(
    mu: SDE, nu: SDE, cost: CostText, settings: Settings, goal: str, progress: Progress
) -> Steered:
    found = cached.quietly(value_range, mu, nu, cost, settings)
    return steered(mu, nu, found.least if goal == "min" else found.largest, settings, progress)
