"""Everything that a user has chosen, on all pages, as one immutable value."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from aw_core.distance.estimate import Settings
from aw_core.errors import AWError
from aw_core.fitting.region import Region
from aw_core.formats import in_full
from aw_core.formulas.tokens import MAX_LENGTH
from aw_core.models.families import FAMILIES
from aw_core.models.sde import SDE, shifted
from aw_core.simulation.schemes import AUTO, SCHEMES
from aw_ui.couplings.numbers import CostText
from aw_ui.model_uncertainty.contracts import CONTRACTS
from aw_ui.model_uncertainty.parameters import SIDE
from aw_ui.settings.costs import COST_TITLES, MOMENTS, PRESETS
from aw_ui.settings.fitted import FitKind, Fitted
from aw_ui.settings.kinds import LARGEST, Choice, Kind, Number, Rows, Several, Table, Text, Whole
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.pages import FIRST_TAB, LAST_TAB
from aw_ui.settings.scales import SMALLEST, Range, plus, rounded_up
from aw_ui.your_data.candidates import SHORT_TITLES
from aw_ui.your_data.series import EXAMPLES

MAX_WORK = 2**26
"""The most that steps × paths may be. The paper's size is a quarter of it."""

KNOBS = {
    "gap": "Gap at step 1",
    "spread": "Spread of X from below",
    "landing": "Landing of X from above",
}
"""The settings that deform the counterexample."""

OWN = "own"
"""The series or the paths that a user gave. They are in their session, and in no link."""

_VISIBLE_PARTS = 50
"""A shift below this part of its slider, about two steps, can hardly be told from none."""
_MOST_TOUR_STEPS = 20
"""Room for the tour to grow. A link to a step that it lacks opens the page as usual."""

SIMULATION = tuple(f.name for f in fields(Settings) if f.name != "sobol")
"""The settings of a simulation that the user chooses."""

_PROBLEM = ("reference", "other", "compare", "vary", "shift", *SIMULATION)
_IN_MODELS_UNIT = ("strike", "within", "widest")
"""The worst model's settings that another model, at another scale, chooses anew."""
_SIGN, _OU = ModelChoice.of("sign"), ModelChoice.of("ou")
_SCHEME_TITLES = {name: scheme.title for name, scheme in SCHEMES.items()}


def _setting(default: Any, kind: Kind) -> Any:
    return field(default=default, metadata={"kind": kind})


def _choice(**titles: str) -> Any:
    """A choice whose first option is the default."""
    return _setting(next(iter(titles)), Choice(titles))


class _Shelved(NamedTuple):
    """A model that was left for another family, and how the reference was perturbed then."""

    role: str
    choice: ModelChoice
    vary: str
    shift: float


@dataclass(frozen=True)
class Scenario:
    """Each setting's name is also its name in a link, so names must not change.

    A new setting also takes a line in `frozen.SETTINGS`.
    """

    reference: ModelChoice = _SIGN
    other: ModelChoice = _OU
    compare: str = _choice(perturb="Perturb it", other="Another model")
    vary: str = _setting("k", Text(MAX_LENGTH))
    shift: float = _setting(0.5, Number())
    vary_other: str = _setting("kappa", Text(MAX_LENGTH))

    p: float = _setting(2.0, Number(1.0, 8.0, 0.5))
    T: float = _setting(1.0, Number(1 / LARGEST, LARGEST, 0.25))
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
    gap: float = _setting(0.5, Number(0.05, 1.5, 0.01))
    spread: float = _setting(2.0, Number(0.0, 3.0))
    landing: float = _setting(0.0, Number(-2.0, 3.0))
    knob: str = _choice(gap="Gap", spread="Spread", landing="Landing")
    table_x: Rows = _setting(((0.25, -0.5, -2.0), (0.25, -0.5, 2.0), (0.5, 0.5, 0.0)), Table())
    table_y: Rows = _setting(
        ((0.25, -0.5, -2.0), (0.25, -0.5, 0.0), (0.25, 0.5, -2.0), (0.25, 0.5, 2.0)), Table()
    )
    table_p: float = _setting(2.0, Number(1.0, 8.0, 0.5))

    # Couplings
    rho: float = _setting(0.5, Number(-1.0, 1.0, 0.01))
    finest: int = _setting(28, Whole(16, 48, 4))  # No page uses it, but links carry it.
    cost: str = _choice(**COST_TITLES)
    running: str = _setting("", Text(MAX_LENGTH))
    terminal: str = _setting("", Text(MAX_LENGTH))
    goal: str = _choice(min="Least", max="Largest")
    moment: float = _setting(MOMENTS / 2, Number(0.0, MOMENTS, MOMENTS / 100))

    # Transformations
    xi: float = _setting(0.0, Number(-1.0, 1.0, 0.01))
    alpha: float = _setting(1.0, Number(-5.0, 5.0, 0.1))
    c0: float = _setting(0.5, Number(0.02, 1.5, 0.02))
    share: float = _setting(1.0, Number(0.0, 1.0, 0.01))

    # Schemes
    rivals: tuple[str, ...] = _setting(("euler", "transformed"), Several(_SCHEME_TITLES))
    far_start: float = _setting(6.5, Number(0.0, 10.0, 0.1))
    few_steps: int = _setting(16, Whole(8, 96))
    step: str = _setting("4", Choice({str(2**k): f"1/{2**k}" for k in range(1, 13)}))
    stepped: str = _choice(example="An example", reference="The reference model")

    # Model uncertainty
    change: str = _choice(scaled="To scale", absolute="Absolute", relative="Relative")
    nudge: float = _setting(0.1, Number(0.01, 0.3, 0.005))
    across: str = _setting("", Text(MAX_LENGTH))
    up: str = _setting("", Text(MAX_LENGTH))
    span: str = _choice(own="At the model's scale", fixed="As in links of version 1")
    radius: int = _setting(14, Whole(0, 40))
    cell: int = _setting(15 * SIDE + 15, Whole(0, SIDE**2 - 1))
    payoff: str = _setting("a", Text(MAX_LENGTH))
    sense: str = _choice(max="Max", min="Min")
    level: float | None = _setting(None, Number(optional=True))
    cut: int = _setting(5, Whole(0, 8))
    contract: str = _choice(**{k: c.title for k, c in CONTRACTS.items()}, **{TYPED: "Your own"})
    reward: str = _setting("a", Text(MAX_LENGTH))
    strike: float | None = _setting(None, Number(optional=True))
    within: float | None = _setting(None, Number(0.0, optional=True))
    widest: float | None = _setting(None, Number(SMALLEST, optional=True))
    ball: str = _choice(slider="From the slider", data="From the data")
    side: str = _choice(high="Twins for the highest", low="For the lowest")

    # Your data
    series: str = _choice(**{key: entry.title for key, entry in EXAMPLES.items()}, **{OWN: "Yours"})
    candidate: str = _choice(best="The best", **SHORT_TITLES, **{TYPED: "Yours"})
    ahead: float | None = _setting(None, Number(1 / LARGEST, LARGEST, 1.0, optional=True))
    fit: Fitted | None = _setting(None, FitKind())
    sample: str = _choice(example="An example", **{OWN: "Yours"})
    persistence: float = _setting(0.95, Number(0.0, 0.99, 0.01))
    against: str = _choice(
        shuffled="Their values, shuffled", model="The reference model", file="A second file"
    )
    memory: str = _choice(markov="Markov", full="With memory")
    total: str = _choice(sum="Sum", integral="Integral")

    # Every page
    tab: int = _setting(FIRST_TAB, Whole(FIRST_TAB, LAST_TAB))
    image: str = _choice(svg="SVG", png="PNG")
    tour: int = _setting(0, Whole(0, _MOST_TOUR_STEPS))

    shelf: tuple[_Shelved, ...] = field(default=(), compare=False, repr=False)
    """What `with_family` brings back. It is no setting, so links leave it out."""

    def changed(self, **changes: Any) -> Scenario:
        """A copy with some settings changed, and with those that depend on them kept sensible."""
        new = replace(self, **changes)
        new = replace(
            new,
            vary=new.reference.parameter(new.vary),
            vary_other=new.other.parameter(new.vary_other),
        )
        family = new.reference.family
        if family != self.reference.family and family in FAMILIES and "vary" not in changes:
            vary, shift = FAMILIES[family].perturb
            new = replace(new, vary=vary, shift=shift)
            if new.reference != ModelChoice.of(family):
                usual = replace(new, reference=ModelChoice.of(family))
                new = replace(new, shift=new._shift_after(usual))
        elif "shift" not in changes and (new.reference, new.vary) != (self.reference, self.vary):
            new = replace(new, shift=new._shift_after(self))
        if "span" not in changes and new.reference != self.reference:
            new = replace(new, span="own")
        if "fit" not in changes and not new.reference.same_formulas(self.reference):
            new = replace(new, fit=None)
        if "fit" in changes or not new.reference.same_formulas(self.reference):
            afresh: dict[str, Any] = {name: changes.get(name) for name in _IN_MODELS_UNIT}
            new = replace(new, **afresh)
        # A refined value takes seconds, so it is not redone for every move of a slider.
        if "rtol" not in changes and any(getattr(new, n) != getattr(self, n) for n in _PROBLEM):
            new = replace(new, rtol="off")
        return new

    def _shift_after(self, old: Scenario) -> float:
        """The shift, at the scale of its parameter and inside that parameter's domain."""
        choice, name, shift = self.reference, self.vary, self.shift
        if name != old.vary:
            return choice.usual_shift(name)
        (low, high), value = choice.reach(name), choice.value(name)
        rescaled = choice.values != old.reference.values and (
            choice.range(name) != old.reference.range(name)
        )
        visible = low <= shift <= high and abs(shift) >= (high - low) / _VISIBLE_PARTS
        if rescaled and shift and not visible:
            return choice.usual_shift(name, shift)
        domain = choice.domain(name)
        if domain.holds(value) and not domain.holds(plus(value, shift)):
            # Turning round keeps its size. Cut short, it would end at zero and stay there.
            return -shift if low <= -shift <= high else choice.usual_shift(name, -shift)
        return shift

    def with_family(self, role: str, family: str) -> Scenario:
        """Switch one model's family. A family that was left comes back as it was."""
        choice: ModelChoice = getattr(self, role)
        if family == choice.family:
            return self
        shelf = {(one.role, one.choice.family): one for one in self._shelving(role)}
        changes: dict[str, Any] = {role: choice.in_family(family)}
        if back := shelf.get((role, family)):
            changes[role] = back.choice
            if role == "reference":
                changes |= {"vary": back.vary, "shift": back.shift}
        return self.changed(shelf=tuple(shelf.values()), **changes)

    def with_fit(self, family: str, region: Region, T: float) -> Scenario:
        """With a fit as the reference, perturbed by one standard error."""
        fit = Fitted.of(region)
        choice = fit.choice(family, region.model)
        usual = FAMILIES[family].perturb[0] if family in FAMILIES else ""
        vary = usual if usual in region.names else region.names[0]
        shift = min(float(f"{region.stderr[vary]:.2g}"), choice.reach(vary)[1])
        perturbation = {"compare": "perturb", "vary": vary, "shift": shift}
        shelf = self._shelving("reference")
        # The level of the stopping problem was chosen at another model's scale.
        return self.changed(reference=choice, fit=fit, T=T, level=None, shelf=shelf, **perturbation)

    def with_copy(self) -> Scenario:
        """Compare with another model, which starts as a copy of the reference."""
        shelf = self._shelving("other")
        return self.changed(
            compare="other", other=self.reference, vary_other=self.vary, shelf=shelf
        )

    def _shelving(self, role: str) -> tuple[_Shelved, ...]:
        """The shelf with this model on it, unless it is only a family's formulas left unedited."""
        choice: ModelChoice = getattr(self, role)
        rest = [s for s in self.shelf if (s.role, s.choice.family) != (role, choice.family)]
        if any(s.role == role and s.choice.in_family(TYPED) == choice for s in rest):
            return tuple(rest)
        return (*rest, _Shelved(role, choice, self.vary, self.shift))

    def with_reach(self, low: float, high: float) -> Scenario:
        """With new ends for the perturbation's slider, and so for that of its parameter."""
        if not low <= 0 <= high:
            raise AWError("The range of a change must include 0, which is the reference itself.")
        value = self.reference.value(self.vary)
        for end in (low, high):
            _check_shift(end)
        reference = self.reference.with_range(self.vary, plus(value, low), plus(value, high))
        return self.changed(reference=reference, shift=Range(low, high).nearest(self.shift))

    def with_typed_shift(self, shift: float) -> Scenario:
        """With a perturbation that was typed. The range widens to hold it."""
        _check_shift(shift)
        choice, name = self.reference, self.vary
        choice.check(name, target := plus(choice.value(name), shift))
        if not (ends := choice.range(name)).holds(target):
            end = math.copysign(rounded_up(abs(target)), target)
            end = target if ends.holds(end) or not choice.domain(name).holds(end) else end
            choice = choice.with_range(
                name, min(ends.low, end, target), max(ends.high, end, target)
            )
        return self.changed(reference=choice, shift=shift + 0.0)

    @property
    def shift_step(self) -> float:
        """The step of the perturbation's slider."""
        return self.reference.slider(self.vary).step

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
    def region(self) -> Region | None:
        """The confidence region of a fitted reference. It stays where it is as sliders move."""
        choice = self.reference
        return self.fit.region(choice.drift, choice.diffusion) if self.fit else None

    @property
    def cost_formulas(self) -> CostText:
        """The cost that is chosen on Couplings. An empty box means 0."""
        if self.cost == TYPED:
            return CostText(self.running.strip() or "0", self.terminal.strip() or "0")
        preset, strike = PRESETS[self.cost], (self.mu.x0 + self.nu.x0) / 2
        numbers = {"p": f"{self.p:.12g}", "strike": f"{strike:.12g}"}
        return CostText(preset.running.format(**numbers), preset.terminal.format(**numbers))

    @property
    def settings(self) -> Settings:
        if self.steps * self.paths > MAX_WORK:
            raise AWError(
                f"{self.steps:,} steps of {self.paths:,} paths is more than the app takes on: "
                f"their product may be {MAX_WORK:,}. Lower one of them under Simulation."
            )
        return Settings(self.p, self.T, self.steps, self.paths, self.seed, self.scheme)


def _check_shift(shift: float) -> None:
    if not abs(shift) <= LARGEST:
        raise AWError(f"A change must be from {in_full(-LARGEST)} to {in_full(LARGEST)}.")


KINDS: dict[str, Any] = {f.name: f.metadata["kind"] for f in fields(Scenario) if f.metadata}
"""The kind of each setting other than the two models."""
