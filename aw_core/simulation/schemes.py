"""The numerical schemes. A new one is an entry in `SCHEMES`, and a step in `kernel.steppers`.

The rest of the library asks a scheme for its traits. Their defaults promise nothing, so a scheme
that declares none gets every warning that Euler's does.
"""

import math
import reprlib
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import NamedTuple

from aw_core import checks
from aw_core.analysis.dynamics import Dynamics
from aw_core.errors import AWError, StepSizeError
from aw_core.notes import Message, scheme_term
from aw_core.simulation.kernel import steppers
from aw_core.simulation.kernel.definitions import truncation_level
from aw_core.simulation.transformation import constants

AUTO = "auto"


class StepLimit(NamedTuple):
    """A scheme is defined only for h < 1/`rate`."""

    rate: float
    why: str


def _stoppable(_dynamics: Dynamics) -> StepLimit:
    return StepLimit(1.0, "the level A_h at which the noise is stopped needs h < 1")


def _solvable(dynamics: Dynamics, transformed: bool = False) -> StepLimit:
    L = constants(dynamics, transformed).one_sided
    drift = "transformed drift" if transformed else "drift"
    if math.isinf(L):
        closable = not transformed and dynamics.jumps and not dynamics.escapes
        better = (scheme_term("transformed"), " or ") if closable else ()
        need = f"an implicit step needs a one-sided Lipschitz {drift}, and this one is not."
        raise AWError(Message(need, " Use the scheme ", *better, scheme_term(AUTO), "."))
    return StepLimit(
        L,
        f"the implicit step needs h < 1/L, where L = {L:.4g} bounds the slope of the {drift}",
    )


def _solvable_after_g(dynamics: Dynamics) -> StepLimit:
    return _solvable(dynamics, transformed=True)


@dataclass(frozen=True)
class Scheme:
    """A rule for one time step."""

    name: str
    title: str
    order: float
    """The strong order in L², for the coefficients that the scheme is made for."""
    step: steppers.Step
    _: KW_ONLY
    requires: tuple[Callable[[Dynamics], StepLimit], ...] = ()
    """The limits on h, for a model."""
    confined: bool = True
    """Coefficients are evaluated, and paths reported, inside the interval that the SDE keeps to."""
    mirrored: bool = False
    """A step out of that interval is reflected."""
    stopped: bool = False
    """The increments are those of Brownian motion stopped at ±A_h."""
    transformed: bool = False
    """The step is taken for G(X)."""
    implicit: bool = False
    """The drift is taken where the step ends, so the step solves an equation."""
    follows_slopes: bool = False
    """The step is all but exact for coefficients that are linear in x, so it may be longer."""
    averages_jumps: bool = False
    """A jump of the drift counts for the time that the step spends on each side of it."""
    stable: bool = False
    """Paths stay finite under a drift that pulls inwards faster than linearly."""
    ordered_at_edges: bool = False
    """Paths keep their order at an edge where the noise dies steeply, as CIR's does."""

    @property
    def looks_ahead(self) -> bool:
        """Whether a step evaluates the coefficients beyond the state that it starts from."""
        return self.implicit or self.follows_slopes

    def step_limit(self, dynamics: Dynamics) -> StepLimit:
        """The strictest of the scheme's requirements. Raises if no step is small enough."""
        return max((need(dynamics) for need in self.requires), default=StepLimit(0.0, ""))

    def least_steps(self, dynamics: Dynamics) -> int:
        """The least number of steps on which the scheme is defined."""
        return math.floor(min(self.step_limit(dynamics).rate * dynamics.horizon, 1e18)) + 1

    def check(self, dynamics: Dynamics, steps: int, name: str) -> None:
        """Refuse a model or a grid on which the scheme is not defined."""
        opening = Message("The scheme ", scheme_term(self.name), f" is not defined for {name}")
        try:
            least = self.least_steps(dynamics)
        except AWError as error:
            raise AWError(Message(opening, ": ", error.message)) from None
        if steps < least:
            reason = Message(opening, f" on {steps} steps: {self.step_limit(dynamics).why}.")
            if least > checks.MAX_STEPS:
                remedy = f" That takes {least:.3g} steps. Use the scheme "
                raise AWError(Message(reason, remedy, scheme_term(AUTO), "."))
            raise StepSizeError(reason, least)

    def is_monotone(self, dynamics: Dynamics, h: float) -> bool:
        """Whether the conditions of Lemma 4.21 hold, so that a step keeps the order of paths."""
        if not self.stopped or h * self.step_limit(dynamics).rate >= 1:
            return False
        if self.implicit:
            room = 1.0
        else:
            falls = any(jump.right < jump.left for jump in dynamics.jumps)
            room = -1.0 if falls else 1 + h * min(dynamics.drift_slopes.low, 0.0)
        return constants(dynamics, self.transformed).lipschitz * truncation_level(h) < room


def _monotone(scheme: Scheme, name: str, title: str) -> Scheme:
    """The same scheme with stopped increments (Definition 2.15)."""
    requires = (*scheme.requires, _stoppable)
    return replace(scheme, name=name, title=title, requires=requires, stopped=True)


_EULER = Scheme("euler", "Euler", 0.5, steppers.euler, confined=False)
_SEMI_IMPLICIT = Scheme(
    "semi_implicit",
    "Semi-implicit",
    0.5,
    steppers.implicit,
    requires=(_solvable,),
    implicit=True,
    stable=True,
)
_TRANSFORMED = replace(
    _SEMI_IMPLICIT,
    name="transformed",
    title="Transformed",
    requires=(_solvable_after_g,),
    transformed=True,
)
_LINEARISED = Scheme(
    "linearised",
    "Linearised",
    1.0,
    steppers.linearised,
    follows_slopes=True,
    stable=True,
    ordered_at_edges=True,
)

SCHEMES = {
    scheme.name: scheme
    for scheme in (
        _EULER,
        _monotone(_EULER, "monotone_euler", "Monotone Euler"),
        Scheme("symmetrised", "Symmetrised Euler", 0.5, steppers.euler, mirrored=True),
        Scheme("full_truncation", "Full truncation", 0.5, steppers.euler),
        _SEMI_IMPLICIT,
        _monotone(_SEMI_IMPLICIT, "monotone_semi_implicit", "Monotone semi-implicit"),
        _TRANSFORMED,
        _monotone(_TRANSFORMED, "transformed_monotone", "Transformed monotone"),
        Scheme("tamed", "Tamed Euler", 0.5, steppers.tamed, stable=True),
        Scheme("milstein", "Milstein", 1.0, steppers.milstein),
        _LINEARISED,
        replace(_LINEARISED, name="bridge", title="Brownian bridge", averages_jumps=True),
    )
}


def named(name: object) -> Scheme:
    """The scheme with this name."""
    if not isinstance(name, str) or name not in SCHEMES:
        choices = ", ".join([AUTO, *SCHEMES])
        raise AWError(f"There is no scheme {reprlib.repr(name)}. Choose one of: {choices}.")
    return SCHEMES[name]
