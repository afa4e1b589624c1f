"""A mean cost to a requested accuracy, by multilevel Monte Carlo (Section 7.1; Giles, 2008).

The cost on the finest grid is the cost on a coarse one plus a correction for each halving of the
step. Corrections come from two grids on one noise, so they vary little and need few paths. How
fast they shrink tells how much bias is left.
"""

import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from aw_core import checks
from aw_core.analysis.dynamics import reaches_rough_edge
from aw_core.distance.estimate import Z95
from aw_core.distance.levels import Sampler, Total, bias_left, blurred, paths_wanted, total_of
from aw_core.errors import StepSizeError
from aw_core.models.cost import Cost, PowerCost
from aw_core.models.sde import SDE
from aw_core.notes import Note, Term, info
from aw_core.progress import Progress, part, report
from aw_core.simulation.auto import choose
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.planning import Plan, make_plan

BUDGET = 4_000_000_000
"""The default limit on the work, counted in steps of one path of one model."""

ROUNDING = 1e-13
"""The share of a state's size by which rounding may move it along a path."""

FIRST_LOOK = 1e7
"""Work that takes a moment. The first samples take no more."""

_COARSEST = 16  # On fewer steps, corrections do not yet shrink at their rate.
_FINE_ENOUGH = 256  # The first levels reach this grid, since coarser ones may agree by chance.
_LEAST_LEVELS = 3  # Two corrections are the fewest that show a rate.
_FIRST_BLOCKS = 8  # Enough paths for a first variance.
_BIAS_SHARE = 0.25  # Of the target. Bias is cheaper to remove than sampling error.
_BLURRED_SHARE = 0.5  # What sampling error gets at least, when noise passes for bias.
_SETTLED = 4  # A level is sampled once it has this many times the paths that it still wants.
_SURE = 4  # A correction of this many standard errors is real, however few its paths.
_SLACK = 1.2  # The work usually outgrows its plan, so progress is reported against more.
_GROWTH = 8  # A level grows at most this much at once, so that its variance is looked at again.


class Goal(Protocol):
    """When an estimate is good enough."""

    @property
    def unseen(self) -> float:
        """Corrections are sampled as if they varied by at least this share of the cost's spread."""

    def target(self, total: Total) -> float:
        """How far the interval may reach."""

    def negligible(self, total: Total) -> bool:
        """Whether the whole interval is no more than rounding."""

    def searching(self, levels: list[Sampler], spent: float) -> bool:
        """Whether the samples show nothing yet, and more of them might."""


def checked(rtol: float, budget: float, seed: int) -> tuple[float, float, int]:
    """The settings of a multilevel run, if they make sense."""
    return checks.accuracy(rtol), checks.positive("budget", budget), checks.seed(seed)


def coarsest_plan(mu: SDE, nu: SDE, T: float, scheme: str) -> Plan:
    """The first grid on which the schemes are defined, and corrections can be trusted to shrink.

    Coarse levels may agree because all of them miss something. So even a named scheme starts on
    the grid that `auto` would take, with its switching times.
    """
    try:
        plan = make_plan([mu, nu], T, _COARSEST, scheme)
    except StepSizeError as error:
        plan = make_plan([mu, nu], T, min(2 * error.least_steps, checks.MAX_STEPS // 4), scheme)
    choices = [choose(run.dynamics, _COARSEST) for run in plan.runs]
    runs = [
        replace(choice.run, scheme=run.scheme, name=run.name, reason=run.reason)
        for run, choice in zip(plan.runs, choices, strict=True)
    ]
    steps = max(plan.steps, *(choice.steps for choice in choices))
    return Plan(runs, steps, steps)


def refine(
    plan: Plan, cost: Cost, goal: Goal, *, seed: int, budget: float, progress: Progress
) -> tuple[list[Sampler], bool]:
    """Add paths and levels until the goal is met or the budget is spent, and say if it was met."""
    # The step at a reached edge has the right mean on any grid, and its fine levels are dear.
    at_edge = any(
        run.scheme.ordered_at_edges and reaches_rough_edge(run.dynamics) for run in plan.runs
    )
    halvings = math.ceil(math.log2(_FINE_ENOUGH / Sampler(plan, 0, cost, seed).steps))
    count = _LEAST_LEVELS if at_edge else max(_LEAST_LEVELS, 1 + halvings)
    levels = [Sampler(plan, index, cost, seed) for index in range(count)]
    first_work = sum(level.work_per_path for level in levels)
    blocks = np.clip(min(budget, FIRST_LOOK) / (first_work * BLOCK), 1, _FIRST_BLOCKS)
    extra = [BLOCK * int(blocks)] * count
    meter = _Meter(progress)

    while True:
        meter.sample(levels, extra)
        if meter.spent < budget and goal.searching(levels, meter.spent):
            extra = [_GROWTH * levels[0].sampled.count] + [0] * (len(levels) - 1)
            continue
        total = total_of(levels)
        target = goal.target(total)
        if met := goal.negligible(total) or total.reach <= target:
            break

        noisy = blurred(levels)
        room = max(target - total.bias, (_BLURRED_SHARE if noisy else 1 - _BIAS_SHARE) * target)
        wanted = paths_wanted(levels, room / Z95, goal.unseen)
        meter.expect(sum(n * level.work_per_path for n, level in zip(wanted, levels, strict=True)))
        extra = [
            min(n, _GROWTH * level.sampled.count) for n, level in zip(wanted, levels, strict=True)
        ]
        # Noise in the corrections looks like bias, so a level is added only once they are sampled.
        settled = all(
            n <= level.sampled.count / _SETTLED for n, level in zip(wanted, levels, strict=True)
        )
        deeper = Sampler(plan, len(levels), cost, seed)
        affordable = (
            deeper.steps <= checks.MAX_STEPS
            and meter.spent + BLOCK * deeper.work_per_path <= budget
        )
        sure = abs(levels[-1].mean) > _SURE * levels[-1].stderr
        biased = bias_left(levels) > _BIAS_SHARE * target and not noisy
        if biased and (settled or sure) and affordable:
            levels.append(deeper)
            extra = [0] * (len(levels) - 1) + [BLOCK]
            continue
        work = sum(n * level.work_per_path for n, level in zip(extra, levels, strict=True))
        share = min(1.0, (budget - meter.spent) / max(work, 1))
        extra = [BLOCK * max(0, int(share * n / BLOCK)) for n in extra]
        if not any(extra):
            break

    report(progress, 1.0)
    return levels, met


def shortfall(reached: str, rtol: float, budget: float) -> Note:
    """The note on a run that spent its budget. Its interval is wide, but true."""
    spent = f"The work budget of {budget:.3g} steps did not reach rtol = {rtol:g}"
    return info(
        "budget_spent",
        Term(spent, "budget_spent", rtol),
        f". The interval that was reached is {reached}. ",
        Term("Raise the budget, or ask for less", "raise_budget"),
        ".",
    )


def step_shift(
    plan: Plan, p: float, seed: int, paths: int, progress: Progress = None
) -> tuple[float, float]:
    """How much halving the step of a run changes its cost, and the standard error of that."""
    level = Sampler(plan, 1, PowerCost(p), seed)
    level.sample(paths, progress)
    return level.mean, level.stderr


class _Meter:
    """Counts the work, and reports progress that never goes backwards as the plan grows."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.spent, self.expected, self.shown = 0.0, math.inf, 0.0

    def expect(self, more: float) -> None:
        self.expected = self.spent + more

    def sample(self, levels: list[Sampler], extra: list[int]) -> None:
        for level, paths in zip(levels, extra, strict=True):
            if work := paths * level.work_per_path:
                whole = _SLACK * max(self.expected, self.spent + work)
                level.sample(paths, part(self._show, self.spent / work, whole / work))
                self.spent += work

    def _show(self, share: float) -> None:
        self.shown = max(self.shown, share)
        report(self.progress, self.shown)
