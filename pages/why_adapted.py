"""Why adapted? What does the plain distance miss, and which pairing is best?"""

import streamlit as st

from aw_core.discrete import Process, is_bicausal, is_stochastically_monotone
from aw_core.plots.pairs import MOST_PAIRS, coupled_trees, pair_count
from aw_ui.settings.scenario import KNOBS
from aw_ui.why_adapted import numbers, view
from aw_ui.widgets import controls, layout
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import notes, table
from aw_ui.widgets.slider import frames

scenario = layout.start_page(
    "Why adapted?",
    "What does the plain distance miss, and which pairing is best?",
    "To compare two random processes, pair up their paths as cheaply as you can. The *adapted* "
    "distance allows only pairings that never look ahead.",
    models=False,
)


def dominance(process: Process) -> str:
    if is_stochastically_monotone(process):
        return "increasing in first-order dominance"
    if is_stochastically_monotone(process, decreasing=True):
        return "decreasing in first-order dominance"
    second = is_stochastically_monotone(process, order=2)
    return "not monotone in first-order dominance" + ", but increasing in second-order" * second


def score(scene: frames.Scene, key: str, label: str) -> None:
    """A number that heads a chart, and follows the sliders."""
    st.container(key=key).metric(label, f"{scene.numbers[key]:.3g}")


def draw(scene: frames.Scene, name: str, caption: str) -> None:
    chart(scene.charts[name], name, caption)


def information() -> None:
    controls.slider("epsilon", "Size of the hint, ε")
    scene = view.hint(scenario)
    left, middle, right = st.columns([3.2, 5.2, 3.6])
    with left:
        score(scene, "score_plain", ":violet[**Plain** distance]")
        caption = "Cheap, but :blue[X] must know its own future to follow :orange[Y]."
        draw(scene, "The plain pairing", caption)
    with middle:
        score(scene, "score_adapted", ":green[**Adapted** distance]")
        caption = (
            "With no peeking, half the pairs end apart. A pair costs its squared :green[gaps], and "
            "a distance is the root of the mean cost."
        )
        draw(scene, "The adapted pairing", caption)
    with right:
        score(scene, "score_gain", "**Gain** by stopping early")
        caption = "A gambler who may stop early gains this much more from :orange[Y]."
        draw(scene, "Distances against the hint", caption)
    frames.offer({"epsilon": view.hint})


def counterexample() -> None:
    for column, (knob, title) in zip(st.columns(3, gap="medium"), KNOBS.items(), strict=True):
        with column:
            controls.slider(knob, title)
    scene = view.counterexample_with_curve(scenario)

    left, right = st.columns(2, gap="medium")
    with left:
        score(scene, "score_monotone", "**Knothe–Rosenblatt**, low with low, costs")
        caption = (
            "Each panel pairs a branch of :blue[X] with one of :orange[Y], at the cost of their "
            "squared :green[gaps]. The mean over the panels stands on top."
        )
        draw(scene, "Knothe–Rosenblatt", caption)
    with right:
        score(scene, "score_crossed", "**Antitone**, low with high, costs")
        caption = "Crossing over has its price at step 1, but can bring like futures together."
        draw(scene, "Antitone", caption)

    left, right = st.columns(2, gap="medium")
    with left:
        score(scene, "score_best", "**The best** pairing that never looks ahead costs")
        draw(scene, "Costs by step", "The optimum is exact, and found by a general solver.")
    with right:
        controls.segments("knob", "Slider to plot along", hide_label=True)
        caption = "The winner changes where the lines cross. Try a wider gap."
        draw(scene, "Costs along a slider", caption)

    for column, name, process in zip(
        st.columns(2, gap="medium"), "XY", view.processes(scenario), strict=True
    ):
        caption = f"{name} is {dominance(process)}. First order means that the curves never cross."
        with column:
            draw(scene, f"Conditional laws of {name}", caption)
    painters: dict[str, frames.Painter] = dict.fromkeys(KNOBS, view.counterexample)
    frames.offer(painters | {scenario.knob: view.counterexample_with_curve})


def own_processes() -> None:
    *columns, options = st.columns([3, 3, 1.3], gap="medium")
    for column, name in zip(columns, view.NAMES, strict=True):
        with column:
            view.editor(name)
    with options:
        view.steps_control()
        controls.number("table_p", "Order, p")

    first, second = map(view.process, view.NAMES)
    couplings = numbers.all_couplings(first, second, scenario.table_p)
    table(
        [
            {
                "Coupling": name,
                "Cost": f"**{coupling.cost:.5g}**",
                "By step": " + ".join(f"{cost:.4g}" for cost in coupling.cost_by_step),
                "Bicausal": "yes" if is_bicausal(first, second, coupling.plan) else "no: it peeks",
            }
            for name, coupling in couplings.items()
        ]
    )
    notes(
        f"{name}: {note}"
        for name, process in zip("XY", (first, second), strict=True)
        for note in (f"{dominance(process)}.", *process.notes)
    )
    counts = [pair_count(coupling) for coupling in couplings.values()]
    abreast = 2 if max(counts) <= MOST_PAIRS // 2 else 1
    places = [place for _ in range(len(counts) // abreast) for place in st.columns(abreast)]
    for index, (name, coupling) in enumerate(couplings.items()):
        caption = f"The {MOST_PAIRS} likeliest of its {counts[index]} pairs."
        with places[index]:
            st.container(key=f"score_own_{index}").metric(
                f"**{name}** costs", f"{coupling.cost:.3g}"
            )
            cut = counts[index] > MOST_PAIRS
            chart(coupled_trees(coupling), f"Your processes, {name}", caption * cut)


controls.tabs(
    {
        "Information matters": information,
        "The counterexample": counterexample,
        "Your own processes": own_processes,
    }
)

layout.mathematics("why_adapted")
