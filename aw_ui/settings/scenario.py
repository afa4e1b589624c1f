"""Everything that a user has chosen, on all pages, as one immutable value."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Any

from aw_core.distance.settings import Settings
from aw_core.errors import AWError
from aw_core.experiments.model_uncertainty.parameters import SIDE
from aw_core.models.families import FAMILIES
from aw_core.models.sde import SDE, shifted
from aw_core.models.tokens import MAX_LENGTH
from aw_core.simulation.schemes import AUTO, SCHEMES
from aw_ui.settings.kinds import Choice, Kind, Number, Rows, Several, Table, Text, Whole
from aw_ui.settings.model_choice import ModelChoice

MAX_WORK = 2**26
"""The most that steps × paths may be. The paper's size is a quarter of it."""

KNOBS = {
    "gap": "Gap at step 1",
    "spread": "Spread of X from below",
    "landing": "Landing of X from above",
}
"""The settings that deform the counterexample."""

_PROBLEM = ("reference", "other", "compare", "vary", "shift", *(f.name for f in fields(Settings)))
_SIGN, _OU = ModelChoice.of("sign"), ModelChoice.of("ou")
_SCHEME_TITLES = {name: scheme.title for name, scheme in SCHEMES.items()}


def _setting(default: Any, kind: Kind) -> Any:
    return field(default=default, metadata={"kind": kind})


def _choice(**titles: str) -> Any:
    """A choice whose first option is the default."""
    return _setting(next(iter(titles)), Choice(titles))


@dataclass(frozen=True)
class Scenario:
    """Each setting's name is also its name in a link, so names must not change."""

    reference: ModelChoice = _SIGN
    other: ModelChoice = _OU
    compare: str = _choice(perturb="Perturb it", other="Another model")
    vary: str = _setting("k", Text(MAX_LENGTH))
    shift: float = _setting(0.5, Number())

    p: float = _setting(2.0, Number(1.0, 8.0, 0.5))
    T: float = _setting(1.0, Number(0.01, 100.0, 0.25))
    steps: int = _setting(256, Whole(1, 2**14, 64))
    paths: int = _setting(2048, Whole(16, 2**16, 256))
    seed: int = _setting(0, Whole(0, 2**32 - 1))
    scheme: str = _choice(**{AUTO: "Automatic"}, **_SCHEME_TITLES)

    # Explore
    curves: str = _choice(one="One parameter", all="All")
    axes: str = _choice(linear="Linear", log="Log")
    quantity: str = _choice(distance="$AW_p$", cost="$AW_p^p$")
    rtol: str = _choice(**{"off": "Quick", "0.01": "±1%", "0.003": "±0.3%", "0.001": "±0.1%"})

    # Why adapted?
    epsilon: float = _setting(0.3, Number(0.01, 1.0, 0.01))
    gap: float = _setting(0.5, Number(0.05, 1.5))
    spread: float = _setting(2.0, Number(0.0, 3.0))
    landing: float = _setting(0.0, Number(-2.0, 3.0))
    knob: str = _choice(gap="Gap", spread="Spread", landing="Landing")
    table_x: Rows = _setting(((0.25, -0.5, -2.0), (0.25, -0.5, 2.0), (0.5, 0.5, 0.0)), Table())
    table_y: Rows = _setting(
        ((0.25, -0.5, -2.0), (0.25, -0.5, 0.0), (0.25, 0.5, -2.0), (0.25, 0.5, 2.0)), Table()
    )
    table_p: float = _setting(2.0, Number(1.0, 8.0, 0.5))

    # Couplings
    rho: float = _setting(0.5, Number(-1.0, 1.0, 0.1))
    finest: int = _setting(28, Whole(16, 48, 4))

    # Transformations
    xi: float = _setting(0.0, Number(-1.0, 1.0))
    alpha: float = _setting(1.0, Number(-5.0, 5.0, 0.1))
    c0: float = _setting(0.5, Number(0.02, 1.5, 0.02))

    # Schemes
    rivals: tuple[str, ...] = _setting(("euler", "transformed"), Several(_SCHEME_TITLES))
    far_start: float = _setting(6.5, Number(0.0, 10.0, 0.1))
    few_steps: int = _setting(16, Whole(8, 96, 4))
    step: str = _setting("4", Choice({str(2**k): f"1/{2**k}" for k in range(1, 13)}))
    stepped: str = _choice(example="An example", reference="The reference model")

    # Model uncertainty
    change: str = _choice(absolute="Absolute", relative="Relative")
    nudge: float = _setting(0.1, Number(0.01, 0.3, 0.01))
    across: str = _setting("", Text(MAX_LENGTH))
    up: str = _setting("", Text(MAX_LENGTH))
    radius: int = _setting(14, Whole(0, 40))
    cell: int = _setting(15 * SIDE + 15, Whole(0, SIDE**2 - 1))
    payoff: str = _setting("a", Text(MAX_LENGTH))
    sense: str = _choice(max="Max", min="Min")
    level: float | None = _setting(None, Number(optional=True))
    cut: int = _setting(5, Whole(0, 8))

    # Every page
    tab: int = _setting(0, Whole(0, 9))
    image: str = _choice(svg="SVG", png="PNG")

    def changed(self, **changes: Any) -> Scenario:
        """A copy with some settings changed, and with those that depend on them kept sensible."""
        new = replace(self, **changes)
        new = replace(new, vary=new.reference.parameter(new.vary))
        family = new.reference.family
        if family != self.reference.family and family in FAMILIES and "vary" not in changes:
            vary, shift = FAMILIES[family].perturb
            new = replace(new, vary=vary, shift=shift)
        elif new.vary != self.vary and "shift" not in changes:
            low, high = new.reference.reach(new.vary)
            step = new.reference.slider(new.vary).step
            steps = max(1, round((high - low) / 8 / step))
            new = replace(new, shift=round(steps * step * (1 if high >= steps * step else -1), 10))
        # A refined value takes seconds, so it is not redone for every move of a slider.
        if "rtol" not in changes and any(getattr(new, n) != getattr(self, n) for n in _PROBLEM):
            new = replace(new, rtol="off")
        return new

    @property
    def reach(self) -> tuple[float, float]:
        """The range of the perturbation's slider."""
        low, high = self.reference.reach(self.vary)
        return min(low, self.shift), max(high, self.shift)

    @property
    def mu(self) -> SDE:
        return self.reference.model()

    @property
    def nu(self) -> SDE:
        if self.compare == "other":
            return self.other.model()
        return shifted(self.mu, self.vary, self.shift)

    @property
    def settings(self) -> Settings:
        if self.steps * self.paths > MAX_WORK:
            raise AWError(
                f"{self.steps:,} steps of {self.paths:,} paths is more than the app takes on: "
                f"their product may be {MAX_WORK:,}. Lower one of them under Simulation."
            )
        return Settings(self.p, self.T, self.steps, self.paths, self.seed, self.scheme)


KINDS: dict[str, Any] = {f.name: f.metadata["kind"] for f in fields(Scenario) if f.metadata}
"""The kind of each setting other than the two models."""
