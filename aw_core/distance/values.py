"""The mean of any cost when the two noises have a constant correlation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from aw_core import checks
from aw_core.arrays import Array
from aw_core.distance.estimate import Z95, Settings
from aw_core.distance.levels import Sampler, Total, total_of
from aw_core.distance.multilevel import (
    BUDGET,
    ROUNDING,
    Multilevel,
    checked,
    coarsest_plan,
    shortfall,
)
from aw_core.distance.statistics import Sample
from aw_core.distance.synchronous import noise_for
from aw_core.distance.tails import cost_notes, is_random
from aw_core.errors import AWError
from aw_core.formulas.expression import evaluate
from aw_core.models.cost import FormulaCost
from aw_core.models.sde import SDE
from aw_core.notes import Note, in_order, info
from aw_core.progress import Progress, report
from aw_core.simulation.engine import batches, record, spread
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.planning import Plan, make_plan

_SEARCH = 2e7  # The work after which a cost that has never varied is taken as it is.
_SIZE_STEPS = 16  # A cost's size needs only to be roughly right.
_OFF_GRID = 0.382  # The golden section of a step, where no pole is likely.
_MOST_MAGNIFIED = 1e3  # The most that a cost without jumps is taken to magnify rounding.


class Simulated(NamedTuple):
    """A mean cost, whose 95% interval is `value` ± `error`."""

    value: float
    error: float
    notes: tuple[Note, ...]
    """The ways in which the result may mislead, or falls short."""


def simulated_value(
    mu: SDE,
    nu: SDE,
    cost: FormulaCost,
    *,
    rho: float,
    T: float,
    rtol: float,
    seed: int = 0,
    budget: float = BUDGET,
    progress: Progress = None,
) -> Simulated:
    """The mean cost at the correlation `rho`, with an interval for sampling error and bias.

    The error is at most `rtol` times the value. While the interval holds zero, it is measured
    against the mean size of the cost instead.
    """
    rtol, budget, seed = checked(rtol, budget, seed)
    plan = _coupled(coarsest_plan(mu, nu, T, "auto"), [rho])
    goal = _ValueGoal(rtol, *_sizes(plan, cost, seed), is_random(plan, cost))
    run = Multilevel(plan, cost, goal, seed=seed, budget=budget, progress=progress)
    run.refine()
    report(progress, 1.0)
    levels = run.levels

    total, finest = total_of(levels), plan.steps << levels[-1].index
    value, error = total.mean, max(total.reach, goal.rounding)
    notes = Plan(plan.runs, finest, finest).warnings(0, 1)
    varied = next((level for level in levels if level.deviation), levels[0])
    if not varied.deviation or varied.deviation > goal.rounding:
        notes += cost_notes(plan, cost, varied.sampled, 0)
    if not run.met:
        reached = f"±{error / abs(value):.2%}" if error < abs(value) else "one that holds zero"
        notes.append(shortfall(reached, rtol, budget))
    elif error > rtol * abs(value):
        within = f"The value cannot be told from zero: it is within {error:.2g} of it."
        notes.append(info("near_zero", within))
    return Simulated(value, error, in_order(notes))


def quick_values(
    mu: SDE,
    nu: SDE,
    cost: FormulaCost,
    rhos: Iterable[float],
    settings: Settings,
    progress: Progress = None,
) -> list[Simulated]:
    """The mean cost at each correlation, on one grid and one noise, with sampling error alone."""
    plan = _coupled(make_plan([mu, nu], settings.T, settings.steps, settings.scheme), rhos)
    noise, sample = noise_for(plan, settings.paths, settings.seed), Sample(len(plan.runs))
    for batch in batches(plan.runs, noise, cost=cost, progress=progress):
        sample.add(batch.costs)
    if not np.isfinite([sample.mean, sample.stderr]).all():
        raise AWError("The spread of the cost overflows. Measure the cost in larger units.")
    return [
        Simulated(
            float(sample.mean[i]),
            Z95 * float(sample.stderr[i]),
            in_order(plan.warnings(0, i) + cost_notes(plan, cost, sample, i)),
        )
        for i in range(1, len(plan.runs))
    ]


def _coupled(plan: Plan, rhos: Iterable[float]) -> Plan:
    """A pair's plan, with a copy of the second run for each correlation."""
    first, second = plan.runs
    others = [replace(second, rho=checks.real("rho", rho)) for rho in rhos]
    for run in others:
        if abs(run.rho) > 1:
            raise AWError(f"rho is a correlation, so it must be from −1 to 1, not {run.rho:g}.")
    return plan._replace(runs=[first, *others])


@dataclass(frozen=True)
class _ValueGoal:
    """A value of either sign to within `rtol`, or zero to within `rtol` of the cost's `size`."""

    rtol: float
    size: float
    rounding: float
    random: bool
    # A cost that jumps or is rarely paid has corrections that a small sample never sees.
    unseen: float = 1 / 16

    def target(self, total: Total) -> float:
        holds_zero = abs(total.mean) <= total.reach
        return self.rtol * max(abs(total.mean), self.size if holds_zero else 0.0)

    def negligible(self, total: Total) -> bool:
        return abs(total.mean) + total.reach <= self.rounding

    def searching(self, levels: list[Sampler], spent: float) -> bool:
        return self.random and spent < _SEARCH and not levels[0].deviation


def _sizes(plan: Plan, cost: FormulaCost, seed: int) -> tuple[float, float]:
    """From a few paths: the cost's mean size before its signs cancel, and how much is rounding."""
    noise, marks = noise_for(plan, BLOCK, seed), spread(plan.steps, _SIZE_STEPS)
    x, y = record(plan.runs, noise, marks)
    t = (np.array(marks[1:])[:, None] - _OFF_GRID) * noise.h

    def parts(x: Array, y: Array) -> Array:
        running = evaluate(cost.running, t=t, x=x[1:], y=y[1:]) * (noise.T / len(t))
        return np.vstack([running, evaluate(cost.terminal, t=noise.T, x=x[-1], y=y[-1])])

    def size(values: Array) -> float:
        return float(np.abs(values[np.isfinite(values)] / BLOCK).sum())

    with np.errstate(all="ignore"):
        costs = parts(x, y)
        nudged = size(parts(x * (1 + ROUNDING), y * (1 - ROUNDING)) - costs)
        # A nudge may cross a jump of the cost, so its effect is capped by that of unrelated paths.
        cap = _MOST_MAGNIFIED * ROUNDING * size(parts(x, np.roll(y, 1, axis=1)))
        return size(costs), min(nudged, cap) + ROUNDING * size(costs)
