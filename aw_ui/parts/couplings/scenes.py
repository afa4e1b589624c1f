"""The charts of Couplings that move with a slider."""

from aw_core.experiments.couplings.correlation import correlated_paths, cost_by_correlation
from aw_core.plots import couplings as plots
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached
from aw_ui.widgets.slider.frames import Scene

COSTS, PATHS = "Cost against correlation", "Paths at the chosen correlation"


def correlated(scenario: Scenario) -> Scene:
    """The cost against ρ, and paths at the chosen ρ."""
    mu, nu, rho, settings = scenario.mu, scenario.nu, scenario.rho, scenario.settings
    costs = cached.quietly(cost_by_correlation, mu, nu, settings)
    paths = cached.quietly(correlated_paths, mu, nu, rho, settings)
    return Scene(
        {COSTS: plots.cost_by_correlation(costs, rho), PATHS: plots.correlated_paths(*paths)}
    )
