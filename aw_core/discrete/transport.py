"""Four ways to couple two finite processes."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete.costs import Cost, Costs, step_costs
from aw_core.discrete.coupling import Coupling, check_horizons
from aw_core.discrete.induction import Induction, Rule, check_work
from aw_core.discrete.inputs import MAX_PATH_PAIRS, check_size
from aw_core.discrete.layers import Indices
from aw_core.discrete.plans import Flows, cheapest, optimal_plan, optimal_signed_plan
from aw_core.discrete.process import Process, count_paths, layers_of, masses_of, routes_of
from aw_core.errors import AWError
from aw_core.progress import Progress, part, report, with_bar

_FORWARD_PARTS = 5
"""The forward pass gets one in so many parts of the progress bar. It solves only the pairs of nodes
that the coupling reaches."""

_SUMMED_IN_PLACE = 10
"""Costs that are added up and not kept may exceed the limit on tables so many times."""


@with_bar
def knothe_rosenblatt(
    first: Process, second: Process, *, p: float = 2, cost: Cost = None, progress: Progress = None
) -> Coupling:
    """Couple each step monotonically, given the two pasts (Definition 2.7).

        Xₖ = Fₖ⁻¹(Uₖ | past of X) and Yₖ = Gₖ⁻¹(Uₖ | past of Y), for independent uniform Uₖ

    Parameters
    ----------
    first, second : Process
        The laws of X and of Y, with the same number of steps.
    p : float, default 2
        The order, at least 1.
    cost : str or callable, optional
        Replaces |x − y|^p: a formula in x, y and the step's index t, or a function of two arrays.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    Coupling
        By default its `cost` is E Σₖ |Xₖ − Yₖ|^p.

    Examples
    --------
    >>> from aw_core.discrete import Process, knothe_rosenblatt
    >>> blind = Process.from_paths([[0, 1], [0, -1]])
    >>> hinted = Process.from_paths([[0.5, 1], [-0.5, -1]])
    >>> knothe_rosenblatt(blind, hinted, p=1).cost
    1.5
    """
    return _bicausal(first, second, p, cost, ["sorted"] * check_horizons(first, second), progress)


@with_bar
def antitone(
    first: Process, second: Process, *, p: float = 2, cost: Cost = None, progress: Progress = None
) -> Coupling:
    """Pair low with high at the first step, and couple monotonically after it (Example 5.11).

        X₁ = F₁⁻¹(U) and Y₁ = G₁⁻¹(1 − U), for a uniform U

    Parameters
    ----------
    first, second : Process
        The laws of X and of Y, with the same number of steps.
    p : float, default 2
        The order, at least 1.
    cost : str or callable, optional
        Replaces |x − y|^p: a formula in x, y and the step's index t, or a function of two arrays.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    Coupling
        By default its `cost` is E Σₖ |Xₖ − Yₖ|^p.

    Examples
    --------
    >>> from aw_core.discrete import Process, antitone
    >>> blind = Process.from_paths([[0, 1], [0, -1]])
    >>> hinted = Process.from_paths([[0.5, 1], [-0.5, -1]])
    >>> antitone(blind, hinted, p=1).cost
    1.5
    """
    rules: list[Rule] = ["sorted"] * check_horizons(first, second)
    rules[0] = "reversed"
    return _bicausal(first, second, p, cost, rules, progress)


@with_bar
def adapted_wasserstein(
    first: Process, second: Process, *, p: float = 2, cost: Cost = None, progress: Progress = None
) -> Coupling:
    """The cheapest bicausal coupling, exactly.

        AW_p^p = min of E Σₖ |Xₖ − Yₖ|^p over bicausal couplings

    By backward induction: at each pair of nodes, one transport problem whose cost is the next
    step's cost plus the value of the pair of nodes that it leads to.

    Parameters
    ----------
    first, second : Process
        The laws of X and of Y, with the same number of steps.
    p : float, default 2
        The order, at least 1.
    cost : str or callable, optional
        Replaces |x − y|^p: a formula in x, y and the step's index t, or a function of two arrays.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    Coupling
        By default its `cost` is AW_p^p, and its `distance` is AW_p.

    Examples
    --------
    >>> from aw_core.discrete import Process, adapted_wasserstein
    >>> blind = Process.from_paths([[0, 1], [0, -1]])
    >>> hinted = Process.from_paths([[0.5, 1], [-0.5, -1]])
    >>> adapted_wasserstein(blind, hinted, p=1).cost
    1.5
    """
    rules: list[Rule] = ["optimal"] * check_horizons(first, second)
    if cost is None:
        rules[-1] = "sorted"  # |x − y|^p is convex in x − y, and nothing follows it.
    return _bicausal(first, second, p, cost, rules, progress)


@with_bar
def wasserstein(
    first: Process, second: Process, *, p: float = 2, cost: Cost = None, progress: Progress = None
) -> Coupling:
    """The cheapest of all couplings, which may use the future.

        W_p^p = min of E Σₖ |Xₖ − Yₖ|^p over all couplings

    Parameters
    ----------
    first, second : Process
        The laws of X and of Y, with the same number of steps.
    p : float, default 2
        The order, at least 1.
    cost : str or callable, optional
        Replaces |x − y|^p: a formula in x, y and the step's index t, or a function of two arrays.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    Coupling
        By default its `cost` is W_p^p, and its `distance` is W_p.

    Examples
    --------
    >>> from aw_core.discrete import Process, wasserstein
    >>> blind = Process.from_paths([[0, 1], [0, -1]])
    >>> hinted = Process.from_paths([[0.5, 1], [-0.5, -1]])
    >>> wasserstein(blind, hinted, p=1).cost
    0.5
    """
    steps = check_horizons(first, second)
    _check_listable(first, second)
    ours, theirs = routes_of(first), routes_of(second)
    check_size(len(ours) * len(theirs) * steps // _SUMMED_IN_PLACE, "Comparing all pairs of paths")
    costs, total = _costs(first, second, p, cost), np.zeros((len(ours), len(theirs)))
    for step in range(steps):
        report(progress, step / steps / 2)  # The solver, which takes the rest, reports nothing.
        total += costs.at(step, ours[:, step, None], theirs[:, step])
    if cost is not None:
        plan = optimal_signed_plan(masses_of(first), masses_of(second), total)
    else:
        plan = knothe_rosenblatt(first, second, p=p).plan
        if steps > 1:
            # The two leave out different remainders of rounding, so the optimum could seem dearer.
            plan = cheapest(total, plan, optimal_plan(masses_of(first), masses_of(second), total))
    report(progress, 1.0)
    flows = partial(_by_step, Flows.of(plan), ours, theirs)
    return _coupling(first, second, costs, flows(), flows, plan.view)


def _bicausal(
    first: Process,
    second: Process,
    p: float,
    cost: Cost,
    rules: list[Rule],
    progress: Progress = None,
) -> Coupling:
    check_work(first, second, rules)
    costs = _costs(first, second, p, cost)
    induction = Induction(first, second, costs, rules)
    backward = _FORWARD_PARTS - 1
    induction.look_ahead(part(progress, 0, _FORWARD_PARTS / backward))
    flows = induction.flows(part(progress, backward, _FORWARD_PARTS))
    plan = partial(_plan, first, second, induction)
    coupling = _coupling(first, second, costs, flows, induction.flows, plan)
    report(progress, 1.0)
    return coupling


def _costs(first: Process, second: Process, p: float, cost: Cost) -> Costs:
    pairs = zip(layers_of(first), layers_of(second), strict=True)
    return step_costs([(a.values, b.values) for a, b in pairs], p, cost)


def _coupling(
    first: Process,
    second: Process,
    costs: Costs,
    flows: Iterable[tuple[int, Flows]],
    again: Callable[[], Iterable[tuple[int, Flows]]],
    plan: Callable[[], Array],
) -> Coupling:
    """The coupling with these flows. They are not kept, and are found `again` if asked for."""
    by_step, distance = costs.paid(flows)
    joints = partial(_state_plans, first, second, again)
    return Coupling(first, second, float(costs.p), by_step, joints, plan, distance)


def _by_step(plan: Flows, ours: Indices, theirs: Indices) -> Iterator[tuple[int, Flows]]:
    for step, (rows, columns) in enumerate(zip(ours.T, theirs.T, strict=True)):
        yield step, Flows(rows[plan.rows], columns[plan.columns], plan.masses)


def _state_plans(
    first: Process, second: Process, flows: Callable[[], Iterable[tuple[int, Flows]]]
) -> tuple[Array, ...]:
    shapes = [(len(x), len(y)) for x, y in zip(first.states, second.states, strict=True)]
    check_size(sum(n * m for n, m in shapes), "Unlike cost and cost_by_step, state_plans")
    joints = tuple(np.zeros(shape) for shape in shapes)
    for step, piece in flows():
        np.add.at(joints[step], (piece.rows, piece.columns), piece.masses)
    return joints


def _check_listable(first: Process, second: Process) -> None:
    if count_paths(first, MAX_PATH_PAIRS) * count_paths(second, MAX_PATH_PAIRS) > MAX_PATH_PAIRS:
        raise AWError(
            f"These processes have more than {MAX_PATH_PAIRS:,} pairs of paths, too many to list. "
            "Use fewer paths, or read the cost and cost_by_step of a bicausal coupling."
        )


def _plan(first: Process, second: Process, induction: Induction) -> Array:
    """Follow the coupling again, this time keeping apart the pasts that share a node."""
    _check_listable(first, second)
    plan, ours, theirs = np.ones((1, 1)), np.zeros(1, dtype=np.intp), np.zeros(1, dtype=np.intp)
    for step, (a, b) in enumerate(zip(layers_of(first), layers_of(second), strict=True)):
        # Pasts are in lexicographic order, so the continuations of each one are consecutive.
        (our_edges, heights), (their_edges, widths) = a.onward(ours), b.onward(theirs)
        xs, ys = a.nodes[our_edges], b.nodes[their_edges]
        tops, lefts = np.cumsum(heights) - heights, np.cumsum(widths) - widths
        longer = np.zeros((len(xs), len(ys)))
        for i, j in zip(*np.nonzero(plan), strict=True):
            pair = np.array([ours[i] * b.parents + theirs[j]])
            for piece in induction.onward(step, pair, np.array([plan[i, j]])):
                rows = tops[i] + xs[tops[i] :][: heights[i]].searchsorted(piece.rows)
                columns = lefts[j] + ys[lefts[j] :][: widths[j]].searchsorted(piece.columns)
                longer[rows, columns] = piece.masses
        plan, ours, theirs = longer, xs, ys
    return plan
