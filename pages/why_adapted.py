"""Why adapted? What does the plain distance miss, and when does Knothe–Rosenblatt fail?"""

from dataclasses import replace

import streamlit as st

from aw_core.discrete import Process, is_bicausal, is_stochastically_monotone, wasserstein
from aw_core.experiments.why_adapted import examples
from aw_core.plots import why_adapted as plots
from aw_ui.parts.why_adapted import tables
from aw_ui.settings.scenario import KINDS, KNOBS
from aw_ui.widgets import cached, controls, layout
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import notes, table

scenario = layout.start_page(
    "Why adapted?",
    "What does the plain distance miss, and when does Knothe–Rosenblatt fail?",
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


def information() -> None:
    controls.slider("epsilon", "Size of the hint, ε")
    plain, adapted, gap = now = examples.hint_measures(scenario.epsilon, 2.0)
    left, right = st.columns(2, gap="medium")
    with left:
        chart(
            plots.coupled_trees(wasserstein(*examples.early_hint(scenario.epsilon))),
            "A coin toss with and without a hint",
            "X and Y both end on a coin toss, but Y gives it away at step 1. Pairing like colours "
            "costs little, yet to pair them so, X must know its own future.",
        )
    with right:
        chart(
            plots.hint_measures(cached.run(examples.along_hint, 2.0), scenario.epsilon, now, 2.0),
            "Distances against the hint",
            f"The :violet[plain distance] is {plain:.3g}. The :green[adapted one] forbids peeking, "
            f"and is {adapted:.3g}. Whoever may stop when they like gains {gap:.3g} more from Y. "
            "Try ε near 0.",
        )


def counterexample() -> None:
    for column, (knob, title) in zip(st.columns(3, gap="medium"), KNOBS.items(), strict=True):
        with column:
            controls.slider(knob, title)
    example = examples.Counterexample(scenario.gap, scenario.spread, scenario.landing)
    first, second = example.processes()
    couplings = examples.all_couplings(first, second, 2.0)
    del couplings["Best of all"]

    rules = {
        "Knothe–Rosenblatt": "pairs low with low at each step",
        "Antitone": "crosses over at step 1",
    }
    for column, (name, rule) in zip(st.columns(2, gap="medium"), rules.items(), strict=True):
        early, late = couplings[name].cost_by_step
        caption = f"**{name}** {rule}, and costs {early:.3g} + {late:.3g} = **{early + late:.3g}**."
        with column:
            chart(plots.coupled_trees(couplings[name]), name, caption)

    left, right = st.columns(2, gap="medium")
    with left:
        caption = f"The exact optimum is **{couplings['Best bicausal'].cost:.3g}**."
        chart(plots.costs_by_step(couplings), "Costs by step", caption)
    with right:
        kind, title = KINDS[scenario.knob], KNOBS[scenario.knob]
        # The curve does not depend on where its own slider stands, so that is left out of the key.
        others = replace(example, **{scenario.knob: kind.low})
        rows = cached.run(examples.along_knob, others, scenario.knob, kind.low, kind.high)
        caption = "The winner changes where the lines cross. Try a wider gap."
        chart(
            plots.costs_along_knob(rows, title, getattr(scenario, scenario.knob)),
            "Costs along a slider",
            caption,
        )
        controls.segments("knob", "Slider to plot along", hide_label=True)

    for column, name, process in zip(
        st.columns(2, gap="medium"), "XY", (first, second), strict=True
    ):
        caption = f"{name} is {dominance(process)}. First order means that the curves never cross."
        with column:
            chart(plots.conditional_cdfs(process, name), f"Conditional laws of {name}", caption)


def own_processes() -> None:
    *columns, options = st.columns([3, 3, 1.3], gap="medium")
    for column, name in zip(columns, tables.NAMES, strict=True):
        with column:
            tables.editor(name)
    with options:
        tables.steps_control()
        controls.number("table_p", "Order, p")

    first, second = map(tables.process, tables.NAMES)
    couplings = examples.all_couplings(first, second, scenario.table_p)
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
    for column, (name, coupling) in zip(
        [*st.columns(2), *st.columns(2)], couplings.items(), strict=True
    ):
        many = (coupling.plan > 1e-12).sum() > plots.MOST_PAIRS
        with column:
            caption = f"**{name}**" + f": its {plots.MOST_PAIRS} likeliest pairs" * bool(many)
            chart(plots.coupled_trees(coupling), f"Your processes, {name}", caption)


controls.tabs(
    {
        "Information matters": information,
        "The counterexample": counterexample,
        "Your own processes": own_processes,
    }
)

layout.mathematics("why_adapted")
