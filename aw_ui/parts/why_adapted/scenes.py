"""The charts and numbers of the two examples: what the page draws, and what its sliders preview."""

from dataclasses import replace
from functools import lru_cache

from aw_core.discrete import Coupling, Process, adapted_wasserstein, wasserstein
from aw_core.experiments.why_adapted import examples
from aw_core.plots import why_adapted as plots
from aw_core.plots.pairs import coupled_trees
from aw_ui.settings.scenario import KINDS, KNOBS, Scenario
from aw_ui.widgets.slider.frames import Scene

_along_hint = lru_cache(maxsize=1)(examples.along_hint)
_along_knob = lru_cache(maxsize=128)(examples.along_knob)


def hint(scenario: Scenario) -> Scene:
    """Example 2.1: the cheapest pairing, the cheapest adapted one, and both against ε."""
    pair = examples.early_hint(scenario.epsilon)
    plain, adapted, gain = now = examples.hint_measures(scenario.epsilon, 2.0)
    return Scene(
        {
            "The plain pairing": coupled_trees(wasserstein(*pair)),
            "The adapted pairing": coupled_trees(adapted_wasserstein(*pair)),
            "Distances against the hint": plots.hint_measures(
                _along_hint(2.0), scenario.epsilon, now, 2.0
            ),
        },
        {"score_plain": plain, "score_adapted": adapted, "score_gain": gain},
    )


def processes(scenario: Scenario) -> tuple[Process, Process]:
    """The two processes of Example 5.11, as the sliders have deformed them."""
    return _example(scenario).processes()


def counterexample(scenario: Scenario) -> Scene:
    """Example 5.11: both pairings and their costs, and the two processes' conditional laws."""
    first, second = processes(scenario)
    couplings: dict[str, Coupling] = {
        name: examples.COUPLINGS[name](first, second)
        for name in ("Knothe–Rosenblatt", "Antitone", "Best bicausal")
    }
    monotone, crossed, best = couplings.values()
    # The axis has room for every value of the sliders, as it holds still while one is dragged.
    reach = max(KINDS[knob].high for knob in KNOBS)
    return Scene(
        {
            "Knothe–Rosenblatt": coupled_trees(monotone, reach=reach),
            "Antitone": coupled_trees(crossed, reach=reach),
            "Costs by step": plots.costs_by_step(couplings),
            "Conditional laws of X": plots.conditional_cdfs(first, "X"),
            "Conditional laws of Y": plots.conditional_cdfs(second, "Y"),
        },
        {"score_monotone": monotone.cost, "score_crossed": crossed.cost, "score_best": best.cost},
    )


def costs_along_knob(scenario: Scenario) -> Scene:
    """The costs along the chosen slider."""
    knob, kind = scenario.knob, KINDS[scenario.knob]
    # The curve does not depend on where its own slider stands, so that is left out of the key.
    rows = _along_knob(replace(_example(scenario), **{knob: kind.low}), knob, kind.low, kind.high)
    figure = plots.costs_along_knob(rows, KNOBS[knob], getattr(scenario, knob))
    return Scene({"Costs along a slider": figure})


def counterexample_with_curve(scenario: Scenario) -> Scene:
    """For the slider that is plotted along. Under the others, each frame would need a new curve."""
    charts, numbers = counterexample(scenario)
    return Scene({**charts, **costs_along_knob(scenario).charts}, numbers)


def _example(scenario: Scenario) -> examples.Counterexample:
    return examples.Counterexample(scenario.gap, scenario.spread, scenario.landing)
