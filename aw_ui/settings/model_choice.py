"""A model as the user chose it: a family or typed formulas, with values for the parameters."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from aw_core.errors import AWError, FormulaError
from aw_core.formats import in_full
from aw_core.formulas.ambiguities import Mending
from aw_core.formulas.equations import is_equation, split_equation
from aw_core.formulas.parser import parameter_names
from aw_core.models.families import FAMILIES, REAL, Domain, Slider
from aw_core.models.sde import SDE, START, constant, label
from aw_ui.settings.kinds import LARGEST
from aw_ui.settings.scales import (
    ModelText,
    Range,
    own_range,
    plus,
    same_magnitude,
    scale_at_zero,
    tidy,
)

TYPED = "typed"
TITLES = {key: family.title for key, family in FAMILIES.items()} | {TYPED: "Type your own…"}
MAX_PARAMETERS = 8
"""Of a typed model. Each gets a slider, a curve and a bar in the ranking."""

_NEW_VALUE = 1.0
"""A new parameter starts here, where it leaves a product or a power as it was."""
_SHIFT_PARTS = 8
"""The usual shift is this part of its slider: plain to see, with room to go further."""


@dataclass(frozen=True)
class ModelChoice:
    """The formulas may be unreadable, so that a mistake in them is kept for the user to mend.

    A name that has a value is a parameter, even one with a usual meaning, such as e.
    """

    family: str
    drift: str
    diffusion: str
    values: tuple[tuple[str, float], ...]
    ranges: tuple[tuple[str, Range], ...] = ()
    """By name, those that are not what the values alone would give."""

    @classmethod
    def of(cls, family: str, values: dict[str, float] | None = None) -> ModelChoice:
        """A built-in family at `values`, and at its defaults for the rest."""
        entry = FAMILIES[family]
        defaults = {name: slider.default for name, slider in entry.sliders.items()}
        return cls(family, entry.drift, entry.diffusion, tuple((defaults | (values or {})).items()))

    def in_family(self, family: str) -> ModelChoice:
        """Switch family. Typing starts from the current formulas and values."""
        return replace(self, family=TYPED).tidied() if family == TYPED else self.of(family)

    def same_formulas(self, other: ModelChoice) -> bool:
        """Whether the two differ in nothing but their numbers."""
        ours, theirs = (
            (c.family, c.drift, c.diffusion, dict(c.values).keys()) for c in (self, other)
        )
        return ours == theirs

    def with_value(self, name: str, value: float) -> ModelChoice:
        """With a value that is not checked. A stored range is dropped if it does not hold it."""
        return replace(self, values=tuple((dict(self.values) | {name: value}).items()))._ranged({})

    def slid(self, name: str, value: float) -> ModelChoice:
        """With a value from the slider. Every range stays where it is."""
        return self.with_value(name, value)._ranged({n: self.range(n) for n, _ in self._filled()})

    def typed(self, name: str, value: float) -> ModelChoice:
        """With a value that was typed. Its range follows if it does not suit the value."""
        self.check(name, value)
        new, before = self.with_value(name, value), self.range(name)
        # The range around a zero was a guess, made before the parameter had a size or a sign.
        guessed = not self.value(name) and name not in dict(self.ranges)
        ranges = {name: before if before.suits(value) and not guessed else new._own_range(name)}
        for other, _ in new.ranges:
            if other != name and not new.value(other):
                now = new._own_range(other)
                if not same_magnitude(now.size, self._own_range(other).size):
                    ranges[other] = now
        return new._ranged(ranges)

    def with_range(self, name: str, low: float, high: float) -> ModelChoice:
        """With new ends for a slider, and the value pulled between them."""
        ends = Range(low + 0.0, high + 0.0)
        for end in ends:
            if end not in self.range(name):
                self.check(name, end)
        if not ends.usable:
            raise AWError("The left end must lie clearly below the right one.")
        return self.with_value(name, ends.nearest(self.value(name)))._ranged({name: ends})

    def check(self, name: str, value: float) -> None:
        """Refuse a value outside the app's limits or the family's domain."""
        if not abs(value) <= LARGEST:
            raise AWError(f"{label(name)} must be from {in_full(-LARGEST)} to {in_full(LARGEST)}.")
        if not (domain := self.domain(name)).holds(value):
            raise AWError(
                f"In this family {label(name)} must be {domain.words}, so it cannot be "
                f"{in_full(value)}. To go beyond that, choose “{TITLES[TYPED]}”."
            )

    def _ranged(self, changes: dict[str, Range]) -> ModelChoice:
        values = dict(self._filled())
        kept = (
            (name, ends)
            for name, ends in sorted((dict(self.ranges) | changes).items())
            if name in values and ends.holds(values[name]) and ends != self._own_range(name)
        )
        return replace(self, ranges=tuple(kept))

    def with_text(self, part: str, text: str) -> ModelChoice:
        """With `text` typed for the drift or the diffusion. A whole equation sets both."""
        if is_equation(text):
            with suppress(AWError):
                return self._with_equation(text).tidied()
        return replace(self, **{part: text}).tidied()  # type: ignore[arg-type]

    def _with_equation(self, text: str) -> ModelChoice:
        drift, diffusion, start = split_equation(text)
        found = (*parameter_names(drift, diffusion), START)
        values = {name: value for name, value in self.values if name in found}
        with suppress(AWError):
            if start is not None and abs(x0 := constant(start, {})) <= LARGEST:
                values[START] = x0
        return ModelChoice(TYPED, drift, diffusion, tuple(values.items()), self.ranges)

    def mended(self, mending: Mending) -> ModelChoice:
        """With one of the mendings that were offered."""
        values = {name: value for name, value in self.values if name != mending.release}
        if mending.declare:
            values[mending.declare] = _NEW_VALUE
        return ModelChoice(TYPED, *mending.formulas, tuple(values.items()), self.ranges).tidied()

    def tidied(self) -> ModelChoice:
        """With a value for each parameter of the formulas and no other, if they can be read."""
        return replace(self, values=self._filled())._ranged({})

    def _filled(self) -> tuple[tuple[str, float], ...]:
        try:
            return tuple((name, self.value(name)) for name in self.names())
        except AWError:
            return self.values

    def names(self) -> tuple[str, ...]:
        """The parameters, and last the start. Raises if the formulas cannot be read."""
        if self.family != TYPED:
            return tuple(FAMILIES[self.family].sliders)
        declared = frozenset(dict(self.values))
        for role in ("drift", "diffusion"):
            if is_equation(text := getattr(self, role)):
                split_equation(text)  # It was left whole because it cannot be read: say why.
            try:
                parameter_names(text, declared=declared)
            except FormulaError as error:
                raise error.within(role) from None
        found = parameter_names(self.drift, self.diffusion, declared=declared)
        if len(found) > MAX_PARAMETERS:
            raise AWError(
                f"A typed model may have {MAX_PARAMETERS} parameters, and this one has "
                f"{len(found)}. Write some of them as numbers."
            )
        return (*found, START)

    def parameter(self, name: str) -> str:
        """`name`, unless the formulas can be read and lack it. Then their first parameter."""
        try:
            names = self.names()
        except AWError:
            return name
        return name if name in names else names[0]

    def value(self, name: str) -> float:
        usual = self._usual_slider(name)
        return dict(self.values).get(name, usual.default if usual else _NEW_VALUE)

    def domain(self, name: str) -> Domain:
        return REAL if self.family == TYPED else FAMILIES[self.family].domains.get(name, REAL)

    def range(self, name: str) -> Range:
        return dict(self.ranges).get(name) or self._own_range(name)

    def slider(self, name: str) -> Slider:
        """The slider of a parameter, at its value's own scale unless a range is stored."""
        ends, usual = self.range(name), self._usual_slider(name)
        if usual is None:
            return Slider("Start" if name == START else "Parameter", _NEW_VALUE, *ends, ends.step)
        if ends == (usual.low, usual.high):
            return usual
        return usual._replace(low=ends.low, high=ends.high, step=ends.step)

    def reach(self, name: str) -> tuple[float, float]:
        """The shifts that take a parameter to the two ends of its slider."""
        (low, high), value = self.range(name), self.value(name)
        return plus(low, -value), plus(high, -value)

    def scale(self, name: str) -> float:
        """The size of a parameter: that of its value, or at zero half that of its own range."""
        return abs(self.value(name)) or self._own_range(name).size / 2

    def usual_shift(self, name: str, sign: float = 1.0) -> float:
        """A moderate shift, in the direction of `sign` if there is room."""
        (low, high), step = self.reach(name), self.slider(name).step
        shift = tidy(math.copysign(round((high - low) / _SHIFT_PARTS / step) * step, sign))
        return shift if low <= shift <= high else -shift

    def model(self) -> SDE:
        values = {name: self.value(name) for name in self.names()}
        x0 = values.pop(START)
        return SDE(self.drift, self.diffusion, x0, values)

    def _usual_slider(self, name: str) -> Slider | None:
        return None if self.family == TYPED else FAMILIES[self.family].sliders[name]

    def _own_range(self, name: str) -> Range:
        """The family's range while the value is of its magnitude, and else one made for it."""
        value, model = self.value(name), self._formulas(name)
        if usual := self._usual_slider(name):
            ends = Range(usual.low, usual.high)
            if value:
                fits = value == usual.default or ends.suits(value)
            else:
                at_first = scale_at_zero(self.of(self.family)._formulas(name), name)
                fits = ends.holds(0) and same_magnitude(scale_at_zero(model, name), at_first)
            if fits:
                return ends
        return own_range(model, name, self.domain(name))

    def _formulas(self, name: str) -> ModelText:
        values = dict(self._filled()) | {n: self.value(n) for n in (name, START)}
        return ModelText(self.drift, self.diffusion, tuple(values.items()))
