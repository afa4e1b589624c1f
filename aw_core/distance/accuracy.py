"""A distance to a requested accuracy.

One rule chooses the method. Simulation comes first. If its first paths show that it would take more
than a moment, the equation for the cost is tried, and its value is taken if it is accurate enough
and agrees with those paths. Otherwise the simulation goes on. It always does where rare paths cross
a barrier, since the equation's grid ends before it.
"""

from contextlib import suppress
from dataclasses import dataclass

from aw_core.analysis.dynamics import Dynamics
from aw_core.distance.crossings import Crossings, crossings, shocks_for
from aw_core.distance.estimate import Estimate, Level, Pair, Settings
from aw_core.distance.levels import RarePaths, Sampler, Total, total_of
from aw_core.distance.multilevel import (
    FINE_ENOUGH,
    FIRST_LOOK,
    ROUNDING,
    Multilevel,
    checked,
    coarsest_plan,
    shortfall,
)
from aw_core.distance.synchronous import judge
from aw_core.distance.tails import distance_notes, may_widen
from aw_core.errors import AWError
from aw_core.formulas.expression import call
from aw_core.models.cost import PowerCost
from aw_core.models.sde import SDE
from aw_core.notes import Note, in_order, info
from aw_core.pde.control.solver import WORK, synchronous_value
from aw_core.progress import Progress, report
from aw_core.simulation.engine import Noise, grid_of
from aw_core.simulation.paths import DRAWN_STEPS
from aw_core.simulation.planning import Plan
from aw_core.simulation.shocks import Shocks

_MOMENT = 2e7  # Steps that take about as long as the equation's first three grids.
_CAUTION = 1.5  # The equation's error is an estimate, and no new seed would mend a miss.
_HEAVY = 1  # Past this `tail_weight`, the caution doubles: the grid underrates such tails.
_HARMLESS = 0.1  # Crossings that carry this share of the accuracy are left to plain paths.
_COMMON = 2e-3  # So are those with this chance: the first paths, and the grid's pilot, meet some.
_AGREEMENT = 2  # The two methods must agree within this many times their half-widths.


@dataclass(frozen=True)
class _DistanceGoal:
    """The root of the cost to within `rtol`. A distance under `rounding` is none."""

    cost: PowerCost
    rtol: float
    rounding: float
    distinct: bool
    unseen: float = 0.0

    @property
    def share(self) -> float:
        """The accuracy that this asks of the cost."""
        return float(1 - (1 - self.rtol) ** self.cost.p)

    def target(self, total: Total) -> float:
        return max(0.0, total.mean) * self.share

    def negligible(self, total: Total) -> bool:
        return self.cost.root(max(0.0, total.mean) + total.reach) <= self.rounding

    def searching(self, levels: list[Sampler], spent: float) -> bool:
        return self.distinct and spent < FIRST_LOOK and all(level.mean == 0 for level in levels)


def to_accuracy(
    mu: SDE,
    nu: SDE,
    *,
    p: float,
    T: float,
    rtol: float,
    seed: int,
    scheme: str,
    budget: float,
    progress: Progress,
) -> Estimate:
    """An estimate whose interval is within `rtol`, unless the budget is spent first."""
    rtol, budget, seed = checked(rtol, budget, seed)
    plan, power = coarsest_plan(mu, nu, T, scheme), PowerCost(p)
    size = max(abs(run.model.x0) + run.dynamics.scale for run in plan.runs)
    goal = _DistanceGoal(power, rtol, ROUNDING * size * T ** (1 / p), mu != nu)
    rare, missed = _against_barriers(plan, goal)
    run = Multilevel(plan, power, goal, seed=seed, budget=budget, progress=progress, rare=rare)

    solved = None
    if not run.refine(_MOMENT):
        solved = None if rare.shocks else _by_equation(plan, goal, run)
        if not solved:
            run.refine()
    report(progress, 1.0)

    levels, total = run.levels, solved or total_of(run.levels)
    finest = plan.steps << levels[-1].index
    optimal, notes = judge(Plan(plan.runs, finest, finest), 1)
    if solved:
        grid = "The value comes from the equation for the cost, on a grid of states."
        notes = [info("control_equation", grid, " A rough simulation agrees with it.")]
    else:
        notes += _notes_on_paths(plan, goal, run, budget, missed)
    rows = tuple(Level(v.steps, v.sampled.count, v.mean, v.spread * v.spread) for v in levels)
    return Estimate(
        cost=max(0.0, total.mean),
        cost_stderr=total.stderr,
        cost_bias=total.bias,
        p=p,
        optimal=optimal,
        notes=in_order(notes),
        steps=levels[-1].steps,
        paths=sum(row.paths for row in rows),
        schemes=(plan.runs[0].scheme.name, plan.runs[1].scheme.name),
        levels=rows,
        method="pde" if solved else "sobol",
        _pair=Pair(mu, nu, Settings(p, T, max(finest, DRAWN_STEPS), seed=seed, scheme=scheme)),
    )


def _against_barriers(plan: Plan, goal: _DistanceGoal) -> tuple[RarePaths, Crossings]:
    """What a run must know of its rare paths, or else the crossings that it may miss."""
    shocks = shocks_for(plan)
    rare = crossings(plan, shocks, goal.cost.p, max(plan.requested, FINE_ENOUGH))[1]
    if rare.share < _HARMLESS * goal.share:
        return RarePaths(), Crossings()
    if rare.chance > _COMMON:
        return RarePaths(spread=rare.plain_spread), Crossings()
    if may_widen(plan):
        T = plan.runs[0].dynamics.horizon
        nodes = grid_of(plan.runs, Noise(T, plan.steps, 0, 0)).nodes
        placed = Shocks(shocks.climbs, nodes / T if len(nodes) else None)
        return RarePaths(placed, rare.shocked_spread), Crossings()
    return RarePaths(), rare


def _by_equation(plan: Plan, goal: _DistanceGoal, run: Multilevel) -> Total | None:
    """The cost from its equation, if that meets the goal and agrees with the paths so far.

    A named scheme is always simulated, and so is a pair that the theorem does not cover.
    """
    mu, nu = (one.dynamics for one in plan.runs)
    if not plan.runs[0].reason or not judge(plan, 1)[0] or _may_hide_a_strip(mu, nu):
        return None
    gap, p = call("abs", call("-", "x", "y")), goal.cost.p
    caution = _CAUTION * (2 if max(mu.tail_weight(p), nu.tail_weight(p)) > _HEAVY else 1)
    share = goal.share / caution
    # A node is updated several times as fast as a path steps, so a failed try adds little.
    work = min(WORK, run.work_ahead)
    with suppress(AWError):
        value, error = synchronous_value(mu, nu, call("^", gap, p), share, run.keep_alive, work)
        found = Total(value, 0.0, caution * min(2 * error, share * value))
        seen = total_of(run.levels)
        agrees = abs(found.mean - seen.mean) <= _AGREEMENT * (found.reach + seen.reach)
        if agrees and error <= share * value:
            return found
    return None


def _may_hide_a_strip(mu: Dynamics, nu: Dynamics) -> bool:
    """Whether the models break at different places, or start apart beside a jump.

    Grids that are all too coarse for the strip in between would agree on a wrong value.
    """
    breaks = [(one.drift.cuts, one.diffusion.cuts) for one in (mu, nu)]
    apart = mu.model.x0 != nu.model.x0 and bool(mu.jumps or nu.jumps)
    return apart or any(a and b and a != b for a, b in zip(*breaks, strict=True))


def _notes_on_paths(
    plan: Plan, goal: _DistanceGoal, run: Multilevel, budget: float, missed: Crossings
) -> list[Note]:
    total, power = total_of(run.levels), goal.cost
    cost = max(0.0, total.mean)
    notes = distance_notes(
        plan, 1, power.p, cost, total.stderr, run.levels[0].sampled.count, missed
    )
    if goal.negligible(total) and goal.distinct:
        notes.append(info("no_difference", "No simulated path tells the two models apart."))
    if not run.met:
        width = power.root(cost + total.reach) - power.root(cost - total.reach)
        reached = f"±{width / 2 / power.root(cost):.2%}" if cost else "one that holds zero"
        notes.append(shortfall(reached, goal.rtol, budget))
    return notes
