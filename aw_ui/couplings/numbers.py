"""The numbers behind Couplings: costs by correlation, and a cost's range."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from aw_core import bicausal_value
from aw_core.analysis.cost_verdict import judge_cost
from aw_core.analysis.dynamics import dynamics_of
from aw_core.arrays import Array
from aw_core.distance import breakdown
from aw_core.distance.bicausal import COUPLINGS, best_constant
from aw_core.distance.estimate import Settings
from aw_core.distance.statistics import RunningStats
from aw_core.distance.steering import (
    CONSTANT,
    SHOWN_PAIRS,
    Correlation,
)
from aw_core.distance.values import quick_values
from aw_core.errors import Unsolvable
from aw_core.models.cost import FormulaCost, PowerCost, read_cost
from aw_core.models.sde import SDE
from aw_core.notes import Note, in_order
from aw_core.progress import Progress, part
from aw_core.simulation.paths import sample_paths
from aw_core.simulation.planning import make_plan

# The cost against a constant correlation

CORRELATIONS = (*(i / 10 for i in range(-10, 10)), 0.95, 0.98, 0.99, 1.0)
"""Closer together near 1, where the cost of similar models can fall like √(1 − ρ)."""

_MARGINAL_PATHS = 8192
"""The most paths behind the marginals' bound, which must keep and sort them all."""

_MARGINAL_GROUPS = 8
"""The bound is no mean over paths, so its error is read from its spread over this many groups."""


@dataclass(frozen=True)
class CostByCorrelation:
    """E ∫|X − X̄|^p dt for each of `CORRELATIONS` between the two Brownian motions."""

    p: float
    costs: Array
    stderrs: Array
    floor: float
    """∫ W_p^p(μ_t, ν_t) dt. No coupling at all costs less."""
    floor_stderr: float


def cost_by_correlation(
    mu: SDE, nu: SDE, settings: Settings, progress: Progress = None
) -> CostByCorrelation:
    """Drive `nu` with ρ·W + √(1 − ρ²)·W′, where W drives `mu`."""
    plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
    costs, stderrs = breakdown.by_correlation(plan, settings, CORRELATIONS, progress)
    sample = sample_paths(plan, min(settings.paths, _MARGINAL_PATHS), settings.seed)
    cost = PowerCost(float(settings.p))

    def floor(states: Array) -> float:
        # On the line, sorting both samples is their optimal coupling.
        x, y = np.sort(states, axis=2)
        return float(np.trapezoid(cost(x, y).mean(axis=1), sample.times))

    groups = np.array_split(sample.states, min(_MARGINAL_GROUPS, settings.paths), axis=2)
    floors = RunningStats(1)
    floors.add(np.array([[floor(group) for group in groups]]))
    return CostByCorrelation(cost.p, costs, stderrs, floor(sample.states), float(floors.stderr[0]))


def correlated_paths(
    mu: SDE, nu: SDE, rho: float, settings: Settings, progress: Progress = None
) -> tuple[Array, Array]:
    """The times, and the first paths (2, paths, times) of `cost_by_correlation` at one ρ."""
    plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
    sample = sample_paths(plan, SHOWN_PAIRS, settings.seed, rho=rho, progress=progress)
    return sample.times, sample.paths


# The range of a cost over all couplings


_RTOL, _BUDGET = 0.02, 4e8
"""What the control equation aims for, and may spend: as much as a bar shows, within seconds."""

_SMALL_BUDGET = 1e8
"""Its budget where a simulation can stand in, and lose nothing but digits."""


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
    notes: tuple[Note, ...]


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
    verdict = judge_cost(*trees, models[0].states, models[1].states, T)
    rhos = tuple(CONSTANT.values())
    runs = quick_values(mu, nu, FormulaCost(*trees), rhos, settings, part(progress, 0, 3))
    marks = {name: Mark(run.value, run.error) for name, run in zip(CONSTANT, runs, strict=True)}

    ends = []
    for done, sense in enumerate(("min", "max"), start=1):
        rho, _ = best_constant(*models, verdict, least=sense == "min")
        proven = COUPLINGS.get(rho)
        name = proven or (min if sense == "min" else max)(marks, key=marks.__getitem__)
        simulated = Extreme(*marks[name], name, _constant(CONSTANT[name]), bool(proven), True)
        budget = _SMALL_BUDGET if proven else _BUDGET
        found = optimum(mu, nu, cost, sense, T, part(progress, done, 3), budget)
        if isinstance(found, str):
            ends.append(replace(simulated, obstacle=found))
        elif proven and (found.coupling != proven or 0 < simulated.error < found.error):
            ends.append(simulated)
        else:
            ends.append(found)
    least, largest = ends
    marks |= {end.coupling: Mark(end.value, end.error) for end in ends if end.coupling in marks}
    notes = in_order(note for run in runs for note in run.notes)
    return ValueRange(least, largest, marks, verdict.summary, notes)


def _constant(rho: float) -> Correlation:
    return lambda t, x, y: np.full(np.broadcast(t, x, y).shape, rho)
