"""Decide, condition by condition, whether Theorem 6.1 covers a model.

The conditions are checked on the interval that the paths cannot leave. Holding the coefficients
constant outside it changes no path, and gives an equation on the whole line as the paper needs.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from aw_core.models.analysis.coefficient import Jump, every
from aw_core.models.analysis.intervals import LINE, Interval
from aw_core.models.dynamics import Dynamics, dynamics
from aw_core.models.sde import SDE


class Condition(NamedTuple):
    """A statement about a model. `holds` is None if it could be neither shown nor refuted."""

    statement: str
    holds: bool | None


class RegularityClass(NamedTuple):
    """One of the paper's three sets of assumptions, checked for a model."""

    name: str
    assumption: str
    conditions: tuple[Condition, ...]

    @property
    def holds(self) -> bool:
        return all(condition.holds for condition in self.conditions)

    @property
    def obstacle(self) -> str:
        """The first condition that fails, or else the first that is in doubt, as a clause."""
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

    @property
    def classes(self) -> tuple[RegularityClass, ...]:
        return self.regular, self.jumps_and_growth, self.zvonkin

    @property
    def covered(self) -> bool:
        return any(entry.holds for entry in self.classes)

    @property
    def summary(self) -> str:
        """The rest of a sentence that begins with the model's name."""
        for entry in self.classes:
            if entry.holds:
                return f"is in the class {entry.name} (Assumption {entry.assumption})."
        obstacles = "; ".join(entry.obstacle for entry in self.classes)
        return f"is not shown to be in any class. {obstacles}."


@lru_cache(maxsize=512)
def verdict(model: SDE, T: float) -> Verdict:
    """Check a model against the three classes on the time interval [0, T]."""
    known = dynamics(model, T)
    defined = Condition(
        "both coefficients are defined and finite wherever the process can go",
        every([known.drift.defined(known.states), known.diffusion.defined(known.states)]),
    )
    return Verdict(
        RegularityClass("Regular", "3.7", (defined, *_regular(known))),
        RegularityClass("Jumps and growth", "4.1", (defined, *_jumps_and_growth(known))),
        RegularityClass("Zvonkin", "5.1", (defined, *_zvonkin(known))),
        known.drift.jumps,
        known.states,
    )


def _regular(known: Dynamics) -> list[Condition]:
    b, sigma, states = known.drift, known.diffusion, known.states
    # Yamada and Watanabe need a one-sided Lipschitz drift. Zvonkin's theorem, applied on bounded
    # sets, needs noise instead. Neither is necessary, so uniqueness is never refuted.
    unique = sigma.holder(states, 0.5) and (
        b.one_sided(states, far=False) or sigma.away_from_zero(far=False)
    )
    return [
        Condition("the drift is continuous", b.continuous(states)),
        Condition("the diffusion is continuous", sigma.continuous(states)),
        Condition("the drift has linear growth", b.linear_growth(states)),
        Condition("the diffusion has linear growth", sigma.linear_growth(states)),
        Condition("pathwise uniqueness holds", unique or None),
    ]


def _jumps_and_growth(known: Dynamics) -> list[Condition]:
    b, sigma, states = known.drift, known.diffusion, known.states
    breaks = [jump.position for jump in b.breaks if states.holds(jump.position)]
    return [
        Condition("neither coefficient depends on t", known.timeless),
        Condition("the drift has finitely many jumps", b.located(states)),
        Condition("the drift is one-sided Lipschitz between its jumps", b.one_sided(states)),
        Condition(
            "the drift's slope is finite and grows at most exponentially",
            every([b.holder(states, 1.0), b.exponential_slope(states)]),
        ),
        Condition(
            "the diffusion is Lipschitz",
            every(
                [sigma.continuous(states), sigma.holder(states, 1.0), sigma.gentle_far_out(states)]
            ),
        ),
        Condition(
            "the diffusion is not zero at any jump of the drift",
            all(sigma.at(x).sign and not sigma.vanishes_at(x) for x in breaks),
        ),
    ]


def _zvonkin(known: Dynamics) -> list[Condition]:
    b, sigma = known.drift, known.diffusion
    # A diffusion may be Hölder although its slope is unbounded far out, so that refutes nothing.
    holder = [sigma.continuous(LINE), sigma.holder(LINE, 0.5), sigma.gentle_far_out(LINE) or None]
    return [
        Condition("the drift is bounded", b.bounded(LINE)),
        Condition("the diffusion is bounded", sigma.bounded(LINE)),
        Condition("the diffusion is bounded away from zero", sigma.away_from_zero()),
        Condition("the diffusion is continuous and ½-Hölder in x", every(holder)),
    ]
