"""Couplings: why is one shared noise the best coupling?"""

import streamlit as st

from aw_core.experiments.couplings.chains import refinement
from aw_core.experiments.couplings.correlation import cost_by_correlation
from aw_core.experiments.explore.comparison import compare
from aw_core.plots import couplings as plots
from aw_ui.parts.couplings import scenes
from aw_ui.widgets import cached, controls, layout
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import table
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
    figures = scenes.correlated(scenario).charts
    left, right = st.columns(2, gap="medium")
    with left:
        chart(
            figures[scenes.COSTS],
            scenes.COSTS,
            f"The :green[cost] is {costs.costs[-1]:.3g} at ρ = 1. No "
            "coupling, even one that sees the future, goes under the :violet[bound] of "
            f"{costs.floor:.3g}.",
        )
    with right:
        chart(
            figures[scenes.PATHS],
            scenes.PATHS,
            "Two pairs of :blue[reference] and :orange[perturbed] paths. Try ρ = 0 for independent "
            "noises, and ρ = −1 for mirrored ones.",
        )
    frames.offer({"rho": scenes.correlated})


def independent_check() -> None:
    controls.slider("finest", "States of the finest chain")
    simulated = cached.run(compare, scenario.mu, scenario.nu, scenario.settings).estimate
    checks = cached.run(
        refinement, scenario.mu, scenario.nu, scenario.p, scenario.T, scenario.finest
    )
    chart(
        plots.chain_checks(checks, simulated),
        "Exact optimum between chains",
        "Each model becomes a Markov chain, and a general solver finds the :green[best of all "
        "bicausal couplings]. If the theorem is right, :violet[pairing low with low] does as well, "
        "and both near the simulated value. Try more states.",
    )
    table(
        [
            {
                "States × steps": f"{check.states} × {check.steps}",
                "Exact optimum": f"{check.optimum:.5g}",
                "Knothe–Rosenblatt": f"{check.knothe_rosenblatt:.5g}",
                "Optimum less simulated": f"{check.optimum - simulated.cost:+.2g}",
                "Both chains monotone": "yes" if check.monotone else "no",
            }
            for check in checks
        ]
    )
    st.caption(
        "The gaps are shown as they are. A coarse chain need not be monotone, and a perturbation "
        "smaller than the spacing of the states is not resolved: rounding then adds to its cost."
    )


controls.tabs({"Correlated noise": correlated_noise, "An independent check": independent_check})

layout.mathematics("couplings")
