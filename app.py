"""Explore: how far is the perturbed model from the reference?"""

from dataclasses import replace

import streamlit as st

from aw_ui.explore import figures as plots
from aw_ui.explore import scenes, view
from aw_ui.explore import scenes as sweeps
from aw_ui.explore.numbers import compare
from aw_ui.explore.view import python_lines
from aw_ui.widgets import cached, controls, layout, sidebar
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import refusals
from aw_ui.widgets.slider import dial, frames

scenario = layout.start_page(
    "Explore",
    "How far is the perturbed model from the reference?",
    "Drive both with one Brownian motion, and average the gap between their paths. That is the "
    "adapted Wasserstein distance, AW.",
)


def charts_of_tab(*captions: str) -> None:
    figures = scenes.in_tab(scenario, comparison)
    for column, name, caption in zip(st.columns(len(figures)), figures, captions, strict=True):
        with column:
            chart(figures[name], name, caption)


with refusals():
    comparison = cached.run(compare, scenario.mu, scenario.nu, scenario.settings)
    estimate = view.best_estimate(scenario, comparison.estimate)
    view.headline(scenario, estimate, comparison.spread)
    # The check of the step takes a moment, so the charts under it are sent first.
    refine = st.container(horizontal=True, vertical_alignment="center", key="refine")

    # On a phone the sidebar would hide the charts, so the main slider stands above them too.
    with st.container(key="on_phone"):
        dial.draw(replace(sidebar.main_dial(scenario), key="main", chart=""))
    left, right = st.columns(2, gap="medium")
    with left:
        sweeps.distance_curve(scenario, comparison.estimate)
    with right:
        chart(
            plots.coupled_paths(comparison),
            scenes.PATHS,
            "A :blue[reference] and a :orange[perturbed] path on one noise. The distance averages "
            "the :green[gap] over many such pairs. Dots enclose 80% of the paths.",
        )
    main = ("shift", "main") if scenario.compare == "perturb" else ()
    frames.offer(
        {key: scenes.of_perturbation if key in main else scenes.of_model for key in dial.on_page()}
    )

    with refine:
        view.control(scenario, estimate)
    sweeps.curve_options(scenario)
    controls.tabs(
        {
            "Verdict": lambda: view.verdicts(scenario, estimate),
            "The gap": lambda: charts_of_tab(
                "The shaded area is what the pair above costs. The area under the :violet[mean of "
                "all pairs] is $AW_p^p$."
            ),
            "Accuracy": lambda: view.levels(estimate),
            "Cost over time": lambda: charts_of_tab(
                "The mean of the gap's p-th power, added up over time. At T it reaches $AW_p^p$."
            ),
            "Drift and diffusion": lambda: charts_of_tab(
                "The drifts at t = 0.", "The diffusions at t = 0."
            ),
            "Python": lambda: st.code(python_lines(scenario, refined=bool(estimate.levels))),
        }
    )

layout.mathematics("explore")
