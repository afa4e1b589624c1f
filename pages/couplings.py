"""Couplings: why is one shared noise the best coupling?"""

from aw_core.formats import short
from aw_ui.couplings import view
from aw_ui.couplings.numbers import cost_by_correlation
from aw_ui.settings import pages
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls, layout
from aw_ui.widgets.charts import side_by_side
from aw_ui.widgets.slider import frames

layout.start_page(
    pages.COUPLINGS,
    "Why is one shared noise the best coupling?",
    "A coupling runs two models side by side, each true to its own law. Its cost is their mean "
    "gap, and AW takes the cheapest.",
)


def correlated_noise(scenario: Scenario) -> None:
    controls.slider("rho", "Correlation of the two noises, ρ")
    costs = cached.run(cost_by_correlation, scenario.mu, scenario.nu, scenario.settings)
    captions = (
        f"The :green[cost] is {short(costs.costs[-1])} at ρ = 1. No coupling, even one that sees "
        f"the future, goes under the :violet[bound] of {short(costs.floor)}.",
        "Two pairs of :blue[reference] and :orange[perturbed] paths. Try ρ = 0 for independent "
        "noises, and ρ = −1 for mirrored ones.",
    )
    side_by_side(view.correlated(scenario).charts, captions, live=True)
    frames.offer({"rho": view.correlated})


layout.tabs(
    {
        pages.CORRELATED_NOISE: correlated_noise,
        pages.INDEPENDENT_CHECK: view.independent_check,
        pages.ANY_COST: view.any_cost,
    }
)

layout.mathematics()
