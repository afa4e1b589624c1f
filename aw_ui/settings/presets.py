"""One-click demonstrations. docs/demonstration.md strings them into a lecture."""

from typing import Any, NamedTuple

from aw_core.models.sde import START
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario


class Preset(NamedTuple):
    title: str
    page: str
    point: str
    """Shown under the page's question."""
    scenario: Scenario


def _preset(title: str, page: str, point: str, **changes: Any) -> Preset:
    return Preset(title, page, point, Scenario().changed(**changes))


PRESETS = (
    _preset(
        "A tiny hint, a large distance",
        "Why adapted?",
        "The paths nearly agree, yet one process gives away its future. Only the adapted distance "
        "notices.",
        epsilon=0.05,
    ),
    _preset(
        "Low with low can lose",
        "Why adapted?",
        "Pairing low with low is best for monotone chains. These are not monotone, and crossing "
        "over is cheaper.",
        tab=1,
    ),
    _preset(
        "One noise is best",
        "Couplings",
        "Two share prices with independent noises drift far apart. Slide ρ to 1, where the cost is "
        "least.",
        reference=ModelChoice.of("gbm"),
        rho=0.0,
    ),
    _preset(
        "A jump in the drift",
        "Explore",
        "Brownian motion against a drift that flips at zero: one shared noise still gives the "
        "exact distance.",
        reference=ModelChoice.of("sign", {"k": 0.0}),
        shift=1.0,
    ),
    _preset(
        "Outside the theorem",
        "Explore",
        "Here the noise jumps too. The theorem is not shown to apply, so the value is only an "
        "upper bound.",
        reference=ModelChoice(TYPED, "-x", "1 + k*(x > 0)", (("k", 1.0), (START, 0.0))),
    ),
    _preset(
        "G closes the jump",
        "Transformations",
        "A slight bend of space near the threshold makes the drift continuous. Drag the slider "
        "under the left chart.",
        reference=ModelChoice.of("jump"),
    ),
    _preset(
        "Euler blows up",
        "Schemes",
        "A force that pulls inwards throws Euler's paths outwards, while the implicit scheme "
        "settles on the same noise.",
        tab=1,
    ),
    _preset(
        "Which parameter matters",
        "Model uncertainty",
        "Change each parameter of an interest rate model by a tenth: the speed of reversion "
        "matters least.",
        reference=ModelChoice.of("cir"),
        change="relative",
    ),
    _preset(
        "The price of a wrong model",
        "Model uncertainty",
        "However the model is wrong, the value of the best decision stays within a band set by "
        "the distance.",
        reference=ModelChoice.of("ou"),
        vary="eta",
        shift=0.5,
        tab=2,
    ),
)
