"""The cost of driving several models with one Brownian motion, on one grid."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from aw_core import checks
from aw_core.analysis.dynamics import reaches_rough_edge
from aw_core.analysis.verdict import verdict
from aw_core.arrays import Array
from aw_core.distance.estimate import Estimate
from aw_core.distance.statistics import RunningStats, few_paths
from aw_core.errors import AWError
from aw_core.models.cost import PowerCost
from aw_core.notes import Message, Note, Term, in_order, info, scheme_term, warning
from aw_core.simulation.engine import Batch, Noise, batches
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.planning import Plan, about_each
from aw_core.simulation.runs import ModelRun
from aw_core.simulation.schemes import AUTO

_TOO_COARSE = 0.03
_ASK_FOR_RTOL = Term("ask for an accuracy with rtol", "ask_for_rtol")


def noise_for(plan: Plan, paths: int, seed: int) -> Noise:
    """The noise of an estimate, after checking its settings."""
    paths = checks.whole("paths", paths, 2, checks.MAX_PATHS)
    return Noise(plan.runs[0].dynamics.horizon, plan.steps, paths, checks.seed(seed))


def estimates(plan: Plan, noise: Noise, p: float, results: Iterable[Batch]) -> list[Estimate]:
    """The distance from the first run to each of the others, from the batches of a run."""
    moments = RunningStats(len(plan.runs))
    first: list[Array] = []
    checked = min(noise.paths, max(BLOCK, noise.paths // 8))
    for batch in results:
        if moments.count < checked:
            first.append(batch.costs[:, : checked - moments.count])
        moments.add(batch.costs)
    shifts = _step_errors(plan, noise, p, np.hstack(first))

    found = []
    for i, (cost, stderr) in enumerate(zip(moments.mean, moments.stderr, strict=True)):
        if not i:
            continue
        check_range(plan, i, noise, p, cost + stderr)
        optimal, notes = judge(plan, i)
        steppers = plan.runs[0].scheme.stepper, plan.runs[i].scheme.stepper
        said = any(note.code == "coarse_grid" for note in notes)
        if shifts[i] > max(_TOO_COARSE * cost, stderr) and not said:
            notes.append(
                warning(
                    "coarse_grid",
                    "The grid is too coarse for this distance: half as many steps change the cost "
                    f"by {min(shifts[i] / max(cost, 1e-300), 9.99):.0%} or more. ",
                    "Use more steps, or ",
                    _ASK_FOR_RTOL,
                    ".",
                )
            )
        if plan.runs[0].scheme != plan.runs[i].scheme and "implicit" in steppers:
            notes.append(
                info(
                    "mixed_schemes",
                    "The two schemes differ, so their step errors do not cancel. For a small "
                    "distance, name one scheme for both, or ",
                    _ASK_FOR_RTOL,
                    ".",
                )
            )
        notes += thin_sample(plan, i, p, cost, stderr, noise.paths)
        found.append(
            Estimate(
                cost=float(cost),
                cost_stderr=float(stderr),
                p=p,
                optimal=optimal,
                notes=in_order(notes),
                steps=noise.steps,
                paths=noise.paths,
                schemes=(plan.runs[0].scheme.name, plan.runs[i].scheme.name),
            )
        )
    return found


def _step_errors(plan: Plan, noise: Noise, p: float, costs: Array) -> Array:
    """How far the first paths' `costs` surely move on a grid half as fine. Only `auto` looks."""
    moments = RunningStats(len(costs))
    if plan.runs[0].reason and noise.steps % 2 == 0:
        coarse = replace(noise, steps=noise.steps // 2, substeps=2, paths=costs.shape[1])
        with suppress(AWError), np.errstate(invalid="ignore"):
            again = batches(plan.runs, coarse, cost=PowerCost(p))
            moments.add(np.hstack([batch.costs for batch in again]) - costs)
            return np.nan_to_num(np.abs(moments.mean) - 2 * moments.stderr)
    return moments.mean


def thin_sample(
    plan: Plan, index: int, p: float, cost: float, stderr: float, paths: int
) -> list[Note]:
    """A note if so few paths carry a cost that its standard error cannot be trusted."""
    pair = plan.runs[0].dynamics, plan.runs[index].dynamics
    # At an edge most pairs merge, and a few part as widely as the paths spread. Those carry the
    # mean gap, and a sample that lacks them shows no sign of it.
    share = PowerCost(p).root(cost / pair[0].horizon) / pair[0].scale
    if any(map(reaches_rough_edge, pair)) and stderr > 0.005 * cost and share * paths < 15:
        return few_paths(
            ": at an edge that paths reach, a small gap comes from rare pairs. It may be too low "
            "by more than its interval shows. Use more paths."
        )
    if stderr and max(dynamics.tail_weight(p) for dynamics in pair) > math.log(paths):
        return few_paths(
            ": the noise grows with the state, so the cost comes from rare large paths. It may be "
            "far too low. Lower p or T, or use many more paths."
        )
    if stderr > 0.15 * cost or (stderr and paths < 30):
        return few_paths(", so its interval is rough. Use more paths.")
    return []


def judge(plan: Plan, index: int) -> tuple[bool, list[Note]]:
    """Whether the theorem covers the first run and another, and the notes on that pair."""
    uncovered = about_each([plan.runs[0], plan.runs[index]], _upper_bound)
    return not uncovered, uncovered + plan.notes(0, index)


def _upper_bound(run: ModelRun, who: str) -> Iterator[Note]:
    found = verdict(run.model, run.dynamics.horizon)
    if not found.covered:
        yield warning("upper_bound", f"The value is an upper bound: {who} ", found.summary)


def check_range(plan: Plan, index: int, noise: Noise, p: float, cost: float) -> None:
    """Refuse a cost that floating-point numbers cannot hold."""
    pair = plan.runs[0], plan.runs[index]
    if not math.isfinite(cost):
        raise AWError(
            Message(
                f"The cost ∫|X − X̄|^p dt between {pair[0].name} and {pair[1].name} overflows by "
                f"T = {noise.T:g} at p = {p:g}. Try a smaller p, a shorter T, or more steps with "
                "the scheme ",
                scheme_term(AUTO),
                ".",
            )
        )
    tiny = cost < 1e-290 and p > 1 and pair[0].model != pair[1].model
    if tiny and any(batch.costs.any() for batch in batches(pair, noise, cost=PowerCost(1.0))):
        raise AWError(
            f"The models differ, but at p = {p:g} their cost is too small for a floating-point "
            "number. Try a smaller p, or measure x in smaller units."
        )
