"""When so few paths carry a mean that its standard error cannot be trusted."""

import itertools
import math

import numpy as np

from aw_core.analysis.dynamics import Dynamics, reaches_rough_edge
from aw_core.analysis.verdict import is_covered
from aw_core.distance.crossings import Crossings
from aw_core.distance.statistics import Sample
from aw_core.formulas.expression import evaluate, names
from aw_core.models.cost import FormulaCost, PowerCost
from aw_core.notes import Note, Term, warning
from aw_core.simulation.planning import Plan

ASK_FOR_RTOL = Term("ask for an accuracy with rtol", "ask_for_rtol")

_LEAST_PATHS = 30  # The usual rule for the normal approximation.
_ROUGH = 0.15  # Past this share, of the mean in its error or of the variance in one path, it fails.
_LEAST_PARTED = 15  # The pairs that must part, at an edge or a barrier, for their mean to be seen.
_NOTICED = 0.02  # A smaller share of the cost is lost in the step's error.
_PRECISE = 0.005  # With a relative error under this, the gap is not owed to rare pairs.

_STEEPEST = 64.0  # A cost that grows faster than every power counts as this one.
_FAR, _FURTHER = 1e2, 100  # A cost's growth is read this many extents out, and this factor beyond.
_TIMES = 0.13, 0.59, 0.97  # Shares of the horizon, at which no switch or zero is likely.

_LARGE_PATHS = ": the noise grows with the state, so the cost comes from rare large paths."


def distance_notes(
    plan: Plan, index: int, p: float, cost: float, stderr: float, paths: int, missed: Crossings
) -> list[Note]:
    """A note if few paths carry the distance from the first run to another."""
    if missed.share * cost > max(_NOTICED * cost, stderr) and paths * missed.chance < _LEAST_PARTED:
        remedy = ("To follow them, ", ASK_FOR_RTOL) if may_widen(plan) else ("Use many more paths",)
        return _few_paths(
            ": rare pairs part at a barrier, so it may be too low by more than its interval "
            "shows. ",
            *remedy,
            ".",
        )
    pair = plan.runs[0].dynamics, plan.runs[index].dynamics
    # At an edge most pairs merge, and a few part as widely as the paths spread. Those carry the
    # mean gap, and a sample that lacks them shows no sign of it.
    gaps = paths * PowerCost(p).root(cost / pair[0].horizon)
    unsure = any(map(reaches_rough_edge, pair)) and stderr > _PRECISE * cost
    if unsure and gaps / pair[0].spread < _LEAST_PARTED:
        return _few_paths(
            ": at an edge that paths reach, a small gap comes from rare pairs. It may be too low "
            "by more than its interval shows. Use more paths."
        )
    if stderr and max(dynamics.tail_weight(p) for dynamics in pair) > math.log(paths):
        return _few_paths(
            f"{_LARGE_PATHS} It may be far too low. Lower p or T, or use many more paths."
        )
    if stderr > _ROUGH * cost or (stderr and paths < _LEAST_PATHS):
        return _few_paths(", so its interval is rough. Use more paths.")
    return []


def cost_notes(plan: Plan, cost: FormulaCost, sample: Sample, index: int) -> list[Note]:
    """A note if few paths, or none, carry the quantity `index` of a sample of any cost."""
    if not is_random(plan, cost):
        return []
    if not sample.deviation[index]:
        # The rule of three: what n paths never show has, at 95%, a chance under 3/n.
        unseen = (
            f"All {sample.count:,} simulated paths have the same cost. If it differs on paths "
            f"rarer than about 1 in {max(1, sample.count // 3):,}, the interval leaves those out."
        )
        return [warning("constant_cost", unseen)]
    if _tail_weight(cost, plan.runs[0].dynamics, plan.runs[1].dynamics) > math.log(sample.count):
        return _few_paths(
            f"{_LARGE_PATHS} It may be far off, or the true value infinite. Shorten T, or take a "
            "cost that grows more slowly."
        )
    if sample.outlier_share[index] > _ROUGH or sample.count < _LEAST_PATHS:
        return _few_paths(
            ": the cost is rarely paid or has heavy tails, so the value may be off by more than "
            "its interval shows."
        )
    return []


def _few_paths(*why: str | Term) -> list[Note]:
    return [warning("few_paths", "Few paths carry this estimate", *why)]


def may_widen(plan: Plan) -> bool:
    """Whether the rarest paths are safe to draw: none can explode, or leave a formula's domain."""
    return all(r.reason and not r.dynamics.escapes and is_covered(r.dynamics) for r in plan.runs)


def is_random(plan: Plan, cost: FormulaCost) -> bool:
    """Whether a cost reads a state that has noise."""
    read = {*names(cost.running), *names(cost.terminal)}
    return any(
        name in read and run.dynamics.diffusion.expr != 0.0
        for name, run in zip("xy", plan.runs, strict=False)
    )


def _tail_weight(cost: FormulaCost, first: Dynamics, second: Dynamics) -> float:
    """The larger `tail_weight` of the models, at the powers with which the cost grows."""
    pair = first, second
    alone = _power(cost, pair, (1, 0)), _power(cost, pair, (0, 1))
    together = (
        _power(cost, pair, (1, 1)) if all(dynamics.tail_weight(2) for dynamics in pair) else 0.0
    )
    return max(
        dynamics.tail_weight(max(p, together)) for dynamics, p in zip(pair, alone, strict=True)
    )


def _power(cost: FormulaCost, pair: tuple[Dynamics, Dynamics], moving: tuple[int, int]) -> float:
    """The power with which a cost grows, as the states that are `moving` go far out."""
    far, powers = _FAR * np.array([1, _FURTHER]), [0.0]
    times = pair[0].horizon * np.array(_TIMES)[:, None]
    for sides in itertools.product((-2, -1, 1, 2), repeat=2):
        x, y = (
            np.clip(dynamics.model.x0 + moves * side * dynamics.extent * far, *dynamics.states)
            for dynamics, moves, side in zip(pair, moving, sides, strict=True)
        )
        for formula, t in ((cost.running, times), (cost.terminal, [[pair[0].horizon]])):
            near, out = np.abs(evaluate(formula, t=t, x=x, y=y)).max(axis=0).tolist()
            if out == math.inf or out > near > 0:
                powers.append(_STEEPEST if out == math.inf else math.log(out / near, _FURTHER))
    return min(max(powers), _STEEPEST)
