"""Couplings: why is one shared noise the best coupling?"""

import streamlit as st

from aw_ui.couplings import view
from aw_ui.couplings.numbers import cost_by_correlation
from aw_ui.widgets import cached, controls, layout
from aw_ui.widgets.charts import chart
from aw_ui.widgets.slider import frames

scenario = layout.start_page(
    "Couplings",
    "Why is one shared noise the best coupling?",
    "A coupling runs two models side by side, each true to its own law. Its cost is their mean "
    "gap, and AW takes the cheapest.",
)


def correlated_noise() -> None:
    controls.slider("rho", "Correlation of the two noises, ρ")
    costs = cached.run(cost_by_correlation, scenario.mu, scenario.nu, scenario.settings)
    figures = view.correlated(scenario).charts
    left, right = st.columns(2, gap="medium")
    with left:
        chart(
            figures[view.COSTS],
            view.COSTS,
            f"The :green[cost] is {costs.costs[-1]:.3g} at ρ = 1. No "
            "coupling, even one that sees the future, goes under the :violet[bound] of "
            f"{costs.floor:.3g}.",
        )
    with right:
        chart(
            figures[view.PATHS],
            view.PATHS,
            "Two pairs of :blue[reference] and :orange[perturbed] paths. Try ρ = 0 for independent "
            "noises, and ρ = −1 for mirrored ones.",
        )
    frames.offer({"rho": view.correlated})


controls.tabs(
    {
        "Correlated noise": correlated_noise,
        "An independent check": view.independent_check,
        "Any cost": view.any_cost,
    }
)

layout.mathematics("couplings")
