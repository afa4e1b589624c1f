"""The least and the largest value of a cost over all bicausal couplings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from aw_core import bicausal_value
from aw_core.control.theorem import COUPLINGS, best_constant
from aw_core.distance.settings import Settings
from aw_core.distance.values import quick_values
from aw_core.errors import Unsolvable
from aw_core.models.cost import FormulaCost
from aw_core.models.cost_formulas import read_cost
from aw_core.models.cost_verdict import judge_cost
from aw_core.models.dynamics import dynamics_of
from aw_core.models.expression import Array
from aw_core.models.sde import SDE
from aw_core.progress import Progress, part

CONSTANT = {"synchronous": 1.0, "independent": 0.0, "mirror": -1.0}
"""The couplings whose correlation never changes."""

_RTOL, _BUDGET = 0.02, 4e8
_SPARING = 1e8  # The budget where a simulation can stand in, and lose nothing but digits.

Correlation: TypeAlias = Callable[[ArrayLike, ArrayLike, ArrayLike], Array]


class CostText(NamedTuple):
    """A running cost in t, x and y, and a terminal one, as they were typed."""

    running: str
    terminal: str = "0"


class Mark(NamedTuple):
    """A value, and how far its interval reaches to each side."""

    value: float
    error: float


@dataclass(frozen=True)
class Extreme:
    """One end of the range, and the coupling that attains it."""

    value: float
    error: float
    coupling: str
    """"switching", or one of `CONSTANT`."""
    correlation: Correlation
    optimal: bool = True
    """If not, the coupling is only the best of `CONSTANT`, and the value is a bound."""
    simulated: bool = False
    obstacle: str = ""
    """Why the control equation was not solved, if it was not."""


@dataclass(frozen=True)
class ValueRange:
    """All that couplings without foresight can make of one cost."""

    least: Extreme
    largest: Extreme
    marks: dict[str, Mark]
    """For each of `CONSTANT`. One that attains an end has that end's value."""
    verdict: str
    notes: tuple[str, ...]


def optimum(
    mu: SDE,
    nu: SDE,
    cost: CostText,
    sense: str,
    T: float,
    progress: Progress = None,
    budget: float = _BUDGET,
) -> Extreme | str:
    """One end by the control equation, which assumes no theorem; or why that cannot be solved."""
    try:
        best = bicausal_value(
            mu, nu, cost=cost.running, terminal=cost.terminal, sense=sense, T=T,
            method="pde", rtol=_RTOL, budget=budget, progress=progress,
        )  # fmt: skip
    except Unsolvable as refusal:
        return refusal.reason
    low, high = best.interval
    error = max(high - best.value, best.value - low)
    return Extreme(best.value, error, best.coupling, best.correlation)


def value_range(
    mu: SDE, nu: SDE, cost: CostText, settings: Settings, progress: Progress = None
) -> ValueRange:
    """Solve for both ends. A constant coupling stands in where that fails, or is less exact."""
    T = settings.T
    trees = read_cost(cost.running, "cost"), read_cost(cost.terminal, "terminal cost")
    models = dynamics_of(mu, T), dynamics_of(nu, T)
    shape = judge_cost(*trees, models[0].states, models[1].states, T)
    rhos = tuple(CONSTANT.values())
    runs = quick_values(mu, nu, FormulaCost(*trees), rhos, settings, part(progress, 0, 3))
    marks = {name: Mark(run.value, run.error) for name, run in zip(CONSTANT, runs, strict=True)}

    ends = []
    for done, sense in enumerate(("min", "max"), start=1):
        rho, _ = best_constant(*models, shape, least=sense == "min")
        known = COUPLINGS.get(rho)
        name = known or (min if sense == "min" else max)(marks, key=marks.__getitem__)
        simulated = Extreme(*marks[name], name, _constant(CONSTANT[name]), bool(known), True)
        budget = _SPARING if known else _BUDGET
        found = optimum(mu, nu, cost, sense, T, part(progress, done, 3), budget)
        if isinstance(found, str):
            ends.append(replace(simulated, obstacle=found))
        elif known and (found.coupling != known or 0 < simulated.error < found.error):
            ends.append(simulated)
        else:
            ends.append(found)
    least, largest = ends
    marks |= {end.coupling: Mark(end.value, end.error) for end in ends if end.coupling in marks}
    notes = tuple(dict.fromkeys(note for run in runs for note in run.notes))
    return ValueRange(least, largest, marks, shape.summary, notes)


def _constant(rho: float) -> Correlation:
    return lambda t, x, y: np.full(np.broadcast(t, x, y).shape, rho)
