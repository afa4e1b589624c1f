"""A mean cost to a requested accuracy, by multilevel Monte Carlo (Section 7.1; Giles, 2008).

The cost on the finest grid is the cost on a coarse one plus a correction for each halving of the
step. Corrections come from two grids on one noise, so they vary little and need few paths. How
fast they shrink tells how much bias is left. Each level draws its paths from Sobol' points.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Protocol

import numpy as np

from aw_core import checks
from aw_core.analysis.dynamics import reaches_rough_edge
from aw_core.distance.levels import (
    RarePaths,
    Sampler,
    Total,
    bias_left,
    blurred,
    paths_wanted,
    stderr_for,
    total_of,
)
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
FINE_ENOUGH = 256  # The first levels reach this grid, since coarser ones may agree by chance.
_HEAD_START = 8  # On a grid this much coarser than `auto` likes, most variance is still there.
_LEAST_LEVELS = 3  # Two corrections are the fewest that show a rate.
_FIRST_BLOCKS = 4  # Enough paths for a first variance.
_BIAS_SHARE = 0.25  # Of the target. Bias is cheaper to remove than sampling error.
_BLURRED_SHARE = 0.5  # What sampling error gets at least, when noise passes for bias.
_SETTLED = 4  # A level is sampled once it has this many times the paths that it still wants.
_SURE = 4  # A correction of this many standard errors is real, however few its paths.
_SLACK = 1.2  # The work usually outgrows its plan, so progress is reported against more.
_GROWTH = 3  # A level gains at most so many times its paths at once: its error may fall fast.
_PARTS = (
    8  # It gains whole eighths of a power of two, which wastes little work and little evenness.
)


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
    the grid that `auto` would take, with its switching times. A step that follows slopes is stable
    on any grid, so it starts coarser: the first levels still go past the `requested` one.
    """
    try:
        plan = make_plan([mu, nu], T, _COARSEST, scheme)
    except StepSizeError as error:
        plan = make_plan([mu, nu], T, min(2 * error.least_steps, checks.MAX_STEPS // 4), scheme)
    choices = [choose(run.dynamics, _COARSEST, refining=True) for run in plan.runs]
    runs, steps = [], max(choice.steps for choice in choices)
    for run, choice in zip(plan.runs, choices, strict=True):
        runs.append(replace(choice.run, name=run.name))
        if not run.reason:
            runs[-1] = replace(runs[-1], scheme=run.scheme, reason="")
            steps = max(steps, plan.steps, choose(run.dynamics, _COARSEST).steps)
    forgiving = all(run.scheme.follows_slopes and not run.dynamics.escapes for run in runs)
    return Plan(runs, max(_COARSEST, steps // _HEAD_START) if forgiving else steps, steps)


class Multilevel:
    """The levels of one estimate, as they grow towards a goal."""

    def __init__(
        self,
        plan: Plan,
        cost: Cost,
        goal: Goal,
        *,
        seed: int,
        budget: float,
        progress: Progress,
        rare: RarePaths | None = None,
    ) -> None:
        self._level = partial(Sampler, plan, cost=cost, seed=seed, rare=rare)
        self._goal, self._budget, self._meter = goal, budget, _Meter(progress)
        # The step at a reached edge has the right mean on any grid, and its fine levels are dear.
        at_edge = any(
            run.scheme.ordered_at_edges and reaches_rough_edge(run.dynamics) for run in plan.runs
        )
        self.levels = [self._level(0)]
        finest = max(2 * plan.requested, 0 if at_edge else FINE_ENOUGH)
        halvings = math.ceil(math.log2(finest / self.levels[0].steps))
        self.levels += map(self._level, range(1, max(_LEAST_LEVELS, 1 + halvings)))
        first_work = sum(level.work_per_path for level in self.levels)
        blocks = np.clip(min(budget, FIRST_LOOK) / (first_work * BLOCK), 1, _FIRST_BLOCKS)
        self._extra = [BLOCK << int(math.log2(blocks))] * len(self.levels)
        if blocks == _FIRST_BLOCKS:
            self._extra[0] *= 2  # Its paths are the cheapest, and vary most.
        self.met = False
        """Whether the goal is met."""

    @property
    def work_ahead(self) -> float:
        """The work that is still planned and can be afforded."""
        return min(self._meter.expected, self._budget) - self._meter.spent

    def keep_alive(self, _share: float) -> None:
        """Report the progress as it stands, so that other work in between can be stopped."""
        report(self._meter.progress, self._meter.shown)

    def refine(self, patience: float = math.inf) -> bool:
        """Sample until the goal is met or the budget is spent, and return True.

        Return False instead, ready to go on, once more work than `patience` lies ahead.
        """
        while any(self._extra):
            self._meter.sample(self.levels, self._extra)
            self._extra = self._next_paths()
            if any(self._extra) and patience < self.work_ahead and self._meter.expected < math.inf:
                return False
        return True

    def _next_paths(self) -> list[int]:
        """The paths that each level gets next, which may be those of a new level."""
        levels, goal, meter = self.levels, self._goal, self._meter
        if meter.spent < self._budget and goal.searching(levels, meter.spent):
            return [_GROWTH * levels[0].sampled.count] + [0] * (len(levels) - 1)
        total = total_of(levels)
        target = goal.target(total)
        self.met = goal.negligible(total) or total.reach <= target
        if self.met:
            return []

        if len(levels) > _LEAST_LEVELS and levels[1].saves_over(levels[0]):
            del levels[0]
            levels[0].become_coarsest()
            return self._next_paths()

        noisy, bias = blurred(levels), bias_left(levels)
        room = max(target - bias, (_BLURRED_SHARE if noisy else 1 - _BIAS_SHARE) * target)
        wanted = paths_wanted(levels, stderr_for(levels, room), goal.unseen)
        meter.expect(_work(levels, wanted))
        # Noise in the corrections looks like bias, so a level is added only once they are sampled.
        settled = all(
            n <= level.sampled.count / _SETTLED for n, level in zip(wanted, levels, strict=True)
        )
        sure = abs(levels[-1].mean) > _SURE * levels[-1].stderr
        if bias > _BIAS_SHARE * target and not noisy and (settled or sure):
            deeper = self._level(levels[-1].index + 1)
            work = BLOCK * deeper.work_per_path
            if deeper.steps <= checks.MAX_STEPS and meter.spent + work <= self._budget:
                meter.expected += work
                levels.append(deeper)
                return [0] * (len(levels) - 1) + [BLOCK]

        extra = [_rounded(n, level.sampled.count) for n, level in zip(wanted, levels, strict=True)]
        share = min(1.0, (self._budget - meter.spent) / max(_work(levels, extra), 1))
        return [BLOCK * max(0, int(share * n / BLOCK)) for n in extra]


def _work(levels: list[Sampler], paths: list[int]) -> int:
    return sum(n * level.work_per_path for n, level in zip(paths, levels, strict=True))


def _rounded(wanted: int, count: int) -> int:
    """The paths to add to `count`. Sobol' points are most even in large powers of two."""
    unit = max(BLOCK, (1 << int(math.log2(count))) // _PARTS)
    return min(unit * math.ceil(wanted / unit), _GROWTH * count)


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
