"""Model uncertainty: which parameters matter, and how wrong can my decision be?"""

import streamlit as st

from aw_ui.explore import scenes
from aw_ui.model_uncertainty import figures, view
from aw_ui.model_uncertainty.decisions import Problem, decisions, typical_level, value_curve
from aw_ui.widgets import cached, controls, layout
from aw_ui.widgets.charts import chart

scenario = layout.start_page(
    "Model uncertainty",
    "Which parameters matter, and how wrong can my decision be?",
    "No model is exactly right. The distance puts all its errors on one scale, and bounds what "
    "they can cost.",
)


def how_wrong() -> None:
    level = (
        scenario.level
        if scenario.level is not None
        else cached.run(typical_level, scenario.mu, scenario.T)
    )
    view.problem_controls(scenario, level)
    problem = Problem(scenario.payoff, scenario.sense, level, scenario.T)
    pair = cached.run(decisions, scenario.mu, scenario.nu, problem)

    view.tightness(scenario, pair)
    band = view.data_band(scenario, problem)
    perturbed = scenario.compare == "perturb"
    columns = st.columns(2 if perturbed else 1, gap="medium")
    if perturbed:
        shifts = scenes.across(scenario)
        curve = cached.run(
            value_curve, scenario.mu, scenario.vary, shifts, problem, scenario.settings
        )
        caption = f"You collect X − K with K = {level:g}, and may stop at any time. "
        caption += "The :green[best value] moves with the model"
        if pair.lipschitz is not None:
            caption += ", but stays in the band that the distance allows"
        with columns[0]:
            chart(
                figures.value_in_band(curve, pair, scenario.shift, scenario.T, band),
                "Stopping value against the perturbation",
                caption + ". Try the Asian-style option.",
            )
    with columns[-1]:
        caption = f"Where each model says stop, with a = {pair.accrued[scenario.cut]:.3g} so far."
        chart(figures.stopping_regions(pair, scenario.cut), "Stopping regions", caption)
        controls.positions("cut", "Collected so far, a", pair.accrued)


controls.tabs(
    {
        "Which parameters matter": lambda: view.ranking_tab(scenario),
        "A map of nearby models": lambda: view.map_tab(scenario),
        "How wrong a decision can be": how_wrong,
    }
)

layout.mathematics("model_uncertainty")
