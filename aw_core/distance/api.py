"""The adapted Wasserstein distance between SDEs."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from aw_core import checks
from aw_core.distance.estimate import Estimate, Level
from aw_core.distance.levels import Sampler, Total, total_of
from aw_core.distance.multilevel import (
    BUDGET,
    FIRST_LOOK,
    ROUNDING,
    checked,
    coarsest_plan,
    refine,
    shortfall,
)
from aw_core.distance.synchronous import estimates, judge, noise_for
from aw_core.distance.tails import distance_notes
from aw_core.errors import AWError
from aw_core.models.cost import PowerCost
from aw_core.models.sde import SDE
from aw_core.notes import Term, in_order, info
from aw_core.progress import Progress
from aw_core.simulation.engine import batches
from aw_core.simulation.planning import Plan, make_plan

_SIZE = 4096  # The default steps and paths: a distance to about 1%, in a moment.


def aw_distance(
    mu: SDE,
    nu: SDE,
    *,
    p: float = 2,
    T: float = 1.0,
    steps: int = _SIZE,
    paths: int = _SIZE,
    seed: int = 0,
    scheme: str = "auto",
    rtol: float | None = None,
    budget: float = BUDGET,
    progress: Progress = None,
) -> Estimate:
    """Estimate AW_p(μ, ν) = (E ∫₀ᵀ |X − X̄|^p dt)^(1/p), with one noise driving both models.

    With `steps` and `paths`, the interval covers sampling error alone. With `rtol`, those two are
    chosen so that the interval, which then covers the step's bias too, has this relative
    half-width. That work stops at `budget` steps of one path of one model, and says so in `notes`.

    `progress` is called with the share of the work done, and may raise to stop it.
    """
    if rtol is None:
        return aw_sweep(
            mu,
            [nu],
            p=p,
            T=T,
            steps=steps,
            paths=paths,
            seed=seed,
            scheme=scheme,
            progress=progress,
        )[0]
    found = _to_accuracy(
        mu,
        nu,
        p=checks.order(p),
        T=T,
        rtol=rtol,
        seed=seed,
        scheme=scheme,
        budget=budget,
        progress=progress,
    )
    if (steps, paths) == (_SIZE, _SIZE):
        return found
    unused = Term("steps and paths were not used: rtol chooses both", "unused_sizes")
    return replace(found, notes=in_order([*found.notes, info("unused_sizes", unused, ".")]))


def aw_sweep(
    mu: SDE,
    others: Iterable[SDE],
    *,
    p: float = 2,
    T: float = 1.0,
    steps: int = _SIZE,
    paths: int = _SIZE,
    seed: int = 0,
    scheme: str = "auto",
    progress: Progress = None,
) -> list[Estimate]:
    """Estimate the distance from `mu` to each of `others`, all on one noise and one grid."""
    if not isinstance(others, Iterable):
        raise AWError("aw_sweep takes a list of models. For a single one, use aw_distance.")
    p, plan = checks.order(p), make_plan([mu, *others], T, steps, scheme)
    noise = noise_for(plan, paths, seed)
    results = batches(plan.runs, noise, cost=PowerCost(p), progress=progress)
    return estimates(plan, noise, p, results)


@dataclass(frozen=True)
class _DistanceGoal:
    """The root of the cost to within `rtol`. A distance under `rounding` is none."""

    cost: PowerCost
    rtol: float
    rounding: float
    distinct: bool
    unseen: float = 0.0

    def target(self, total: Total) -> float:
        return float(max(0.0, total.mean) * (1 - (1 - self.rtol) ** self.cost.p))

    def negligible(self, total: Total) -> bool:
        return self.cost.root(max(0.0, total.mean) + total.reach) <= self.rounding

    def searching(self, levels: list[Sampler], spent: float) -> bool:
        return self.distinct and spent < FIRST_LOOK and all(level.mean == 0 for level in levels)


def _to_accuracy(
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
    """Add paths and levels until the interval is within `rtol`, or the budget is spent."""
    rtol, budget, seed = checked(rtol, budget, seed)
    plan, power = coarsest_plan(mu, nu, T, scheme), PowerCost(p)
    size = max(abs(run.model.x0) + run.dynamics.scale for run in plan.runs)
    goal = _DistanceGoal(power, rtol, ROUNDING * size * T ** (1 / p), mu != nu)
    levels, met = refine(plan, power, goal, seed=seed, budget=budget, progress=progress)

    total, finest = total_of(levels), plan.steps << (len(levels) - 1)
    cost = max(0.0, total.mean)
    optimal, notes = judge(Plan(plan.runs, finest, finest), 1)
    notes += distance_notes(plan, 1, p, cost, total.stderr, levels[0].sampled.count)
    if goal.negligible(total) and goal.distinct:
        notes.append(info("no_difference", "No simulated path tells the two models apart."))
    if not met:
        width = power.root(cost + total.reach) - power.root(cost - total.reach)
        reached = f"±{width / 2 / power.root(cost):.2%}" if cost else "one that holds zero"
        notes.append(shortfall(reached, rtol, budget))
    rows = tuple(Level(v.steps, v.sampled.count, v.mean, v.deviation * v.deviation) for v in levels)
    return Estimate(
        cost=cost,
        cost_stderr=total.stderr,
        cost_bias=total.bias,
        p=p,
        optimal=optimal,
        notes=in_order(notes),
        steps=levels[-1].steps,
        paths=sum(row.paths for row in rows),
        schemes=(plan.runs[0].scheme.name, plan.runs[1].scheme.name),
        levels=rows,
    )
