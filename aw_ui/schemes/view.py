"""The tabs of Schemes."""

import math

import streamlit as st

from aw_core.formats import fixed, short
from aw_ui.schemes import figures, monotonicity
from aw_ui.schemes.convergence import PATHS, REFERENCE_STEPS, blow_up, strong_errors
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import notes, refusals
from aw_ui.widgets.slider import frames
from aw_ui.widgets.slider.dial import Dial, draw
from aw_ui.widgets.slider.frames import Scene

_FINEST_GRID = 40
"""Euler on −X³ blows up once x₀² is well over twice the steps, so the furthest start defeats this
grid. A link may hold a finer one."""
_STOPPED, _CROSSING = "Truncated Brownian motion", "Crossing distribution functions"
_MAP, _HOLDER_MAP = "One-step map", "One-step map of a Hölder diffusion"
_DRIFTS = {
    "Blow-up with the cubic drift": ("-x^3", "−X³"),
    "Blow-up with the exponential drift": ("-sinh(x)", "−sinh(X)"),
}


def convergence(scenario: Scenario) -> None:
    figure = st.container()
    controls.several("rivals", "Schemes to compare")
    result = cached.run(strong_errors, scenario.mu, scenario.rivals, scenario.settings)
    with figure:
        if result.curves:
            chart(
                figures.strong_errors(result),
                "Strong error against step size",
                "How far each scheme's path is from the true one, for the :blue[reference model]. "
                f"The truth's stand-in is {result.reference_scheme} on {REFERENCE_STEPS:,} steps "
                f"of the same {PATHS} noises. Steeper is better. Try Milstein on CIR, "
                "or the bridge on a jump.",
            )
        else:
            st.info("There is no error to draw. Choose other schemes, or another model.")
    notes(result.notes)


def _with_steps(scenario: Scenario, steps: float) -> Scenario:
    return scenario.changed(few_steps=round(steps))


def blowing_up(scenario: Scenario) -> None:
    left, right = st.columns(2, gap="medium")
    with left:
        controls.slider("far_start", "Start, x₀")
    with right:
        steps, kind = scenario.few_steps, KINDS["few_steps"]
        most = max(_FINEST_GRID, steps)
        draw(Dial("few_steps", "Time steps", steps, kind.low, most, kind.step, _with_steps))
    for column, (name, (drift, shown)) in zip(
        st.columns(2, gap="medium"), _DRIFTS.items(), strict=True
    ):
        result = cached.run(blow_up, drift, scenario.far_start, scenario.few_steps, scenario.seed)
        with column:
            chart(
                figures.blow_up(result),
                name,
                f"dX = {shown} dt + dW. :violet[Euler] loses {result.lost} of "
                f"{len(result.explicit)} paths; the :green[implicit scheme] loses none.",
                live=True,
            )
    st.markdown(
        "From far out, an explicit step overshoots zero and lands further out still. Try more "
        "steps, then a further start: every grid has a start that defeats it."
    )
    frames.offer(dict.fromkeys(("far_start", "few_steps"), _blow_ups))


def _blow_ups(scenario: Scenario) -> Scene:
    settings = scenario.far_start, scenario.few_steps, scenario.seed
    return Scene(
        {
            name: figures.blow_up(cached.quietly(blow_up, drift, *settings))
            for name, (drift, _) in _DRIFTS.items()
        }
    )


def _order(scenario: Scenario) -> Scene:
    h = 1 / int(scenario.step)
    model = monotonicity.LIPSCHITZ if scenario.stepped == "example" else scenario.mu
    paths = cached.quietly(monotonicity.stopped_paths, h, scenario.seed)
    steps = (cached.quietly(monotonicity.one_step, m, h) for m in (model, monotonicity.HOLDER))
    drawn = (
        figures.stopped_paths(paths),
        *map(figures.one_step, steps),
        figures.crossing(monotonicity.crossing(h)),
    )
    return Scene(dict(zip((_STOPPED, _MAP, _HOLDER_MAP, _CROSSING), drawn, strict=True)))


def keeping_order(scenario: Scenario) -> None:
    left, right = st.columns(2, gap="medium", vertical_alignment="bottom")
    with left:
        controls.notches("step", "Step size, h")
    with right:
        controls.segments("stepped", "Model for the one-step map")
    h = 1 / int(scenario.step)

    left, right = st.columns(2, gap="medium")
    with left:
        paths = cached.run(monotonicity.stopped_paths, h, scenario.seed)
        caption = (
            f"Within a step, the noise is :violet[stopped] at ±A = {short(paths.level)}. That "
            f"happens with probability {short(paths.chance, 2)}."
        )
        chart(figures.stopped_paths(paths), _STOPPED, caption, live=True)
    with right, refusals():
        example = scenario.stepped == "example"
        step = cached.run(
            monotonicity.one_step, monotonicity.LIPSCHITZ if example else scenario.mu, h
        )
        margin = "σ is not Lipschitz"
        if math.isfinite(step.margin):
            margin = f"Lip(σ̃)·A = {fixed(step.margin, 2)}"
        outcome = "All three maps increase" if step.increasing else "A map folds: try a smaller h"
        caption = "For dX = −X³ dt + (1 + 1.2|X|) dW. " if example else ""
        caption += f"Lemma 4.21 needs Lip(σ̃)·A < 1, and here {margin}. {outcome}."
        chart(figures.one_step(step), _MAP, caption, live=True)

    left, right = st.columns(2, gap="medium")
    with left:
        caption = "With σ = 1 + √|x|, which is only Hölder, a map folds at every step size."
        step = cached.run(monotonicity.one_step, monotonicity.HOLDER, h)
        chart(figures.one_step(step), _HOLDER_MAP, caption, live=True)
    with right:
        caption = (
            "So the laws of the next state cross: the higher start can end lower (Proposition 5.9)."
        )
        chart(figures.crossing(monotonicity.crossing(h)), _CROSSING, caption, live=True)
    frames.offer({"step": _order})
