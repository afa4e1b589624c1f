"""A model as the user chose it: a family or typed formulas, with values for the parameters."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from aw_core.errors import AWError, FormulaError
from aw_core.models.doubts import Mending
from aw_core.models.equations import is_equation, split_equation
from aw_core.models.families import FAMILIES, Slider
from aw_core.models.parser import parameter_names
from aw_core.models.sde import SDE, START, constant
from aw_ui.settings.kinds import LARGEST

TYPED = "typed"
TITLES = {key: family.title for key, family in FAMILIES.items()} | {TYPED: "Type your own…"}
MAX_PARAMETERS = 8

_FREE = Slider("Parameter", 1.0, -3.0, 3.0)


@dataclass(frozen=True)
class ModelChoice:
    """The formulas may be unreadable, so that a mistake in them is kept for the user to mend.

    A name that has a value is a parameter, even one with a usual meaning, such as e.
    """

    family: str
    drift: str
    diffusion: str
    values: tuple[tuple[str, float], ...]

    @classmethod
    def of(cls, family: str, values: dict[str, float] | None = None) -> ModelChoice:
        """A built-in family at `values`, and at its defaults for the rest."""
        entry = FAMILIES[family]
        defaults = {name: slider.default for name, slider in entry.sliders.items()}
        return cls(family, entry.drift, entry.diffusion, tuple((defaults | (values or {})).items()))

    def in_family(self, family: str) -> ModelChoice:
        """Switch family. Typing starts from the current formulas and values."""
        return replace(self, family=TYPED) if family == TYPED else self.of(family)

    def with_value(self, name: str, value: float) -> ModelChoice:
        return replace(self, values=tuple((dict(self.values) | {name: value}).items()))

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
        return ModelChoice(TYPED, drift, diffusion, tuple(values.items()))

    def mended(self, mending: Mending) -> ModelChoice:
        """With one of the mendings that were offered."""
        values = {name: value for name, value in self.values if name != mending.release}
        if mending.declare:
            values[mending.declare] = _FREE.default
        return ModelChoice(TYPED, *mending.formulas, tuple(values.items())).tidied()

    def tidied(self) -> ModelChoice:
        """With a value for each parameter of the formulas and no other, if they can be read."""
        try:
            return replace(self, values=tuple((name, self.value(name)) for name in self.names()))
        except AWError:
            return self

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
        return dict(self.values).get(name, self._usual_slider(name).default)

    def slider(self, name: str) -> Slider:
        """The slider of a parameter, widened if its value was set outside the usual range."""
        usual, value = self._usual_slider(name), self.value(name)
        if usual.low <= value <= usual.high:
            return usual
        size = 10.0 ** math.ceil(math.log10(max(abs(value), usual.step)))
        low, high = (-size, usual.high) if value < 0 else (0.0, max(size, usual.high))
        return usual._replace(low=low, high=high, step=max(usual.step, size / 100))

    def reach(self, name: str) -> tuple[float, float]:
        """The shifts that take a parameter to the two ends of its slider."""
        slider, value = self.slider(name), self.value(name)
        return round(slider.low - value, 10), round(slider.high - value, 10)

    def model(self) -> SDE:
        values = {name: self.value(name) for name in self.names()}
        x0 = values.pop(START)
        return SDE(self.drift, self.diffusion, x0, values)

    def _usual_slider(self, name: str) -> Slider:
        if self.family != TYPED:
            return FAMILIES[self.family].sliders[name]
        return _FREE._replace(meaning="Start") if name == START else _FREE
