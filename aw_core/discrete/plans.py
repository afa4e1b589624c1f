"""Couplings of two finite laws: the sorted one, and the cheapest for any costs.

|x − y|^p can span a hundred decades, and a solver in floating point sees about fifteen of them.
So POT's plan is taken only with a proof that it is optimal. Without one, a slower method takes
over, which needs no tolerance.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from aw_core.arrays import Array
from aw_core.discrete.layers import Indices, Masses

TOLERANCE = 1e-9
"""The relative error that is allowed in a plan's cost, and in each weight of its marginals."""

ROUNDING = 2.0**-51
"""How far rounding can part two sums of weights that are meant to be equal."""

_HEADROOM = 16
"""Costs are capped at this many times the dearest that a plan pays, so the optimum avoids them."""

_MOST_PIVOTS = 10**8
"""As good as no limit. POT's default would stop a large problem short of its optimum."""

_HEAVY = 100
"""A point is heavy if it has more than one part in this of the heaviest's weight."""

_Counts: TypeAlias = dict[tuple[int, int], int]
"""The mass that goes from a row to a column, in the unit of `Masses.against`."""


class Flows(NamedTuple):
    """The entries of a plan that are not zero."""

    rows: Indices
    columns: Indices
    masses: Array

    @classmethod
    def of(cls, plan: Array) -> "Flows":
        rows, columns = np.nonzero(plan)
        return cls(rows, columns, plan[rows, columns])

    def table(self, shape: tuple[int, ...]) -> Array:
        plan = np.zeros(shape)
        plan[self.rows, self.columns] = self.masses
        return plan


def sorted_flows(a: Masses, b: Masses) -> Flows:
    """Couple two laws quantile by quantile. That is optimal for a convex function of x − y."""
    supply, demand, flows = a.against(b), b.against(a), _Counts()
    i = j = 0
    while i < len(supply) and j < len(demand):
        flows[i, j] = moved = min(supply[i], demand[j])
        supply[i] -= moved
        demand[j] -= moved
        i, j = i + (not supply[i]), j + (not demand[j])
    return _rounded(a, b, flows)


def optimal_plan(a: Masses, b: Masses, costs: Array) -> Array:
    """The cheapest coupling, for costs that are not negative."""
    best = sorted_flows(a, b).table(costs.shape)
    if len(a) == 1 or len(b) == 1:
        return best
    cap, earlier = costs.max(), np.zeros(len(a))
    left = costs
    while np.vdot(best, costs) > 0:
        plan, prices = _simplex(a.weights, b.weights, left, cap)
        if _has_marginals(plan, a, b, costs):
            best = cheapest(costs, best, plan)
        cost = np.vdot(best, costs)
        if cost <= (1 + TOLERANCE) * _floor(a.weights, b.weights, costs, earlier + prices):
            break
        if left is not costs:
            flows = _rounded(a, b, _shortest_paths(a, b, costs))
            return cheapest(costs, best, flows.table(costs.shape))
        # Costs far above any that the plan pays only hide the small ones.
        last, cap = cap, _HEADROOM * min(costs[used > 0].max() for used in (plan, best))
        if not 0 < cap < last / 2:
            # The prices may be too rough for a proof. One last round solves for their errors.
            cap, earlier, left = cost, prices, costs - prices[:, None]
            left -= left.min(axis=0)
    return best


def optimal_signed_plan(a: Masses, b: Masses, costs: Array) -> Array:
    """The cheapest coupling, for costs of either sign.

    A constant added to a row or a column costs every plan the same. Each negative cost is lifted
    with the lighter of its two, so that a rare path's huge gain does not round away the rest.
    """
    by_row, gains = a.weights[:, None] <= b.weights, np.minimum(costs, 0.0)
    lifted = costs - (gains * by_row).min(axis=1, keepdims=True) - (gains * ~by_row).min(axis=0)
    # What all plans must pay would only hide their differences.
    lifted -= lifted.min(axis=1, keepdims=True)
    return optimal_plan(a, b, lifted - lifted.min(axis=0))


def cheapest(costs: Array, *plans: Array) -> Array:
    return min(plans, key=lambda plan: float(np.vdot(plan, costs)))


def _rounded(a: Masses, b: Masses, flows: _Counts) -> Flows:
    """Flows as probabilities, without what is left where three of 1/9 meet 1/3.

    Such a remainder is far below every weight. Any larger flow may be a rare path's, and stays.
    """
    total = a.total * b.total
    masses = np.array([flow / total for flow in flows.values()])
    kept = masses > min(ROUNDING, TOLERANCE * min(a.least, b.least))
    rows, columns = np.array(list(flows))[kept].T
    return Flows(rows, columns, masses[kept])


def _simplex(a: Array, b: Array, costs: Array, cap: float) -> tuple[Array, Array]:
    """POT's plan for the capped costs, and its price for each row. Neither is to be trusted."""
    from ot import emd

    scaled = np.ascontiguousarray(np.minimum(costs, cap) / cap)
    plan, log = emd(
        a, b, scaled, numItermax=_MOST_PIVOTS, log=True, center_dual=False, check_marginals=False
    )
    plan[plan <= ROUNDING] = 0.0
    # Weights too small for the solver go to the cheapest point that is too heavy to feel them.
    for table, paid, own, other in ((plan, costs, a, b), (plan.T, costs.T, b, a)):
        for i in np.flatnonzero(np.abs(table.sum(axis=1) - own) > TOLERANCE * own):
            if not table[i].any():
                heavy = other > other.max() / _HEAVY
                table[i, np.where(heavy, paid[i], math.inf).argmin()] = 1.0
            table[i] *= own[i] / table[i].sum()
    return plan, cap * (log["u"] - log["u"][a.argmax()])


def _has_marginals(plan: Array, a: Masses, b: Masses, costs: Array) -> bool:
    """Whether the plan misses each weight by no more than a remainder, or too little to matter."""
    weights = np.concatenate([a.weights, b.weights])
    errors = np.abs(np.concatenate([plan.sum(axis=1), plan.sum(axis=0)]) - weights)
    if (errors > TOLERANCE * weights).any():
        return False
    if errors.max() <= ROUNDING <= TOLERANCE * weights.min():
        return True
    stray, allowed = errors.sum() + ROUNDING, TOLERANCE * np.vdot(plan, costs)
    if stray * costs.max() <= allowed:
        return True
    # Where the plan's own routes join all points, stray mass need take no dearer one.
    routes = plan > stray
    return bool(stray * costs[routes].sum() <= allowed) and _is_connected(routes)


def _is_connected(routes: NDArray[np.bool_]) -> bool:
    from scipy.sparse import coo_array, csgraph

    rows, columns = np.nonzero(routes)
    ends = (rows, len(routes) + columns)
    graph = coo_array((np.ones(len(rows)), ends), shape=(sum(routes.shape),) * 2)
    _, parts = csgraph.connected_components(graph, directed=False)
    return len(set(parts[rows])) == 1


def _floor(a: Array, b: Array, costs: Array, prices: Array) -> float:
    """A bound below every plan's cost, by duality, less what rounding may have added to it."""
    others = (costs - prices[:, None]).min(axis=0)
    return float(a @ prices + b @ others - 4 * ROUNDING * (a @ abs(prices) + b @ abs(others)))


def _shortest_paths(a: Masses, b: Masses, costs: Array) -> _Counts:
    """Send mass along the cheapest route that is open, until none is left.

    Routes get dearer as it goes, and no potential exceeds the present route's cost. So rounding
    errs by a tiny share of what each unit of mass pays, however large the costs that come later.
    """
    supply, demand = a.against(b), b.against(a)
    senders: list[dict[int, int]] = [{} for _ in demand]
    u, v, unsent = np.zeros(len(a)), np.zeros(len(b)), np.flatnonzero(supply)
    columns, nearest = np.arange(len(b)), costs.argmin(axis=0)
    while unsent.size:
        # Dijkstra's search from all rows with mass to send. Mass that was sent can be taken back.
        ahead, via, open_v = costs[nearest, columns] - v, nearest.copy(), v.copy()
        to_row, to_column = np.full(len(a), math.inf), np.full(len(b), math.inf)
        to_row[unsent], back = 0.0, dict[int, int]()
        while not demand[j := int(ahead.argmin())]:
            to_column[j], ahead[j], open_v[j] = ahead[j], math.inf, -math.inf
            for i in senders[j]:
                if to_row[i] == math.inf:
                    to_row[i], back[i] = to_column[j], j
                    through = costs[i] - open_v + (u[i] + to_row[i])
                    via[through < ahead] = i
                    np.minimum(ahead, through, out=ahead)
        u += np.minimum(to_row, ahead[j])
        v += np.minimum(to_column, ahead[j])

        route = [(int(via[j]), j)]
        while (i := route[-1][0]) in back:
            route.append((int(via[back[i]]), back[i]))
        undone = [(row, back[row]) for row, _ in route[:-1]]
        moved = min(supply[i], demand[j], *(senders[column][row] for row, column in undone))
        for row, column in route:
            senders[column][row] = senders[column].get(row, 0) + moved
        for row, column in undone:
            if left := senders[column].pop(row) - moved:
                senders[column][row] = left
        supply[i] -= moved
        demand[j] -= moved
        if not supply[i] and (unsent := unsent[unsent != i]).size:
            stale = np.flatnonzero(nearest == i)
            nearest[stale] = unsent[costs[np.ix_(unsent, stale)].argmin(axis=0)]
    return {(i, j): flow for j, sent in enumerate(senders) for i, flow in sent.items()}
