"""The steps of the tour, in order. docs/demonstration.md times them as a lecture."""

from typing import Any

from aw_core.models.sde import START
from aw_ui.settings import pages
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.pages import Page, Tab
from aw_ui.settings.scenario import Scenario


class Step:
    """A tab with some settings changed, what it shows, and what to do there.

    `on_slide` is the task on a lecture's page, if it needs more than the sliders in the app.
    """

    def __init__(
        self, title: str, tab: Tab, point: str, task: str, on_slide: str = "", **changes: Any
    ) -> None:
        self.title, self.tab, self.point, self.task = title, tab, point, task
        self.on_slide, self.changes = on_slide or task, changes

    @property
    def page(self) -> str:
        """The title of its page."""
        return self.tab.page.title


STEPS = (
    Step(
        "A tiny hint, a large distance",
        pages.INFORMATION,
        "How far apart are two random processes? Pair up their paths, and measure the gaps. Here "
        ":blue[X] and :orange[Y] both end on a coin toss, but :orange[Y] gives it away a step "
        "early. Only the *adapted* distance, whose pairs may not look ahead, still sees a small "
        "hint.",
        "Slide ε towards 0.",
        epsilon=1.0,
    ),
    Step(
        "Low with low can lose",
        pages.COUNTEREXAMPLE,
        "Pairing low with low is best if a higher state leads to a higher future. Here it does "
        "not, and crossing over can be cheaper.",
        "Widen the gap until the winner changes.",
    ),
    Step(
        "One noise is best",
        pages.CORRELATED_NOISE,
        "For SDEs, low with low means one shared noise. With independent noises, two share prices "
        "drift far apart.",
        "Slide ρ to 1, where the cost is least.",
        reference=ModelChoice.of("gbm"),
        rho=0.0,
    ),
    Step(
        "A jump in the drift",
        pages.VERDICT,
        "One shared noise gives the distance even if the drift jumps.",
        "Press play beside *Change in k*, then refine to ±0.3%.",
        on_slide="Press play.",
        reference=ModelChoice.of("sign", {"k": 0.0}),
        shift=1.0,
    ),
    Step(
        "Outside the theorem",
        pages.VERDICT,
        "Here the diffusion jumps, so the value is only an upper bound.",
        "Type a continuous one, such as `1 + k*abs(x)`.",
        on_slide="Slide the change in k.",
        reference=ModelChoice(TYPED, "-x", "1 + k*(x > 0)", (("k", 1.0), (START, 0.0))),
    ),
    Step(
        "G closes the jump",
        pages.CLOSING_THE_JUMP,
        "A slight bend of space near the threshold makes the drift continuous.",
        "Slide the share of G from 0 to 1.",
        reference=ModelChoice.of("jump"),
        share=0.0,
    ),
    Step(
        "Euler blows up",
        pages.BLOWING_UP,
        "A force that pulls inwards throws Euler's paths outwards, while the implicit scheme "
        "settles on the same noise.",
        "Add steps until Euler recovers, then start further out.",
        on_slide="Start further out, or choose the steps and add some.",
    ),
    Step(
        "Which parameter matters",
        pages.RANKING,
        "The distance puts unlike parameters on one scale. Change each one of an interest rate "
        "model by a tenth: the speed of reversion matters least.",
        "Open the map, and grow its radius.",
        reference=ModelChoice.of("cir"),
        change="relative",
    ),
    Step(
        "The price of a wrong model",
        pages.DECISION,
        "However the model is wrong, the value of the best decision stays within a band set by "
        "the distance.",
        "Move *Change in η*.",
        reference=ModelChoice.of("ou"),
        vary="eta",
        shift=0.5,
    ),
    Step(
        "The price range of an option",
        pages.ANY_COST,
        "The right to swap one share for another has no single price while we do not know how "
        "the two move together. One noise makes it cheapest, and mirrored noise dearest.",
        "Choose *Largest*, and watch the paths part.",
        on_slide="Slide t: one noise is cheapest at every time.",
        reference=ModelChoice.of("gbm", {"mu": 0.0, "sigma": 0.2, START: 100.0}),
        other=ModelChoice.of("gbm", {"mu": 0.0, "sigma": 0.35, START: 95.0}),
        compare="other",
        cost="exchange",
    ),
    Step(
        "When one noise is not best",
        pages.ANY_COST,
        "Cap the gap's cost at 1, and drifting further apart is free. The best pair gambles: the "
        "paths mirror each other until they meet, and then stay together.",
        "Slide t, and follow the dot to the green diagonal.",
        reference=ModelChoice.of("brownian"),
        vary=START,
        shift=1.0,
        cost="capped",
        moment=0,
    ),
    Step(
        "From data to a radius",
        pages.TIME_SERIES,
        "If the family is right, the true model lies within a *radius* of the fit. After a century "
        "of the Nile, that is less than the model's own noise. After fifty years of interest "
        "rates, it is more.",
        "Choose the Treasury bills.",
    ),
    Step(
        "The same values, different futures",
        pages.SAMPLE_PATHS,
        "Both sets have the same values at each time, so no histogram tells them apart. But an "
        ":orange[orange] path that is high stays high, and a :blue[blue] one forgets. The adapted "
        "distance sees that from the paths alone.",
        "Slide the persistence to 0.",
    ),
    Step(
        "The worst model within a distance",
        pages.WORST_MODEL,
        "This call is out of the money. The :violet[worst model] moves only the paths that may "
        "pay, so the :green[exact range] is far narrower than the bound.",
        "Slide the radius.",
        reference=ModelChoice.of("brownian"),
        vary="mu",
        shift=0.5,
        strike=0.5,
    ),
)


def opening(number: int) -> Scenario:
    """The settings with which a step opens. Steps count from 1."""
    step = STEPS[number - 1]
    return Scenario().changed(tour=number, tab=step.tab.number, **step.changes)


def step_on(page: Page, scenario: Scenario) -> Step | None:
    """The step that the tour has reached, if it belongs to this page."""
    step = STEPS[scenario.tour - 1] if 1 <= scenario.tour <= len(STEPS) else None
    return step if step and step.tab.page is page else None
