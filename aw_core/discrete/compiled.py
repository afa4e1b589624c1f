"""Many small transport problems in machine code, each with a proof or left unsolved.

A plan is a spanning tree on the rows, numbered from 0, and the columns, numbered after them. It
starts as the sorted plan, and the network simplex method improves it. Masses are whole numbers, so
pivots lose nothing. All is in one file because Numba's cache sees changes to that file alone.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numba
import numpy as np

from aw_core.arrays import Array
from aw_core.compilation import OPTIONS, entry_point
from aw_core.discrete.layers import Indices

Edges: TypeAlias = tuple[Indices, Indices, Array, Indices, Array]
"""A layer's starts, nodes and weights, then each node's place in the table, and its value."""
Prices: TypeAlias = tuple[Array, float, float, float]
"""(table, p, widest, room). If the table is empty, costs are (|x − y| / widest · room)^p."""

_WHOLE = 2**62
"""The mass of a law, in the units that plans move."""
_STRAY = 2.0**-49
"""How far rounding can move a sum of weights."""
_NOISE = 2.0**-46
"""A saving below this share of the prices may be rounding, and is not worth a pivot."""
_MOST_CELLS = 250_000
"""POT is the faster on a problem with more costs than this."""
_SEARCHES = 200
"""Rows searched for each point, far more than a solution takes. Rounding could cycle for ever."""

# The rows of a tree. FLOW is the mass between a point and its parent.
_ROWS = 8
_PARENT, _FLOW, _DEPTH, _CHILD, _NEXT, _PREVIOUS, _MASS, _HEAVY = range(_ROWS)

# Helpers allocate nothing. Without reference counts, threads do not contend for shared arrays.
_helper: Callable[[Callable[..., Any]], Any] = numba.njit(
    _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS
)


@entry_point
def couple(
    ours: Edges,
    theirs: Edges,
    prices: Prices,
    limits: tuple[float, float, float],
    optimise: bool,
    pairs: Indices,
    chances: Array,
) -> tuple[Array, Indices, Indices, Array]:
    """Couple the branches of each pair of parents, given by its place in their flattened table.

    Returns each pair's cost, or NaN where there is no proof. Given the pairs' `chances`, it also
    lists the proved plans as (our node, their node, mass). `limits` holds the tolerance, the
    largest remainder that counts as nothing, and the least weight to accept.
    """
    width, most, total, cells = len(theirs[0]) - 1, 0, 0, 0
    for pair in pairs:
        i, j = pair // width, pair % width
        n, m = ours[0][i + 1] - ours[0][i], theirs[0][j + 1] - theirs[0][j]
        most, total, cells = max(most, n + m), total + n + m, max(cells, n * m)
    total = total if len(chances) else 0
    found = (
        np.empty(len(pairs)),
        np.empty(total, np.intp),
        np.empty(total, np.intp),
        np.empty(total),
    )
    scratch = np.empty((_ROWS, most), np.int64), np.empty(most), np.empty(min(cells, _MOST_CELLS))
    count = _couple_all(ours, theirs, prices, limits, optimise, pairs, chances, scratch, found)
    return found[0], found[1][:count], found[2][:count], found[3][:count]


@_helper
def _couple_all(
    ours: Edges,
    theirs: Edges,
    prices: Prices,
    limits: tuple[float, float, float],
    optimise: bool,
    pairs: Indices,
    chances: Array,
    scratch: tuple[Any, Array, Array],
    found: tuple[Array, Indices, Indices, Array],
) -> int:
    (tree, duals, costs), (values, rows, columns, masses) = scratch, found
    (tolerance, remainder, rarest), width, count = limits, len(theirs[0]) - 1, 0
    for k in range(len(pairs)):
        i, j = pairs[k] // width, pairs[k] % width
        us, them = slice(ours[0][i], ours[0][i + 1]), slice(theirs[0][j], theirs[0][j + 1])
        xs, a, ys, b = ours[1][us], ours[2][us], theirs[1][them], theirs[2][them]
        n, m, values[k] = len(a), len(b), math.nan
        forced, error, least = n == 1 or m == 1, 0.0, 1.0
        if not forced:
            least = min(_quantise(a, tree[_MASS]), _quantise(b, tree[_MASS, n:]))
            if least < rarest or (optimise and n * m > _MOST_CELLS):
                continue
            _sorted_tree(tree, n, m)
            if optimise:
                for i in range(n):
                    line, block = prices[0][ours[3][xs[i]]], costs[i * m :]
                    for j in range(m):
                        block[j] = line[np.uintp(theirs[3][np.uintp(ys[j])])]
                error = _improve(tree, duals, costs, n, m)

        # Mass that rounding strays follows the plan. Beside a rare branch, none is negligible.
        rare = remainder > tolerance * least
        floor, stray = 0.0 if rare else remainder, _STRAY + (n + m) / _WHOLE
        first, value, size, lowest = count, 0.0, 0.0, 0.0
        for point in range(1, n + m):
            if forced:
                i, j = (0, point - 1) if n == 1 else (point - 1, 0)
                mass = a[i] * b[j]
            else:
                other, mass = tree[_PARENT, point], tree[_FLOW, point] / _WHOLE
                i, j = min(point, other), max(point, other) - n
                if mass <= floor:
                    continue
            cost = _cost(ours, theirs, prices, xs[i], ys[j])
            value, size = value + mass * cost, size + mass * abs(cost)
            error += 0.0 if forced or (rare and mass <= stray) else stray * abs(cost)
            if len(chances):
                rows[count], columns[count], masses[count] = xs[i], ys[j], chances[k] * mass
                count += 1
        if rare:
            error += 2 * _adrift(tree, n + m, stray) * _dearest(ours, theirs, prices, xs, ys)
        elif optimise and size == 0 and not forced:
            # A plan that pays nothing needs no other proof, unless there is something to gain.
            for cell in range(n * m):
                lowest = min(lowest, costs[cell])
            error = min(error, -lowest)
        if error <= tolerance * size:
            values[k] = value
        else:
            count = first
    return count


@_helper
def _cost(ours: Edges, theirs: Edges, prices: Prices, x: int, y: int) -> Any:
    table, p, widest, room = prices
    if table.size:
        return table[ours[3][x], theirs[3][y]]
    gap = abs(ours[4][x] - theirs[4][y]) / widest * room
    return gap * gap if p == 2 else gap if p == 1 else gap**p


@_helper
def _adrift(tree: Any, points: int, stray: float) -> float:
    """The stray mass that the plan's own routes may be unable to carry.

    If the routes that carry more than `stray` are connected, that is only what each point off
    them lost to a whole number.
    """
    routes, reached = 0, 0
    for point in range(points):
        tree[_HEAVY, point] = 0
    for point in range(1, points):
        if tree[_FLOW, point] / _WHOLE > stray:
            routes += 1
            for end in (point, tree[_PARENT, point]):
                reached, tree[_HEAVY, end] = reached + 1 - tree[_HEAVY, end], 1
    return (points - reached) / _WHOLE if reached == routes + 1 else stray


@_helper
def _dearest(ours: Edges, theirs: Edges, prices: Prices, xs: Indices, ys: Indices) -> float:
    """The largest magnitude of a cost. For a power, it is at the ends."""
    dearest, every = 0.0, prices[0].size > 0
    for i in range(0, len(xs), 1 if every else len(xs) - 1):
        for j in range(0, len(ys), 1 if every else len(ys) - 1):
            dearest = max(dearest, abs(_cost(ours, theirs, prices, xs[i], ys[j])))
    return dearest


@_helper
def _quantise(weights: Array, masses: Indices) -> float:
    """Write positive whole masses that sum to `_WHOLE`, and return the least weight."""
    left, heaviest, least = _WHOLE, 0, 1.0
    for k in range(len(weights)):
        masses[k] = max(1, int(weights[k] * _WHOLE))
        left, least = left - masses[k], min(least, weights[k])
        if weights[k] > weights[heaviest]:
            heaviest = k
    masses[heaviest] += left
    return least


@_helper
def _sorted_tree(tree: Any, n: int, m: int) -> None:
    """The sorted plan, with row 0 as its root. At a tie the row moves on, as `_pivot` needs."""
    i, j, point, parent = 0, n, n, 0
    supply, demand = tree[_MASS, i], tree[_MASS, j]
    tree[_PARENT, 0], tree[_DEPTH, 0], tree[_CHILD, 0] = -1, 0, -1
    for _ in range(n + m - 1):
        moved = min(supply, demand)
        supply, demand = supply - moved, demand - moved
        tree[_CHILD, point] = -1
        _attach(tree, point, parent, moved)
        if supply == 0 and i + 1 < n:
            i += 1
            point, parent, supply = i, j, tree[_MASS, i]
        elif j + 1 < n + m:
            j += 1
            point, parent, demand = j, i, tree[_MASS, j]


@_helper
def _improve(tree: Any, duals: Array, costs: Array, n: int, m: int) -> float:
    """Pivot while a route saves anything. Returns a bound, by duality, on what is left to save."""
    duals[0], child = 0.0, tree[_CHILD, 0]
    while child >= 0:
        _reprice(tree, duals, costs, n, m, child)
        child = tree[_NEXT, child]
    i, settled, gap, v = 0, 0, 0.0, duals[n:]
    for _ in range(_SEARCHES * (n + m) + n * m):
        line, j, best = costs[i * m :], 0, math.inf
        for column in range(m):
            if line[column] - v[column] < best:
                j, best = column, line[column] - v[column]
        if duals[i] - best > _NOISE * (abs(duals[i]) + abs(v[j])):
            _reprice(tree, duals, costs, n, m, _pivot(tree, n, i, n + j))
            settled, gap = 0, 0.0
        else:
            settled, gap = settled + 1, gap + tree[_MASS, i] / _WHOLE * max(duals[i] - best, 0.0)
            if settled == n:
                for point in range(n + m):
                    gap += _STRAY * (tree[_MASS, point] / _WHOLE) * abs(duals[point])
                return float(gap)
        i = i + 1 if i + 1 < n else 0
    return math.inf


@_helper
def _pivot(tree: Any, n: int, row: int, column: int) -> int:
    """Send all that can go round the cycle through a new route. Returns the subtree that moved.

    Of the routes that empty, the last from the cycle's top leaves. That rules out cycling.
    """
    i, j, moved, leaving, below_row = row, column, _WHOLE + 1, -1, True
    from_row, row_leaving = _WHOLE + 1, -1
    while i != j:
        if tree[_DEPTH, i] > tree[_DEPTH, j]:
            if i < n and tree[_FLOW, i] < from_row:
                from_row, row_leaving = tree[_FLOW, i], i
            i = tree[_PARENT, i]
        else:
            if j >= n and tree[_FLOW, j] <= moved:
                moved, leaving, below_row = tree[_FLOW, j], j, False
            j = tree[_PARENT, j]
    if from_row < moved:
        moved, leaving, below_row = from_row, row_leaving, True
    for point, change in ((row, moved), (column, -moved)):
        while point != i:
            tree[_FLOW, point] += -change if point < n else change
            point = tree[_PARENT, point]

    top, parent = (row, column) if below_row else (column, row)
    point = top
    while parent != leaving:
        above, flow = tree[_PARENT, point], tree[_FLOW, point]
        _detach(tree, point)
        _attach(tree, point, parent, moved)
        point, parent, moved = above, point, flow
    return top


@_helper
def _reprice(tree: Any, duals: Array, costs: Array, n: int, m: int, top: int) -> None:
    """Set depths in a subtree, and prices that add up to the cost of each of its routes."""
    point = top
    while True:
        parent = tree[_PARENT, point]
        duals[point] = costs[min(point, parent) * m + max(point, parent) - n] - duals[parent]
        tree[_DEPTH, point] = tree[_DEPTH, parent] + 1
        if tree[_CHILD, point] >= 0:
            point = tree[_CHILD, point]
            continue
        while point != top and tree[_NEXT, point] < 0:
            point = tree[_PARENT, point]
        if point == top:
            return
        point = tree[_NEXT, point]


@_helper
def _attach(tree: Any, point: int, parent: int, flow: int) -> None:
    sibling = tree[_CHILD, parent]
    tree[_PARENT, point], tree[_FLOW, point], tree[_CHILD, parent] = parent, flow, point
    tree[_PREVIOUS, point], tree[_NEXT, point] = -1, sibling
    if sibling >= 0:
        tree[_PREVIOUS, sibling] = point


@_helper
def _detach(tree: Any, point: int) -> None:
    before, after = tree[_PREVIOUS, point], tree[_NEXT, point]
    if before >= 0:
        tree[_NEXT, before] = after
    else:
        tree[_CHILD, tree[_PARENT, point]] = after
    if after >= 0:
        tree[_PREVIOUS, after] = before
