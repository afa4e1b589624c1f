"""Transformations: how do G and Zvonkin's map tame an irregular drift?"""

import streamlit as st

from aw_core.analysis.verdict import verdict
from aw_core.simulation.transformation import widest_radius
from aw_ui.transformations import figures as plots
from aw_ui.transformations import view
from aw_ui.transformations.numbers import Transformed, transformed, zvonkin_map
from aw_ui.widgets import cached, controls, layout
from aw_ui.widgets.charts import chart, panels
from aw_ui.widgets.messages import literal
from aw_ui.widgets.slider import frames

scenario = layout.start_page(
    "Transformations",
    "How do G and Zvonkin's map tame an irregular drift?",
    "A jump in the drift breaks the usual theory. Seen through the right increasing map, the same "
    "process has no jump.",
)


def with_jump() -> Transformed | None:
    if verdict(scenario.mu, scenario.T).jumps:
        return cached.run(transformed, scenario.mu, scenario.settings)
    controls.offer(
        "jump", "No jump was found in the reference model's drift, so G has nothing to close."
    )
    own_constants()
    return None


def closing_the_jump() -> None:
    if not (result := with_jump()):
        return
    controls.slider("share", "Share of G applied")
    captions = (
        "G bends space near the jump, and Itô's term ½σ²G″ cancels it. Slide the share to watch "
        "the jump in :blue[b] :green[close].",
        "The price: the :green[new diffusion] ripples, but stays Lipschitz. Try less noise: G then "
        "has to bend harder.",
    )
    figures = view.closing(scenario).charts
    for column, name, caption in zip(st.columns(2, gap="medium"), figures, captions, strict=True):
        with column:
            chart(figures[name], name, caption)
    frames.offer({"share": view.closing})
    if result.least_steps is None:
        st.markdown(
            "The transformed drift is not one-sided Lipschitz, so no implicit step is defined."
        )
    else:
        largest = f"must be under **1/L = {1 / result.L:.3g}**" if result.L else "may have any size"
        st.markdown(
            f"G acts within **c₀ = {result.c0:.3g}** of a jump. The transformed drift has slope at "
            f"most **L = {result.L:.4g}**, so an implicit step {largest}: at least "
            f"**{result.least_steps:,} steps** up to T."
        )


def along_a_path() -> None:
    if not (result := with_jump()):
        return
    left, right = st.columns(2, gap="medium")
    with left:
        caption = "A path of :blue[X], and :green[G(X)] on top of it. Drag a box to zoom in."
        chart(plots.transformed_path(result), "A path before and after", caption)
    with right:
        caption = (
            "They differ only near the jump, and by little. G changes curvature, not position."
        )
        chart(plots.path_difference(result), "What G adds to the path", caption)


def own_constants() -> None:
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
        state = f":violet[G folds], as it does past c₀ = {widest:.3g}, and has no inverse"
    st.markdown(f"c₀·|α| = **{size:.3g}**, and the paper asks for less than 1/6. {state}.")
    panels({name.removeprefix("G, "): f for name, f in view.shape(scenario).charts.items()}, "G")
    frames.offer(dict.fromkeys(("xi", "alpha", "c0"), view.shape))


def zvonkins_map() -> None:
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
        chart(plots.zvonkin_slices(result, diffusion=False), "Zvonkin's map", caption)
    with right:
        caption = "The new process has no drift, and this diffusion. Try a negative push."
        chart(plots.zvonkin_slices(result, diffusion=True), "The new diffusion", caption)
    chart(
        plots.zvonkin_means(result),
        "Means before and after",
        "The test, on simulated paths from three starts: the mean of :blue[X] drifts, and that of "
        ":green[u(X)] stays level within its 95% band.",
    )


controls.tabs(
    {
        "Closing the jump": closing_the_jump,
        "Along a path": along_a_path,
        "The shape of G": own_constants,
        "Zvonkin's map": zvonkins_map,
    }
)

layout.mathematics("transformations")
