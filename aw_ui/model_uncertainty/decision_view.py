"""The tab of Model uncertainty that bounds what a wrong model costs a stopping decision."""

from dataclasses import replace

import streamlit as st

from aw_core.distance.comparison import compare
from aw_core.errors import AWError
from aw_core.formats import digits, in_full, percent, short, with_error
from aw_core.pde.stopping.regions import Decisions
from aw_core.pde.stopping.rewards import PRESETS, lipschitz_constant, reward
from aw_core.plots.stopping import stopping_regions
from aw_ui.explore import scenes
from aw_ui.model_uncertainty import figures
from aw_ui.model_uncertainty.decisions import (
    Band,
    Problem,
    band_from_data,
    bound_constant,
    decisions,
    typical_level,
    value_curve,
)
from aw_ui.settings import state
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import sentence

_ROUGH = 0.05
"""An error above this share of the value is pointed out."""
_BAND_PARTS = 20
"""The ends of a band get the digits that tell this many parts of it apart."""


def show(scenario: Scenario) -> None:
    level = (
        scenario.level
        if scenario.level is not None
        else cached.run(typical_level, scenario.mu, scenario.T)
    )
    _problem_controls(scenario, level)
    problem = Problem(scenario.payoff, scenario.sense, level, scenario.T)
    pair = cached.run(decisions, scenario.mu, scenario.nu, problem)

    _tightness(scenario, pair)
    band = _data_band(scenario, problem)
    perturbed = scenario.compare == "perturb"
    columns = st.columns(2 if perturbed else 1, gap="medium")
    if perturbed:
        shifts = scenes.across(scenario)
        curve = cached.run(
            value_curve, scenario.mu, scenario.vary, shifts, problem, scenario.settings
        )
        caption = f"You collect X − K with K = {in_full(level)}, and may stop at any time. "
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
        so_far = short(pair.accrued[scenario.cut])
        caption = f"Where each model says stop, with a = {so_far} so far."
        chart(stopping_regions(pair, scenario.cut), "Stopping regions", caption)
        controls.positions("cut", "Collected so far, a", pair.accrued)


def _data_band(scenario: Scenario, problem: Problem) -> Band | None:
    """Say the band in words, and return it for the chart. None if there is no fit or no bound."""
    if (region := scenario.region) is None:
        return None
    try:
        band = cached.run(band_from_data, region, problem)
    except AWError as error:
        st.markdown(f":violet[**No band from the data.**] {sentence(error)}")
        return None
    low, high = (digits(end, (band.high - band.low) / _BAND_PARTS) for end in (band.low, band.high))
    moved = "" if region.model == scenario.mu else " It is centred on the fit, not on the sliders."
    st.markdown(
        f"The fit's radius in $AW_1$ is {short(band.radius)}, so the true value lies "
        f":violet[**from {low} to {high}**], with 95% confidence if the family is right.{moved}"
    )
    return band


def _problem_controls(scenario: Scenario, level: float) -> None:
    """Choose a preset, or type a reward."""

    def title(key: str) -> str:
        constant = lipschitz_constant(reward(PRESETS[key].payoff))
        return PRESETS[key].title + ("" if constant is None else f", Lip {in_full(constant)}")

    def accept(key: str) -> None:
        if key in PRESETS:
            state.update(payoff=PRESETS[key].payoff, sense=PRESETS[key].sense)

    chosen = (
        key for key, preset in PRESETS.items() if preset[1:] == (scenario.payoff, scenario.sense)
    )
    columns = st.columns([3, 1.6, 1.3, 1.5], vertical_alignment="bottom")
    with columns[0]:
        binding = controls.bound("problem", next(chosen, None), accept)
        st.selectbox(
            "Problem",
            list(PRESETS),
            index=None,
            format_func=title,
            placeholder="Your own",
            **binding,
        )
    with columns[1]:
        controls.text(
            "payoff", "Reward f(a)", help="A formula in a, the integral of X − K up to the stop."
        )
    with columns[2]:
        controls.segments("sense", "Aim")
    with columns[3]:
        controls.number("level", "Level K", placeholder=f"Mean: {in_full(level)}")


def _tightness(scenario: Scenario, pair: Decisions) -> None:
    """Both values, and how much of the bound their difference uses."""
    ours, theirs = map(with_error, pair.values, pair.errors)
    gap = abs(pair.values[1] - pair.values[0])
    text = (
        f"The value is :blue[**{ours}**] for the reference and :orange[**{theirs}**] for the "
        "perturbed model. "
    )
    if (pair.errors > _ROUGH * abs(pair.values)).any():
        text += (
            "The grid is coarse for this problem, so mind the ±. In Python, `optimal_stopping` "
            "takes a higher `resolution`. "
        )
    if pair.lipschitz is None:
        st.markdown(
            text + "This reward is not shown to be Lipschitz, so Theorem 8.1 gives no bound."
        )
        return
    first_order = cached.run(compare, scenario.mu, scenario.nu, replace(scenario.settings, p=1.0))
    bound = bound_constant(pair.lipschitz, 1.0, scenario.T) * first_order.estimate.distance
    text += f"With Lip(f) ≤ {short(pair.lipschitz)}, $AW_1$ bounds their gap by **{short(bound)}**."
    if bound:
        text += f" The gap is {short(gap)}, which is **{percent(gap / bound, 0)}** of it."
    if gap > bound:
        text += " Both are estimates, so where the bound is attained the gap can come out above it."
    st.markdown(text)
