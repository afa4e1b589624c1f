"""The controls of the stopping problem, and the line on how tight Theorem 8.1 is."""

from dataclasses import replace

import streamlit as st

from aw_core.experiments.explore.comparison import compare
from aw_core.experiments.model_uncertainty.decisions import Decisions, bound_constant
from aw_core.stopping.rewards import PRESETS, lipschitz_constant, reward
from aw_ui.settings import state
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.messages import with_error

_ROUGH = 0.05
"""An error above this share of the value is pointed out."""


def problem_controls(scenario: Scenario, level: float) -> None:
    """Choose a preset, or type a reward."""

    def title(key: str) -> str:
        constant = lipschitz_constant(reward(PRESETS[key].payoff))
        return PRESETS[key].title + ("" if constant is None else f", Lip {constant:g}")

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
        controls.number("level", "Level K", placeholder=f"Mean: {level:g}")


def tightness(scenario: Scenario, pair: Decisions) -> None:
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
    text += f"With Lip(f) ≤ {pair.lipschitz:.3g}, $AW_1$ bounds their gap by **{bound:.3g}**."
    if bound:
        text += f" The gap is {gap:.3g}, which is **{gap / bound:.0%}** of it."
    if gap > bound:
        text += " Both are estimates, so where the bound is attained the gap can come out above it."
    st.markdown(text)
