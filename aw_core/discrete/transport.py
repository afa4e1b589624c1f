"""Four ways to couple two finite processes."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from aw_core.discrete.costs import Cost, Costs, tabulate
from aw_core.discrete.coupling import Coupling, check_horizons
from aw_core.discrete.inputs import check_size
from aw_core.discrete.masses import Masses
from aw_core.discrete.plans import cheapest, optimal_plan, optimal_signed_plan, sorted_plan
from aw_core.discrete.process import Branches, Layer, Process, layers_of, masses_of, routes_of
from aw_core.errors import AWError
from aw_core.models.expression import Array
from aw_core.progress import Progress, report

MAX_NODE_PAIRS = 250_000
"""The most pairs of nodes, over all steps but the last. Each is one small transport problem."""

_Rule: TypeAlias = Callable[[int, Branches, Branches], Array]
"""How to couple the branches of two nodes that lead into a step."""


def knothe_rosenblatt(
    first: Process, second: Process, *, p: float = 2, cost: Cost = None
) -> Coupling:
    """Couple each step monotonically, given the two pasts (Definition 2.7)."""
    return _follow(first, second, _step_costs(first, second, p, cost), _monotone)


def antitone(first: Process, second: Process, *, p: float = 2, cost: Cost = None) -> Coupling:
    """Pair low with high at the first step, and couple monotonically after it (Example 5.11)."""

    def rule(step: int, a: Branches, b: Branches) -> Array:
        return (
            _monotone(step, a, b) if step else sorted_plan(a.masses, b.masses.backwards())[:, ::-1]
        )

    return _follow(first, second, _step_costs(first, second, p, cost), rule)


def adapted_wasserstein(
    first: Process, second: Process, *, p: float = 2, cost: Cost = None, progress: Progress = None
) -> Coupling:
    """The cheapest bicausal coupling, exactly. By default its `cost` is AW_p^p.

    By backward induction: at each pair of nodes, one transport problem whose cost is the next
    step's cost plus the value of the pair of nodes that it leads to.
    """
    costs, pairs = _step_costs(first, second, p, cost), _layer_pairs(first, second)
    to_go = [table.copy() for table in costs.tables]
    solve = optimal_plan if cost is None else optimal_signed_plan

    def rule(step: int, a: Branches, b: Branches) -> Array:
        if cost is None and step == first.steps - 1:
            return _monotone(step, a, b)
        return solve(a.masses, b.masses, to_go[step][a.nodes[:, None], b.nodes])

    for step in reversed(range(1, first.steps)):
        ours, theirs = pairs[step]
        for i, a in enumerate(ours.branches):
            report(progress, 1 - (step - i / len(ours.branches)) / (first.steps - 1))
            rows = to_go[step][a.nodes]
            for j, b in enumerate(theirs.branches):
                to_go[step - 1][i, j] += np.vdot(rule(step, a, b), rows[:, b.nodes])
    return _follow(first, second, costs, rule)


def wasserstein(first: Process, second: Process, *, p: float = 2, cost: Cost = None) -> Coupling:
    """The cheapest of all couplings, which may use the future. By default its `cost` is W_p^p."""
    check_horizons(first, second)
    ours, theirs = routes_of(first), routes_of(second)
    costs = _step_costs(first, second, p, cost, bicausal=False)
    check_size(len(ours) * len(theirs) * first.steps // 10, "Comparing all pairs of paths")
    places = [np.ix_(ours[:, k], theirs[:, k]) for k in range(first.steps)]
    total = np.zeros((len(ours), len(theirs)))
    for table, place in zip(costs.tables, places, strict=True):
        total += table[place]
    plan = _path_plan(first, second, _monotone)
    if cost is not None:
        plan = optimal_signed_plan(masses_of(first), masses_of(second), total)
    elif first.steps > 1:
        # The two leave out different remainders of rounding, so the optimum could seem the dearer.
        plan = cheapest(total, plan, optimal_plan(masses_of(first), masses_of(second), total))

    i, j = np.nonzero(plan)
    joints = [np.zeros_like(table) for table in costs.tables]
    for k, joint in enumerate(joints):
        np.add.at(joint, (ours[i, k], theirs[j, k]), plan[i, j])
    return _coupling(first, second, costs, joints, lambda: plan)


def monotone_plan(a: Array, b: Array) -> Array:
    """Couple two laws quantile by quantile, given their weights in order of value."""
    return sorted_plan(Masses(a.clip(0)), Masses(b.clip(0)))


def _monotone(_step: int, a: Branches, b: Branches) -> Array:
    return sorted_plan(a.masses, b.masses)


def _layer_pairs(first: Process, second: Process) -> list[tuple[Layer, Layer]]:
    check_horizons(first, second)
    return list(zip(layers_of(first), layers_of(second), strict=True))


def _step_costs(
    first: Process, second: Process, p: float, cost: Cost, *, bicausal: bool = True
) -> Costs:
    """The costs of each step's pairs of nodes, if the work is within the limits."""
    pairs = _layer_pairs(first, second)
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
    return tabulate([(a.values, b.values) for a, b in pairs], p, cost)


def _follow(first: Process, second: Process, costs: Costs, rule: _Rule) -> Coupling:
    """The bicausal coupling that applies `rule` at every pair of nodes that it reaches."""
    joints = [np.ones((1, 1))]
    for step, (ours, theirs) in enumerate(_layer_pairs(first, second)):
        joint = np.zeros_like(costs.tables[step])
        for i, j in zip(*np.nonzero(joints[-1]), strict=True):
            a, b = ours.branches[i], theirs.branches[j]
            joint[a.nodes[:, None], b.nodes] += joints[-1][i, j] * rule(step, a, b)
        joints.append(joint)
    return _coupling(first, second, costs, joints[1:], partial(_path_plan, first, second, rule))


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
    first: Process, second: Process, costs: Costs, joints: list[Array], plan: Callable[[], Array]
) -> Coupling:
    by_step, distance = costs.paid(joints)
    return Coupling(first, second, float(costs.p), by_step, tuple(joints), plan, distance)
