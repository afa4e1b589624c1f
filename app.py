"""Explore: how far is the perturbed model from the reference?"""

import streamlit as st

from aw_core.experiments.explore.coefficients import coefficients
from aw_core.experiments.explore.comparison import compare, compare_along
from aw_core.experiments.explore.curves import linear_shifts
from aw_core.plots import explore as plots
from aw_ui.parts.explore import accuracy, results, sweeps
from aw_ui.parts.explore.snippet import python_lines
from aw_ui.widgets import cached, controls, layout
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import refusals

scenario = layout.start_page(
    "Explore",
    "How far is the perturbed model from the reference?",
    "Drive both with one Brownian motion, and average the gap between their paths. That is the "
    "adapted Wasserstein distance, AW.",
)


def in_motion() -> None:
    if scenario.compare == "perturb":
        name, shifts = scenario.vary, linear_shifts(*scenario.reference.reach(scenario.vary), 20)
        along = cached.run(compare_along, scenario.mu, name, shifts, scenario.settings)
        figure = plots.paths_along_shift(along | {scenario.shift: comparison}, name, scenario.shift)
    else:
        figure = plots.paths_along_time(comparison)
    chart(figure, "Paths in motion", "Drag the slider under the chart. The noise stays the same.")


def cost_over_time() -> None:
    chart(
        plots.running_cost(comparison),
        "Cost over time",
        "The mean of the gap's p-th power, added up over time. At T it reaches $AW_p^p$.",
    )


def drift_and_diffusion() -> None:
    both = [coefficients(m, comparison.visited, scenario.T) for m in (scenario.mu, scenario.nu)]
    for column, role in zip(st.columns(2), ("drift", "diffusion"), strict=True):
        with column:
            chart(plots.coefficient_pair(both, role), f"The two {role}s", f"The {role}s at t = 0.")


with refusals():
    comparison = cached.run(compare, scenario.mu, scenario.nu, scenario.settings)
    estimate = accuracy.best_estimate(scenario, comparison.estimate)
    results.headline(scenario, estimate)

    perturbed = scenario.compare == "perturb"
    columns = st.columns(2 if perturbed else 1, gap="medium")
    if perturbed:
        with columns[0]:
            sweeps.distance_curve(scenario, comparison.estimate)
    with columns[-1]:
        chart(
            plots.coupled_paths(comparison),
            "Coupled paths",
            "Each :blue[reference] path shares its noise with a :orange[perturbed] one, and the "
            "distance averages their gap. The bands hold 80% of the paths.",
        )

    with st.container(horizontal=True, vertical_alignment="center"):
        if perturbed:
            sweeps.curve_options()
        accuracy.control(scenario, estimate)

    controls.tabs(
        {
            "Verdict": lambda: results.verdicts(scenario, comparison.estimate),
            "Paths in motion": in_motion,
            "Accuracy": lambda: accuracy.levels(estimate),
            "Cost over time": cost_over_time,
            "Drift and diffusion": drift_and_diffusion,
            "Python": lambda: st.code(python_lines(scenario, refined=bool(estimate.levels))),
        }
    )

layout.mathematics("explore")
