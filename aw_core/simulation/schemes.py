"""The numerical schemes. A new scheme is one more entry in `SCHEMES`."""

import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from aw_core import checks
from aw_core.analysis.dynamics import Dynamics
from aw_core.errors import AWError, StepSizeError
from aw_core.notes import Message, scheme_term
from aw_core.simulation.kernel.definitions import truncation_level
from aw_core.simulation.transformation import constants

AUTO = "auto"


class StepLimit(NamedTuple):
    """A scheme is defined only for h < 1/`rate`."""

    rate: float
    why: str


def _stoppable(_known: Dynamics) -> StepLimit:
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
    stepper: str = "euler"
    """"euler", a module of `kernel`, or a function in `kernel.steppers`."""
    requires: tuple[Callable[[Dynamics], StepLimit], ...] = ()
    confined: bool = True
    """Coefficients are evaluated, and paths reported, inside the interval that the SDE keeps to."""
    mirrored: bool = False
    """A step out of that interval is reflected."""
    stopped: bool = False
    """The increments are those of Brownian motion stopped at ±A_h."""
    transformed: bool = False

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
        if self.stepper != "implicit":
            falls = any(jump.right < jump.left for jump in dynamics.jumps)
            room = -1.0 if falls else 1 + h * min(dynamics.drift_slopes.low, 0.0)
        else:
            room = 1.0
        return constants(dynamics, self.transformed).lipschitz * truncation_level(h) < room


SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("euler", "Euler", 0.5, confined=False),
        Scheme(
            "monotone_euler",
            "Monotone Euler",
            0.5,
            "euler",
            (_stoppable,),
            confined=False,
            stopped=True,
        ),
        Scheme("symmetrised", "Symmetrised Euler", 0.5, mirrored=True),
        Scheme("full_truncation", "Full truncation", 0.5),
        Scheme("semi_implicit", "Semi-implicit", 0.5, "implicit", (_solvable,)),
        Scheme(
            "monotone_semi_implicit",
            "Monotone semi-implicit",
            0.5,
            "implicit",
            (_solvable, _stoppable),
            stopped=True,
        ),
        Scheme(
            "transformed", "Transformed", 0.5, "implicit", (_solvable_after_g,), transformed=True
        ),
        Scheme(
            "transformed_monotone",
            "Transformed monotone",
            0.5,
            "implicit",
            (_solvable_after_g, _stoppable),
            stopped=True,
            transformed=True,
        ),
        Scheme("tamed", "Tamed Euler", 0.5, "tamed"),
        Scheme("milstein", "Milstein", 1.0, "milstein"),
        Scheme("linearised", "Linearised", 1.0, "linearised"),
    )
}


def named(name: object) -> Scheme:
    """The scheme with this name."""
    if not isinstance(name, str) or name not in SCHEMES:
        choices = ", ".join([AUTO, *SCHEMES])
        raise AWError(f"There is no scheme {reprlib.repr(name)}. Choose one of: {choices}.")
    return SCHEMES[name]
