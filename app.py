"""Explore: how far is the perturbed model from the reference?"""

from functools import partial

import streamlit as st

from aw_core.distance.comparison import compare
from aw_ui.explore import scenes, view
from aw_ui.settings import pages
from aw_ui.widgets import cached, layout
from aw_ui.widgets.messages import refusals

scenario = layout.start_page(
    pages.EXPLORE,
    "How far is the perturbed model from the reference?",
    "Drive both with one Brownian motion, and average the gap between their paths. That is the "
    "adapted Wasserstein distance, AW.",
)

with refusals():
    comparison = cached.run(compare, *scenes.problem(scenario))
    estimate = view.best_estimate(scenario, comparison.estimate)
    view.headline(scenario, estimate, comparison.spread)
    # The check of the step takes a moment, so the charts under it are sent first.
    refine = st.container(horizontal=True, vertical_alignment="center", key="refine")
    view.main_charts(scenario, comparison)
    scenes.follow_sliders(scenario)
    with refine:
        view.refinement(scenario, estimate)
    view.curve_options(scenario)

    layout.tabs(
        {
            pages.VERDICT: partial(view.verdicts, estimate=estimate),
            pages.GAP: partial(view.charts_of_tab, comparison=comparison),
            pages.ACCURACY: partial(view.accuracy, estimate=estimate),
            pages.COST_OVER_TIME: partial(view.charts_of_tab, comparison=comparison),
            pages.COEFFICIENTS: partial(view.charts_of_tab, comparison=comparison),
            pages.PYTHON: partial(view.python, estimate=estimate),
        }
    )

layout.mathematics()
