"""Four ways to couple two finite processes."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from aw_core import checks
from aw_core.discrete.coupling import Coupling, check_horizons
from aw_core.discrete.inputs import check_size
from aw_core.discrete.process import Branches, Layer, Process, layers_of, routes_of
from aw_core.errors import AWError
from aw_core.models.expression import Array
from aw_core.progress import Progress, report

MAX_NODE_PAIRS = 250_000
"""The most pairs of nodes, over all steps but the last. Each is one small transport problem."""

_Rule: TypeAlias = Callable[[int, Branches, Branches], Array]
"""How to couple the branches of two nodes that lead into a step."""


def knothe_rosenblatt(first: Process, second: Process, *, p: float = 2) -> Coupling:
    """Couple each step monotonically, given the two pasts (Definition 2.7)."""
    return _follow(first, second, p, lambda _, a, b: monotone_plan(a.weights, b.weights))


def antitone(first: Process, second: Process, *, p: float = 2) -> Coupling:
    """Pair low with high at the first step, and couple monotonically after it (Example 5.11)."""

    def rule(step: int, a: Branches, b: Branches) -> Array:
        flip = 1 if step else -1
        return monotone_plan(a.weights, b.weights[::flip])[:, ::flip]

    return _follow(first, second, p, rule)


def adapted_wasserstein(
    first: Process, second: Process, *, p: float = 2, progress: Progress = None
) -> Coupling:
    """The cheapest bicausal coupling, exactly. Its `cost` is AW_p^p.

    By backward induction: at each pair of nodes, one transport problem whose cost is the next
    step's cost plus the value of the pair of nodes that it leads to.
    """
    to_go = _step_costs(first, second, p)
    pairs = _layer_pairs(first, second)
    for step in reversed(range(1, first.steps)):
        ours, theirs = pairs[step]
        for i, a in enumerate(ours.branches):
            report(progress, 1 - (step - i / len(ours.branches)) / (first.steps - 1))
            rows = to_go[step][a.nodes]
            for j, b in enumerate(theirs.branches):
                costs = rows[:, b.nodes]
                to_go[step - 1][i, j] += np.vdot(_optimal_plan(a.weights, b.weights, costs), costs)

    def rule(step: int, a: Branches, b: Branches) -> Array:
        return _optimal_plan(a.weights, b.weights, to_go[step][a.nodes][:, b.nodes])

    return _follow(first, second, p, rule)


def wasserstein(first: Process, second: Process, *, p: float = 2) -> Coupling:
    """The cheapest of all couplings, which may use the future. Its `cost` is W_p^p."""
    check_horizons(first, second)
    ours, theirs = routes_of(first), routes_of(second)
    costs = _step_costs(first, second, p, bicausal=False)
    check_size(len(ours) * len(theirs) * first.steps // 10, "Comparing all pairs of paths")
    places = [np.ix_(ours[:, k], theirs[:, k]) for k in range(first.steps)]
    total = np.zeros((len(ours), len(theirs)))
    for cost, place in zip(costs, places, strict=True):
        total += cost[place]
    plan = _optimal_plan(first.weights, second.weights, total)

    i, j = np.nonzero(plan)
    joints = [np.zeros_like(cost) for cost in costs]
    for k, joint in enumerate(joints):
        np.add.at(joint, (ours[i, k], theirs[j, k]), plan[i, j])
    return _coupling(first, second, p, costs, joints, lambda: plan)


def monotone_plan(a: Array, b: Array) -> Array:
    """Couple two laws quantile by quantile, given their weights in order of value."""
    ends_a, ends_b = np.cumsum(a), np.cumsum(b)
    overlap: Array = np.minimum.outer(ends_a, ends_b) - np.maximum.outer(ends_a - a, ends_b - b)
    # What rounding leaves where two quantiles should meet is no overlap.
    overlap[overlap < 1e-15] = 0.0
    return overlap


def _optimal_plan(a: Array, b: Array, costs: Array) -> Array:
    if len(a) == 1 or len(b) == 1:
        return np.outer(a, b)
    from ot import emd

    # The solver's tolerance is absolute, so it must see costs of order one.
    scaled = np.ascontiguousarray(costs / (costs.max() or 1.0))
    plan, log = emd(
        a, b, scaled, numItermax=10**8, log=True, center_dual=False, check_marginals=False
    )
    if log["warning"]:
        raise AWError(f"The transport solver failed ({log['warning']}). Try rounder weights.")
    optimal: Array = plan
    return optimal


def _layer_pairs(first: Process, second: Process) -> list[tuple[Layer, Layer]]:
    check_horizons(first, second)
    return list(zip(layers_of(first), layers_of(second), strict=True))


def _step_costs(first: Process, second: Process, p: float, *, bicausal: bool = True) -> list[Array]:
    """|x − y|^p for each step's pairs of nodes, if the work is within the limits."""
    p, pairs = checks.order(p), _layer_pairs(first, second)
    problems = sum(len(a.branches) * len(b.branches) for a, b in pairs)
    if bicausal and problems > MAX_NODE_PAIRS:
        raise AWError(
            f"These processes have {problems:,} pairs of nodes before the last step, and the limit "
            f"is {MAX_NODE_PAIRS:,}. Use fewer paths or steps, or give Markov chains by state."
        )
    check_size(sum(len(a.values) * len(b.values) for a, b in pairs), "This pair of processes")
    if bicausal:
        edges = [
            [sum(len(out.nodes) for out in layer.branches) for layer in pair] for pair in pairs
        ]
        check_size(sum(a * b for a, b in edges) // 25, "The transport problems of this pair")
    with np.errstate(over="ignore"):
        costs = [np.abs(np.subtract.outer(a.values, b.values)) ** p for a, b in pairs]
    if max(cost.max() for cost in costs) > 1e300 / len(costs):
        raise AWError(f"The cost overflows at p = {p:g}. Use a smaller p, or smaller values.")
    return costs


def _follow(first: Process, second: Process, p: float, rule: _Rule) -> Coupling:
    """The bicausal coupling that applies `rule` at every pair of nodes that it reaches."""
    costs, joints = _step_costs(first, second, p), [np.ones((1, 1))]
    for step, (ours, theirs) in enumerate(_layer_pairs(first, second)):
        joint = np.zeros_like(costs[step])
        for i, j in zip(*np.nonzero(joints[-1]), strict=True):
            a, b = ours.branches[i], theirs.branches[j]
            joint[a.nodes[:, None], b.nodes] += joints[-1][i, j] * rule(step, a, b)
        joints.append(joint)
    return _coupling(first, second, p, costs, joints[1:], partial(_path_plan, first, second, rule))


def _path_plan(first: Process, second: Process, rule: _Rule) -> Array:
    """Follow `rule` again, this time keeping apart the pasts that share a node."""
    for process in (first, second):
        routes_of(process)  # Refuses a chain with too many paths to list.
    plan, nodes = np.ones((1, 1)), [np.zeros(1, dtype=np.intp)] * 2
    for step, layers in enumerate(_layer_pairs(first, second)):
        # Pasts are in lexicographic order, so the continuations of each one are consecutive.
        outs = [[layer.branches[n] for n in at] for layer, at in zip(layers, nodes, strict=True)]
        rows, columns = (np.cumsum([0, *(len(out.nodes) for out in side)]) for side in outs)
        longer = np.zeros((rows[-1], columns[-1]))
        for i, j in zip(*np.nonzero(plan), strict=True):
            block = plan[i, j] * rule(step, outs[0][i], outs[1][j])
            longer[rows[i] : rows[i + 1], columns[j] : columns[j + 1]] = block
        plan, nodes = longer, [np.concatenate([out.nodes for out in side]) for side in outs]
    return plan


def _coupling(
    first: Process,
    second: Process,
    p: float,
    costs: list[Array],
    joints: list[Array],
    plan: Callable[[], Array],
) -> Coupling:
    by_step = tuple(float(np.vdot(cost, joint)) for cost, joint in zip(costs, joints, strict=True))
    return Coupling(first, second, float(p), by_step, tuple(joints), plan)
