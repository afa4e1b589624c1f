"""What a scenario keeps of a fit: its values and their confidence region, but none of the data."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aw_core.errors import AWError
from aw_core.fitting.bounds import UNBOUNDED
from aw_core.fitting.region import Region
from aw_core.formats import in_full
from aw_core.models.families import FAMILIES
from aw_core.models.sde import SDE, START, label
from aw_ui.settings.kinds import LARGEST, Choice, Number, Whole
from aw_ui.settings.model_choice import MAX_PARAMETERS, TYPED, ModelChoice
from aw_ui.settings.scales import Range

_SCALES = ("lin", "log")
_MARGIN = 0.15
"""How far a slider reaches past the region on each side, as a share of the region's width."""
_VALUE_PARTS, _FACTOR_PARTS = 100, 1000
"""A value is kept to this part of its error, and the factor of the covariance, whose roundings add
up along a row, more finely. Further digits would only lengthen a link."""


class Entry(NamedTuple):
    """A parameter, or the start. One that was not fitted has no row of the covariance's factor."""

    name: str
    value: float
    logarithmic: bool = False
    row: tuple[float, ...] = ()
    bounds: tuple[float, float] = UNBOUNDED


@dataclass(frozen=True)
class Fitted:
    """A `Region` without its formulas, which are those of the reference."""

    steps: int
    entries: tuple[Entry, ...]

    @classmethod
    def of(cls, region: Region) -> "Fitted":
        """With digits enough that no rounding moves the fit by a hundredth of a standard error."""
        params = region.model.params
        # With the others held, a parameter's error may be far below its standard error.
        errors = 1 / np.hypot.reduce(np.linalg.inv(region.axes), axis=0, initial=0.0)
        entries = []
        bounds = region.bounds or [UNBOUNDED] * len(region.names)
        for name, log, row, error, (low, high) in zip(
            region.names, region.logarithmic, region.factor, errors.tolist(), bounds, strict=True
        ):
            value = _rounded(params[name], error * (abs(params[name]) if log else 1) / _VALUE_PARTS)
            rounded = tuple(_rounded(v, error / _FACTOR_PARTS) for v in row)
            entries.append(Entry(name, min(max(value, low), high), log, rounded, (low, high)))
        rest = {**params, START: region.model.x0}
        entries += [Entry(name, value) for name, value in rest.items() if name not in region.names]
        for entry in entries:
            if max(map(abs, (entry.value, *entry.row))) > LARGEST:
                raise AWError(
                    f"The other pages take numbers up to {in_full(LARGEST)}, and "
                    f"{label(entry.name)} or its error is larger. Give the series in a larger "
                    "unit, such as millions."
                )
        return cls(region.steps, tuple(entries))

    @property
    def values(self) -> dict[str, float]:
        return {entry.name: entry.value for entry in self.entries}

    def region(self, drift: str, diffusion: str) -> Region:
        params = self.values
        model = SDE(drift, diffusion, params.pop(START), params)
        names, _, logarithmic, factor, ends = zip(*(e for e in self.entries if e.row), strict=True)
        bounds = () if {*ends} == {UNBOUNDED} else ends
        return Region(model, names, logarithmic, factor, self.steps, bounds)

    def suits(self, choice: ModelChoice) -> bool:
        """Whether this can be a fit of these formulas."""
        try:
            if sorted(entry.name for entry in self.entries) != sorted(choice.names()):
                return False
            return START not in self.region(choice.drift, choice.diffusion).names
        except AWError:
            return False

    def choice(self, family: str, model: SDE) -> ModelChoice:
        """The fit of `model`, with sliders that span the region. Typed, if it left its family."""
        choice = ModelChoice(TYPED, model.drift, model.diffusion, tuple(self.values.items()))
        if family in FAMILIES:
            own = ModelChoice.of(family, self.values)
            inside = all(own.domain(name).holds(value) for name, value in own.values)
            choice = own if inside and own.in_family(TYPED) == choice.tidied() else choice
        choice, region = choice.tidied(), self.region(model.drift, model.diffusion)
        for name in region.names:
            if (ends := _around([point[name] for point in region.extremes()], choice, name)).usable:
                choice = choice.with_range(name, *ends)
        return choice


def _rounded(value: float, place: float) -> float:
    return round(value, -math.floor(math.log10(place))) + 0.0


def _around(values: list[float], choice: ModelChoice, name: str) -> Range:
    """Round ends that hold `values`, as far as the parameter's domain allows."""
    low, high, domain = min(values), max(values), choice.domain(name)
    wide = Range(low - _MARGIN * (high - low), high + _MARGIN * (high - low))
    if not wide.usable:
        return wide
    steps = math.floor(wide.low / wide.step), math.ceil(wide.high / wide.step)
    first, last = (float(f"{count * wide.step:.14g}") for count in steps)
    return Range(max(first, domain.low, -LARGEST), min(last, domain.high, LARGEST))


class FitKind:
    """Spelt as the number of steps and then the entries, as in 99~k,0.7,lin,0.2~x(0),740.

    Bounds follow the scale, as in lin_0_1, or lin_0_ for an open side.
    """

    def read(self, text: str) -> Fitted | None:
        if not text:
            return None
        steps, *entries = text.split("~", MAX_PARAMETERS + 1)
        try:
            found = Fitted(Whole(1, int(LARGEST)).read(steps), tuple(map(self._entry, entries)))
            fitted = [entry for entry in found.entries if entry.row]
            if fitted and all(len(e.row) == n and e.row[-1] for n, e in enumerate(fitted, start=1)):
                return found
        except ValueError:
            pass
        raise AWError("must be a fit as Your data writes it")

    def _entry(self, text: str) -> Entry:
        name, value, *rest = text.split(",", MAX_PARAMETERS + 2)
        word, *ends = rest[0].split("_", 2) if rest else ["lin"]
        scale = Choice(dict.fromkeys(_SCALES, "")).read(word)
        low, high = (
            (Number().read(end) or 0.0) if end else side
            for end, side in zip(ends or ("", ""), UNBOUNDED, strict=True)
        )
        first, *row = (Number().read(number) or 0.0 for number in (value, *rest[1:]))
        if rest and (not row or (scale == "log" and not first)):
            raise ValueError
        if low == high or not low <= first <= high:
            raise ValueError
        return Entry(name, first, scale == "log", tuple(row), (low, high))

    def write(self, value: Fitted | None) -> str:
        if value is None:
            return ""
        spelt = [str(value.steps)]
        for name, number, logarithmic, row, bounds in value.entries:
            ends = [Number().write(end) if math.isfinite(end) else "" for end in bounds]
            scale = "_".join([_SCALES[logarithmic], *(ends if any(ends) else ())])
            error = [scale, *map(Number().write, row)] if row else []
            spelt.append(",".join([name, Number().write(number), *error]))
        return "~".join(spelt)
