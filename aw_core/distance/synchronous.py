"""The cost of driving several models with one Brownian motion, on one grid."""

import math
import reprlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from aw_core import checks
from aw_core.analysis.verdict import is_covered, verdict
from aw_core.arrays import Array
from aw_core.distance.crossings import crossings, shocks_for
from aw_core.distance.estimate import Estimate, Pair, Settings
from aw_core.distance.statistics import GRID_SCRAMBLINGS, Means, RunningStats
from aw_core.distance.tails import ASK_FOR_RTOL, distance_notes, may_widen
from aw_core.errors import AWError
from aw_core.models.cost import PowerCost
from aw_core.notes import Message, Note, in_order, info, scheme_term, warning
from aw_core.simulation.engine import Batch, Noise, batches
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.planning import Plan, about_each
from aw_core.simulation.runs import ModelRun
from aw_core.simulation.schemes import AUTO, Scheme
from aw_core.simulation.sobol import Sobol

_TOO_COARSE = 0.03  # Of the cost: half as much again as the bias that `auto` aims for.
_RERUN = 8  # One path in this many is run again on half the steps, which adds little work.
_BIAS_PER_SHIFT = 1.25  # At order 1 the bias equals the shift. The rest is a margin.
_TINY = 1e-290  # A cost under this may have lost some of its terms to underflow.


def noise_for(plan: Plan, paths: int, seed: int, *, sobol: bool = False) -> Noise:
    """The noise of an estimate, after checking its settings."""
    if not isinstance(sobol, bool | np.bool_):
        raise AWError(f"sobol must be True or False, not {reprlib.repr(sobol)}.")
    paths = checks.whole("paths", paths, 2, checks.MAX_PATHS)
    points = Sobol(min(GRID_SCRAMBLINGS, paths), may_widen(plan)) if sobol else None
    return Noise(plan.runs[0].dynamics.horizon, plan.steps, paths, checks.seed(seed), sobol=points)


def estimates(plan: Plan, noise: Noise, p: float, results: Iterable[Batch]) -> list[Estimate]:
    """The distance from the first run to each of the others, from the batches of a run."""
    scramblings = noise.sobol.scramblings if noise.sobol else 0
    means = Means(len(plan.runs), scramblings)
    first: list[Array] = []
    checked = min(noise.paths, max(BLOCK, noise.paths // _RERUN))
    for batch in results:
        if means.sample.count < checked:
            first.append(batch.costs[:, : checked - means.sample.count])
        means.add(batch.costs, batch.weights)
    shifts, blur = _step_errors(plan, noise, p, np.hstack(first))
    missed = crossings(plan, shocks_for(plan), p, noise.steps, noise.paths)

    scheme = AUTO if plan.runs[0].reason else plan.runs[0].scheme.name
    settings = Settings(p, noise.T, noise.steps, noise.paths, noise.seed, scheme)
    found = []
    for i, (cost, stderr) in enumerate(zip(means.mean, means.stderr, strict=True)):
        if not i:
            continue
        check_range(plan, i, noise, p, cost + stderr)
        optimal, notes = judge(plan, i)
        if not any(note.code == "coarse_grid" for note in notes):
            notes += _coarse_grid(shifts[i] - 2 * blur[i], cost, stderr)
        notes += _mixed_schemes(plan.runs[0].scheme, plan.runs[i].scheme)
        notes += distance_notes(plan, i, p, cost, stderr, noise.paths, missed[i])
        found.append(
            Estimate(
                cost=max(float(cost), 0.0),
                cost_stderr=float(stderr),
                # The sampling error is then often the smaller one, and would mislead by itself.
                cost_bias=float(_BIAS_PER_SHIFT * max(shifts[i] - blur[i], 0))
                if noise.sobol
                else 0.0,
                p=p,
                optimal=optimal,
                notes=in_order(notes),
                steps=noise.steps,
                paths=noise.paths,
                schemes=(plan.runs[0].scheme.name, plan.runs[i].scheme.name),
                method="sobol" if noise.sobol else "monte_carlo",
                _pair=Pair(plan.runs[0].model, plan.runs[i].model, settings),
            )
        )
    return found


def _step_errors(plan: Plan, noise: Noise, p: float, costs: Array) -> tuple[Array, Array]:
    """How far the first paths' `costs` move on a grid half as fine, and the error of that.

    With plain noise, only `auto` looks.
    """
    if (plan.runs[0].reason or noise.sobol) and noise.steps % 2 == 0:
        coarse = replace(noise, steps=noise.steps // 2, substeps=2, paths=costs.shape[1])
        with suppress(AWError), np.errstate(invalid="ignore"):
            again = list(batches(plan.runs, coarse, cost=PowerCost(p)))
            moves, stats = np.hstack([one.costs for one in again]) - costs, RunningStats(len(costs))
            stats.add(moves * np.hstack([one.weights for one in again]))
            return np.nan_to_num(np.abs(stats.mean)), np.nan_to_num(stats.stderr)
    return np.zeros(len(costs)), np.zeros(len(costs))


def _coarse_grid(shift: float, cost: float, stderr: float) -> Iterator[Note]:
    if shift > max(_TOO_COARSE * cost, stderr):
        yield warning(
            "coarse_grid",
            "The grid is too coarse for this distance: half as many steps change the cost by "
            f"{min(shift / max(cost, _TINY), 9.99):.0%} or more. Use more steps, or ",
            ASK_FOR_RTOL,
            ".",
        )


def _mixed_schemes(one: Scheme, other: Scheme) -> Iterator[Note]:
    if one != other and (one.implicit or other.implicit):
        yield info(
            "mixed_schemes",
            "The two schemes differ, so their step errors do not cancel. For a small distance, "
            "name one scheme for both, or ",
            ASK_FOR_RTOL,
            ".",
        )


def judge(plan: Plan, index: int) -> tuple[bool, list[Note]]:
    """Whether the theorem covers the first run and another, and the notes on that pair."""
    uncovered = about_each([plan.runs[0], plan.runs[index]], _upper_bound)
    return not uncovered, uncovered + plan.notes(0, index)


def _upper_bound(run: ModelRun, who: str) -> Iterator[Note]:
    if not is_covered(run.dynamics):
        found = verdict(run.model, run.dynamics.horizon)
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
    tiny = cost < _TINY and p > 1 and pair[0].model != pair[1].model
    if tiny and any(batch.costs.any() for batch in batches(pair, noise, cost=PowerCost(1.0))):
        raise AWError(
            f"The models differ, but at p = {p:g} their cost is too small for a floating-point "
            "number. Try a smaller p, or measure x in smaller units."
        )
