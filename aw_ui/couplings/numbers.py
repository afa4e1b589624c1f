"""The numbers behind Couplings: costs by correlation, a cost's range, and paths that attain it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from aw_core import bicausal_value
from aw_core.analysis.cost_verdict import judge_cost
from aw_core.analysis.dynamics import Dynamics, dynamics_of
from aw_core.arrays import Array
from aw_core.distance import breakdown
from aw_core.distance.bicausal import COUPLINGS, best_constant
from aw_core.distance.estimate import Settings
from aw_core.distance.statistics import RunningStats
from aw_core.distance.values import quick_values
from aw_core.errors import Unsolvable
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import evaluate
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

_SHOWN_PAIRS = 2
"""More would hide which path belongs to which."""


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
    sample = sample_paths(plan, _SHOWN_PAIRS, settings.seed, rho=rho, progress=progress)
    return sample.times, sample.paths


# The range of a cost over all couplings

CONSTANT = {"synchronous": 1.0, "independent": 0.0, "mirror": -1.0}
"""The couplings whose correlation never changes."""

_RTOL, _BUDGET = 0.02, 4e8
"""What the control equation aims for, and may spend: as much as a bar shows, within seconds."""

_SMALL_BUDGET = 1e8
"""Its budget where a simulation can stand in, and lose nothing but digits."""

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


# Paths that attain an end of the range

PAIRS = 16
"""The pair that is shown is chosen among this many."""

_STEPS, _PIXELS = 320, 100
"""The steps of a path and the side of the map: about what a half-width chart resolves."""

_UNLIKE_RANGES = 3
"""The map's axes stay apart if a common one would be this many times as long as either's own."""

_STIFF = 0.1
"""Euler's step is damped for a drift that can undo more than this share of a gap in one step."""

_WINDOW_QUANTILES, _WINDOW_MARGIN = (0.01, 0.99), 12
"""The map leaves out the rarest states, and adds a twelfth so that no path touches its edge."""


@dataclass(frozen=True)
class Steered:
    """Pairs of paths under one coupling."""

    times: Array
    paths: Array
    """(model, pair, time). The first pair divides its time most evenly between ρ = 1 and −1."""
    correlation: Correlation
    x: Array
    y: Array
    """The states that the map covers."""

    def map_at(self, t: float) -> Array:
        """ρ(t, x, y), with a row for each y."""
        return self.correlation(t, self.x[None, :], self.y[:, None])


def steered(
    mu: SDE, nu: SDE, end: Extreme, settings: Settings, progress: Progress = None
) -> Steered:
    """Paths of the coupling that attains one end of the range."""
    models = dynamics_of(mu, settings.T), dynamics_of(nu, settings.T)
    if end.coupling in CONSTANT:
        plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
        rho = CONSTANT[end.coupling]
        sample = sample_paths(
            plan, PAIRS, settings.seed, most_steps=_STEPS, rho=rho, progress=progress
        )
        times, paths = sample.times, sample.paths
    else:
        times = np.linspace(0.0, settings.T, _STEPS + 1)
        paths = follow(*models, end.correlation, times, PAIRS, settings.seed)
        paths = paths[:, np.abs(end.correlation(times, *paths).mean(axis=1)).argsort(kind="stable")]

    ranges = [_window(dynamics, own) for dynamics, own in zip(models, paths, strict=True)]
    low, high = float(np.min(ranges)), float(np.max(ranges))
    # On equal axes the line x = y, where much happens, runs through the pixels.
    if all(high - low < _UNLIKE_RANGES * (top - bottom) for bottom, top in ranges):
        ranges = [(low, high)] * 2
    x, y = (np.linspace(*ends, _PIXELS) for ends in ranges)
    return Steered(times, paths[:, :_SHOWN_PAIRS].copy(), end.correlation, x, y)


def follow(
    mu: Dynamics, nu: Dynamics, correlation: Correlation, times: Array, pairs: int, seed: int
) -> Array:
    """Paths (model, pair, time) whose noises are equal or opposite, as `correlation` says."""
    h = float(times[1] - times[0])
    noise = np.sqrt(h) * np.random.default_rng(seed).standard_normal((len(times) - 1, pairs))
    first, second = _Euler(mu, h), _Euler(nu, h)
    paths = np.empty((2, pairs, len(times)))
    paths[:, :, 0] = [[mu.model.x0], [nu.model.x0]]
    for k, (t, dW) in enumerate(zip(times[:-1], noise, strict=True)):
        x, y = paths[:, :, k]
        rho = correlation(t, x, y)
        (x_drifted, x_shock), (y_drifted, y_shock) = first.step(t, x, dW), second.step(t, y, dW)
        before, after = x - y, x_drifted + x_shock - y_drifted - rho * y_shock
        if (met := before * after < 0).any():
            # A whole step would jump over the line x = y, and with it the order to stay together.
            share = np.divide(before, before - after, out=np.ones(pairs), where=met)
            place = x + share * (x_drifted + x_shock - x)
            rho = share * rho + (1 - share) * correlation(t, place, place)
        paths[0, :, k + 1] = np.clip(x_drifted + x_shock, *mu.states)
        paths[1, :, k + 1] = np.clip(y_drifted + rho * y_shock, *nu.states)
    return paths


class _Euler:
    """Euler's step, damped where the drift pulls back so hard that the step would overshoot."""

    def __init__(self, dynamics: Dynamics, h: float) -> None:
        self.dynamics, self.h = dynamics, h
        stiff = dynamics.drift_slopes.low * h < -_STIFF
        self.slope = derivative(dynamics.drift.expr) if stiff else None

    def step(self, t: float, x: Array, dW: Array) -> tuple[Array, Array]:
        """Where the drift leads, and what the noise adds."""
        h, dynamics = self.h, self.dynamics
        push, shock = (evaluate(c.expr, t=t, x=x) for c in (dynamics.drift, dynamics.diffusion))
        push, shock = push * h, np.abs(shock) * dW
        if self.slope is not None:
            push /= 1 - h * np.fmin(evaluate(self.slope, t=t, x=x), 0.0)
        # On the very edge of its domain, a formula such as x log x has no value.
        return np.where(np.isfinite(push), x + push, x), np.where(np.isfinite(shock), shock, 0.0)


def _window(dynamics: Dynamics, paths: Array) -> tuple[float, float]:
    """A stretch of states that holds the first path, and most of the others."""
    low, high = np.quantile(paths, _WINDOW_QUANTILES)
    low, high = min(low, paths[0].min()), max(high, paths[0].max())
    margin = (high - low) / _WINDOW_MARGIN or dynamics.scale
    return float(low - margin), float(high + margin)
