"""Decide, condition by condition, whether Theorem 6.1 covers a model.

The conditions are checked on the interval that the paths cannot leave. Holding the coefficients
constant outside it changes no path, and gives an equation on the whole line as the paper needs.
docs/models.md proves the two extensions of the theorem, and the rule for an edge that absorbs.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from aw_core.analysis.asymptotics import LINEAR, Scale
from aw_core.analysis.coefficient import Jump, every
from aw_core.analysis.dynamics import Dynamics, dynamics_of
from aw_core.analysis.intervals import LINE, ROUNDING, Interval
from aw_core.formulas.expression import has_switch
from aw_core.models.sde import SDE

_POSITIVE = Interval(math.ulp(0.0), math.inf)
_VANISHING = Scale(power=-1)
"""The distance from a point, as x tends to it."""
_PAST_ROUNDING = 10 * ROUNDING
"""A relative distance at which two points no longer count as one."""


class Condition(NamedTuple):
    """A statement about a model. `holds` is None if it could be neither shown nor refuted."""

    statement: str
    holds: bool | None


class RegularityClass(NamedTuple):
    """A set of assumptions under which shared noise is optimal, checked for a model."""

    name: str
    assumption: str
    conditions: tuple[Condition, ...]

    @property
    def holds(self) -> bool:
        return all(condition.holds for condition in self.conditions)

    @property
    def shortfall(self) -> tuple[int, int]:
        """How many conditions fail, and how many are not established. The lesser is the nearer."""
        answers = [condition.holds for condition in self.conditions]
        return answers.count(False), answers.count(None)

    @property
    def obstacle(self) -> str:
        """The first condition that fails, or else the first that is not established."""
        unmet = [condition for condition in self.conditions if not condition.holds]
        statement, holds = min(unmet, key=lambda condition: condition.holds is None)
        outcome = "could not be established" if holds is None else "fails"
        return f"{self.name} (Assumption {self.assumption}): “{statement}” {outcome}"


@dataclass(frozen=True)
class Verdict:
    """Which classes a model is shown to be in."""

    regular: RegularityClass
    jumps_and_growth: RegularityClass
    zvonkin: RegularityClass
    jumps: tuple[Jump, ...]
    """The drift's jumps; at time T/2 if the drift depends on t."""
    states: Interval
    extensions: tuple[RegularityClass, ...] = ()
    """For a model in none of the paper's classes, the corollaries that might reach it."""

    @property
    def classes(self) -> tuple[RegularityClass, ...]:
        return self.regular, self.jumps_and_growth, self.zvonkin

    @property
    def covered(self) -> bool:
        return any(entry.holds for entry in self.classes + self.extensions)

    @property
    def summary(self) -> str:
        """The rest of a sentence that begins with the model's name."""
        nearest = min(self.classes + self.extensions, key=lambda entry: entry.shortfall)
        if nearest.holds:
            return f"is in the class {nearest.name} (Assumption {nearest.assumption})."
        return f"is not shown to be in any class. The nearest is {nearest.obstacle}."


@lru_cache(maxsize=512)
def verdict(model: SDE, T: float) -> Verdict:
    """Check a model against the three classes on the time interval [0, T]."""
    dynamics = dynamics_of(model, T)
    defined = _defined(dynamics, dynamics.states)
    classes = (
        RegularityClass("Regular", "3.7", (defined, *_regular(dynamics))),
        RegularityClass("Jumps and growth", "4.1", (defined, *_jumps_and_growth(dynamics))),
        RegularityClass("Zvonkin", "5.1", (defined, *_zvonkin(dynamics))),
    )
    extensions = () if any(entry.holds for entry in classes) else tuple(_extensions(dynamics))
    return Verdict(*classes, dynamics.drift.jumps, dynamics.states, extensions)


@lru_cache(maxsize=512)
def is_covered(dynamics: Dynamics) -> bool:
    """The verdict's `covered` alone, for which most conditions need not be looked at."""
    if _defined(dynamics, dynamics.states).holds and any(
        all(condition.holds for condition in conditions(dynamics))
        for conditions in (_regular, _jumps_and_growth, _zvonkin)
    ):
        return True
    return any(entry.holds for entry in _extensions(dynamics))


def _extensions(dynamics: Dynamics) -> Iterator[RegularityClass]:
    if any(not c.timeless and has_switch(c.expr) for c in (dynamics.drift, dynamics.diffusion)):
        conditions = _defined(dynamics, dynamics.states), *_piecewise(dynamics)
        yield RegularityClass("Regular between switching times", "3.7 with Lemma 3.4", conditions)
    if dynamics.model.x0 > 0 and dynamics.states.low == 0:
        conditions = _defined(dynamics, _POSITIVE), *_logarithm(dynamics)
        yield RegularityClass("Regular in log x", "3.7 for log X", conditions)


def _defined(dynamics: Dynamics, states: Interval) -> Condition:
    return Condition(
        "both coefficients are defined and finite wherever the process can go",
        every([dynamics.drift.defined(states), dynamics.diffusion.defined(states)]),
    )


def _unique(dynamics: Dynamics, states: Interval) -> Condition:
    b, sigma = dynamics.drift, dynamics.diffusion
    low, high = (
        edge - outwards * _clearance(edge) if _absorbs(dynamics, edge, outwards) else edge
        for edge, outwards in zip(states, (-1, 1), strict=True)
    )
    # Yamada and Watanabe need a one-sided Lipschitz drift. Zvonkin's theorem, applied on bounded
    # sets, needs noise instead. Neither is necessary, so uniqueness is never refuted.
    unique = sigma.holder(Interval(low, high), 0.5) and (
        b.one_sided(states, far=False) or sigma.away_from_zero(far=False)
    )
    return Condition("pathwise uniqueness holds", unique or None)


def _clearance(edge: float) -> float:
    """The least distance from an edge that is more than rounding."""
    return max(_PAST_ROUNDING * abs(edge), _POSITIVE.low)


def _absorbs(dynamics: Dynamics, edge: float, outwards: int) -> bool:
    """Whether every solution that reaches an edge stays there, however rough the noise is."""
    if math.isinf(edge) or not dynamics.diffusion.vanishes_at(edge):
        return False
    beyond = dynamics.diffusion.beside(edge, outwards)
    closed = beyond.undefined or beyond.expr == 0.0
    return closed and bool(dynamics.drift.within(edge, -outwards, _VANISHING))


def _regular(dynamics: Dynamics) -> Iterator[Condition]:
    b, sigma, states = dynamics.drift, dynamics.diffusion, dynamics.states
    yield Condition("the drift is continuous", b.continuous(states))
    yield Condition("the diffusion is continuous", sigma.continuous(states))
    yield from _linear_growth(dynamics)
    yield _unique(dynamics, states)


def _piecewise(dynamics: Dynamics) -> list[Condition]:
    states = dynamics.states
    return [
        *_continuous_in_x(dynamics, states),
        *_linear_growth(dynamics),
        _unique(dynamics, states),
    ]


def _logarithm(dynamics: Dynamics) -> list[Condition]:
    """log X has the drift b/x − ½(σ/x)² and the diffusion σ/x."""
    b, sigma = dynamics.drift, dynamics.diffusion
    ends = (0.0, 1, _VANISHING), (math.inf, -1, LINEAR)
    return [
        *_continuous_in_x(dynamics, _POSITIVE),
        Condition(
            "b/x grows at most like |log x| at 0 and at ∞",
            every(b.within(end, side, size._replace(log=1)) for end, side, size in ends),
        ),
        Condition("σ/x is bounded", every(sigma.within(*end) for end in ends)),
        _unique(dynamics, _POSITIVE),
    ]


def _continuous_in_x(dynamics: Dynamics, states: Interval) -> list[Condition]:
    return [
        Condition("the drift is continuous in x", dynamics.drift.continuous_in_x(states)),
        Condition("the diffusion is continuous in x", dynamics.diffusion.continuous_in_x(states)),
    ]


def _linear_growth(dynamics: Dynamics) -> list[Condition]:
    return [
        Condition("the drift has linear growth", dynamics.drift.linear_growth(dynamics.states)),
        Condition(
            "the diffusion has linear growth", dynamics.diffusion.linear_growth(dynamics.states)
        ),
    ]


def _jumps_and_growth(dynamics: Dynamics) -> Iterator[Condition]:
    b, sigma, states = dynamics.drift, dynamics.diffusion, dynamics.states
    yield Condition("neither coefficient depends on t", dynamics.timeless)
    yield Condition("the drift has finitely many jumps", b.located(states))
    yield Condition("the drift is one-sided Lipschitz between its jumps", b.one_sided(states))
    yield Condition(
        "the drift's slope is finite and grows at most exponentially",
        every([b.holder(states, 1.0), b.exponential_slope(states)]),
    )
    yield Condition(
        "the diffusion is Lipschitz",
        every([sigma.continuous(states), sigma.holder(states, 1.0), sigma.gentle_far_out(states)]),
    )
    breaks = [jump.position for jump in b.breaks if states.reaches(jump.position)]
    yield Condition(
        "the diffusion is not zero at any jump of the drift",
        all(sigma.at(x).sign and not sigma.vanishes_at(x) for x in breaks),
    )


def _zvonkin(dynamics: Dynamics) -> list[Condition]:
    b, sigma = dynamics.drift, dynamics.diffusion
    # A diffusion may be Hölder although its slope is unbounded far out, so that refutes nothing.
    holder = [sigma.continuous(LINE), sigma.holder(LINE, 0.5), sigma.gentle_far_out(LINE) or None]
    return [
        Condition("the drift is bounded", b.bounded(LINE)),
        Condition("the diffusion is bounded", sigma.bounded(LINE)),
        Condition("the diffusion is bounded away from zero", sigma.away_from_zero()),
        Condition("the diffusion is continuous and ½-Hölder in x", every(holder)),
    ]
