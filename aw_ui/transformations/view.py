"""The tabs of Transformations."""

import streamlit as st

from aw_core.analysis.intervals import Interval
from aw_core.analysis.verdict import verdict
from aw_core.formats import short
from aw_core.plots.transformation import before_and_after, bump_panels
from aw_core.simulation.transformation import widest_radius
from aw_core.simulation.transformed import Transformed, single_bump, transformed
from aw_ui.settings.scenario import Scenario
from aw_ui.transformations import figures
from aw_ui.transformations.numbers import zvonkin_map
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart, panels, side_by_side
from aw_ui.widgets.messages import literal
from aw_ui.widgets.slider import frames
from aw_ui.widgets.slider.frames import Scene

_LEAST_WINDOW, _MARGIN = 1.25, 1.1
"""G is drawn this far to each side, so that the axis holds still for the usual constants, or else
as far as this multiple of c₀ beyond the jump."""


def _with_jump(scenario: Scenario) -> Transformed | None:
    if verdict(scenario.mu, scenario.T).jumps:
        return cached.run(transformed, scenario.mu, scenario.T, scenario.seed)
    controls.offer(
        "jump", "No jump was found in the reference model's drift, so G has nothing to close."
    )
    shape_of_g(scenario)
    return None


def closing_the_jump(scenario: Scenario) -> None:
    if not (result := _with_jump(scenario)):
        return
    controls.slider("share", "Share of G applied")
    captions = (
        "G bends space near the jump, and Itô's term ½σ²G″ cancels it. Slide the share to watch "
        "the jump in :blue[b] :green[close].",
        "The price: the :green[new diffusion] ripples, but stays Lipschitz. Try less noise: G then "
        "has to bend harder.",
    )
    side_by_side(_closing(scenario).charts, captions, live=True)
    frames.offer({"share": _closing})
    if result.least_steps is None:
        st.markdown(
            "The transformed drift is not one-sided Lipschitz, so no implicit step is defined."
        )
    else:
        largest = "may have any size"
        if result.L:
            largest = f"must be under **1/L = {short(1 / result.L)}**"
        st.markdown(
            f"G acts within **c₀ = {short(result.c0)}** of a jump. The transformed drift has slope "
            f"at most **L = {short(result.L, 4)}**, so an implicit step {largest}: "
            f"at least **{result.least_steps:,} steps** up to T."
        )


def along_a_path(scenario: Scenario) -> None:
    if not (result := _with_jump(scenario)):
        return
    left, right = st.columns(2, gap="medium")
    with left:
        caption = "A path of :blue[X], and :green[G(X)] on top of it. Drag a box to zoom in."
        chart(figures.transformed_path(result), "A path before and after", caption)
    with right:
        caption = (
            "They differ only near the jump, and by little. G changes curvature, not position."
        )
        chart(figures.path_difference(result), "What G adds to the path", caption)


def shape_of_g(scenario: Scenario) -> None:
    for column, (name, label) in zip(
        st.columns(3, gap="medium"),
        (("xi", "Place of the jump, ξ"), ("alpha", "Weight, α"), ("c0", "Reach, c₀")),
        strict=True,
    ):
        with column:
            controls.slider(name, label)
    size, widest = abs(scenario.alpha) * scenario.c0, widest_radius(scenario.alpha)
    if scenario.c0 < widest:
        state = ":green[G increases]. Raise α and c₀ until it folds"
    else:
        state = f":violet[G folds], as it does past c₀ = {short(widest)}, and has no inverse"
    st.markdown(f"c₀·|α| = **{short(size)}**, and the paper asks for less than 1/6. {state}.")
    panels(
        {name.removeprefix("G, "): f for name, f in _bump(scenario).charts.items()}, "G", live=True
    )
    frames.offer(dict.fromkeys(("xi", "alpha", "c0"), _bump))


def zvonkins_map(scenario: Scenario) -> None:
    conditions = verdict(scenario.mu, scenario.T).zvonkin
    if not conditions.holds:
        controls.offer("holder", literal(f"This map is for the class {conditions.obstacle}."))
        return
    result = cached.run(zvonkin_map, scenario.mu, scenario.settings)
    left, right = st.columns(2, gap="medium")
    with left:
        caption = (
            "The map adds to x the drift that is still to come, on average. At T none is left."
        )
        chart(figures.zvonkin_slices(result, diffusion=False), "Zvonkin's map", caption)
    with right:
        caption = "The new process has no drift, and this diffusion. Try a negative push."
        chart(figures.zvonkin_slices(result, diffusion=True), "The new diffusion", caption)
    chart(
        figures.zvonkin_means(result),
        "Means before and after",
        "The test, on simulated paths from three starts: the mean of :blue[X] drifts, and that of "
        ":green[u(X)] stays level within its 95% band.",
    )


def _closing(scenario: Scenario) -> Scene:
    """Both coefficients, with a share of G applied."""
    result = cached.quietly(transformed, scenario.mu, scenario.T, scenario.seed)
    return Scene(
        {
            f"{role.capitalize()} before and after": before_and_after(result, role, scenario.share)
            for role in ("drift", "diffusion")
        }
    )


def _bump(scenario: Scenario) -> Scene:
    """G and its derivatives, for the user's own constants."""
    reach = max(_LEAST_WINDOW, abs(scenario.xi) + _MARGIN * scenario.c0)
    bump = single_bump(scenario.xi, scenario.alpha, scenario.c0, Interval(-reach, reach))
    return Scene({f"G, {name}": figure for name, figure in bump_panels(bump).items()})
