"""The tabs of Why adapted? that show the paper's two examples."""

from dataclasses import replace
from functools import lru_cache

import streamlit as st

from aw_core.discrete import (
    Coupling,
    Process,
    adapted_wasserstein,
    is_stochastically_monotone,
    wasserstein,
)
from aw_core.formats import short
from aw_core.plots.pairs import costs_by_step, coupled_trees
from aw_ui.settings.scenario import KINDS, KNOBS, Scenario
from aw_ui.why_adapted import figures, numbers
from aw_ui.widgets import controls
from aw_ui.widgets.cached import ENTRIES
from aw_ui.widgets.charts import chart, number
from aw_ui.widgets.slider import frames
from aw_ui.widgets.slider.frames import Scene

_ORDER = 2.0
"""The p of the paper's examples."""

_along_hint = lru_cache(maxsize=1)(numbers.along_hint)
_along_knob = lru_cache(maxsize=ENTRIES)(numbers.along_knob)


def information(scenario: Scenario) -> None:
    controls.slider("epsilon", "Size of the hint, ε")
    scene = hint(scenario)
    left, middle, right = st.columns([3.2, 5.2, 3.6])
    with left:
        _score(scene, "score_plain", ":violet[**Plain** distance]")
        caption = "Cheap, but :blue[X] must know its own future to follow :orange[Y]."
        _draw(scene, "The plain pairing", caption)
    with middle:
        _score(scene, "score_adapted", ":green[**Adapted** distance]")
        caption = (
            "With no peeking, half the pairs end apart. A pair costs its squared :green[gaps], and "
            "a distance is the root of the mean cost."
        )
        _draw(scene, "The adapted pairing", caption)
    with right:
        _score(scene, "score_gain", "**Gain** by stopping early")
        caption = "A gambler who may stop early gains this much more from :orange[Y]."
        _draw(scene, "Distances against the hint", caption)
    frames.offer({"epsilon": hint})


def counterexample(scenario: Scenario) -> None:
    for column, (knob, title) in zip(st.columns(3, gap="medium"), KNOBS.items(), strict=True):
        with column:
            controls.slider(knob, title)
    scene = with_curve(scenario)

    left, right = st.columns(2, gap="medium")
    with left:
        _score(scene, "score_monotone", "**Knothe–Rosenblatt**, low with low, costs")
        caption = (
            "Each panel pairs a branch of :blue[X] with one of :orange[Y], at the cost of their "
            "squared :green[gaps]. The mean over the panels stands on top."
        )
        _draw(scene, "Knothe–Rosenblatt", caption)
    with right:
        _score(scene, "score_crossed", "**Antitone**, low with high, costs")
        caption = "Crossing over has its price at step 1, but can bring like futures together."
        _draw(scene, "Antitone", caption)

    left, right = st.columns(2, gap="medium")
    with left:
        _score(scene, "score_best", "**The best** pairing that never looks ahead costs")
        _draw(scene, "Costs by step", "The optimum is exact, and found by a general solver.")
    with right:
        controls.segments("knob", "Slider to plot along", hide_label=True)
        caption = "The winner changes where the lines cross. Try a wider gap."
        _draw(scene, "Costs along a slider", caption)

    for column, name, process in zip(
        st.columns(2, gap="medium"), "XY", processes(scenario), strict=True
    ):
        caption = f"{name} is {dominance(process)}. First order means that the curves never cross."
        with column:
            _draw(scene, f"Conditional laws of {name}", caption)
    painters: dict[str, frames.Painter] = dict.fromkeys(KNOBS, both_pairings)
    frames.offer(painters | {scenario.knob: with_curve})


def dominance(process: Process) -> str:
    """In words, how a process's future depends on its state."""
    if is_stochastically_monotone(process):
        return "increasing in first-order dominance"
    if is_stochastically_monotone(process, decreasing=True):
        return "decreasing in first-order dominance"
    if is_stochastically_monotone(process, order=2):
        return "not monotone in first-order dominance, but increasing in second-order"
    return "not monotone in first-order dominance"


def _score(scene: Scene, key: str, label: str) -> None:
    """A number that heads a chart, and follows the sliders."""
    number(key, label, short(scene.numbers[key]))


def _draw(scene: Scene, name: str, caption: str) -> None:
    chart(scene.charts[name], name, caption, live=True)


def hint(scenario: Scenario) -> Scene:
    """Example 2.1: the cheapest pairing, the cheapest adapted one, and both against ε."""
    pair = numbers.early_hint(scenario.epsilon)
    plain, adapted, gain = now = numbers.hint_measures(scenario.epsilon, _ORDER)
    return Scene(
        {
            "The plain pairing": coupled_trees(wasserstein(*pair)),
            "The adapted pairing": coupled_trees(adapted_wasserstein(*pair)),
            "Distances against the hint": figures.hint_measures(
                _along_hint(_ORDER), scenario.epsilon, now, _ORDER
            ),
        },
        {"score_plain": plain, "score_adapted": adapted, "score_gain": gain},
    )


def processes(scenario: Scenario) -> tuple[Process, Process]:
    """The two processes of Example 5.11, as the sliders have deformed them."""
    return _example(scenario).processes()


def both_pairings(scenario: Scenario) -> Scene:
    """Example 5.11: both pairings and their costs, and the two processes' conditional laws."""
    first, second = processes(scenario)
    couplings: dict[str, Coupling] = {
        name: numbers.COUPLINGS[name](first, second)
        for name in ("Knothe–Rosenblatt", "Antitone", "Best bicausal")
    }
    monotone, crossed, best = couplings.values()
    # The axis has room for every value of the sliders, as it holds still while one is dragged.
    reach = max(KINDS[knob].high for knob in KNOBS)
    return Scene(
        {
            "Knothe–Rosenblatt": coupled_trees(monotone, reach=reach),
            "Antitone": coupled_trees(crossed, reach=reach),
            "Costs by step": costs_by_step(couplings),
            "Conditional laws of X": figures.conditional_cdfs(first, "X"),
            "Conditional laws of Y": figures.conditional_cdfs(second, "Y"),
        },
        {"score_monotone": monotone.cost, "score_crossed": crossed.cost, "score_best": best.cost},
    )


def costs_along_knob(scenario: Scenario) -> Scene:
    """The costs along the chosen slider."""
    knob, kind = scenario.knob, KINDS[scenario.knob]
    # The curve does not depend on where its own slider stands, so that is left out of the key.
    rows = _along_knob(replace(_example(scenario), **{knob: kind.low}), knob, kind.low, kind.high)
    figure = figures.costs_along_knob(rows, KNOBS[knob], getattr(scenario, knob))
    return Scene({"Costs along a slider": figure})


def with_curve(scenario: Scenario) -> Scene:
    """For the slider that is plotted along. Under the others, each frame would need a new curve."""
    charts, scores, _ = both_pairings(scenario)
    return Scene({**charts, **costs_along_knob(scenario).charts}, scores)


def _example(scenario: Scenario) -> numbers.Counterexample:
    return numbers.Counterexample(scenario.gap, scenario.spread, scenario.landing)
