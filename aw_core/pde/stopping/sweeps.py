"""The compiled inner loops: implicit steps of a birth-and-death chain, and shifts of the integral.

`up` and `down` are rates times the step's length, and a step multiplies by (1 − hQ)⁻¹.
"""

import numpy as np

from aw_core.arrays import Array
from aw_core.compilation import entry_point


@entry_point
def _pivots(up: Array, down: Array) -> Array:
    """The reciprocal pivots of 1 − hQ, found without a subtraction, so that any rate is safe."""
    inverse, kept = np.empty(len(up)), 0.0
    for i in range(len(up)):
        rest = 1 + down[i] * kept
        inverse[i] = 1 / (rest + up[i])
        kept = rest * inverse[i]
    return inverse


@entry_point
def forward(law: Array, up: Array, down: Array, growth: Array) -> Array:
    """Advance `law` in place. For each step: the mean growth, and the weights of the two ends."""
    rows, n = np.zeros((len(up), 3)), len(law)
    for k in range(len(up)):
        inverse = _pivots(up[k], down[k])
        for i in range(1, n):
            law[i] += up[k, i - 1] * inverse[i - 1] * law[i - 1]
        inflow = 0.0
        for i in range(n - 1, -1, -1):
            law[i] = (law[i] + inflow) * inverse[i]
            inflow = down[k, i] * law[i]
            rows[k, 0] += law[i] * growth[k, i]
        rows[k, 1], rows[k, 2] = law[0], law[-1]
    return rows


@entry_point
def expect(values: Array, up: Array, down: Array) -> None:
    """Replace each column of `values` by its expectation one step earlier."""
    inverse, (n, columns) = _pivots(up, down), values.shape
    for j in range(columns):
        values[0, j] *= inverse[0]
    for i in range(1, n):
        own, share, row, other = inverse[i], down[i] * inverse[i], values[i], values[i - 1]
        for j in range(columns):
            row[j] = own * row[j] + share * other[j]
    for i in range(n - 2, -1, -1):
        share, row, other = up[i] * inverse[i], values[i], values[i + 1]
        for j in range(columns):
            row[j] += share * other[j]


@entry_point
def shift(values: Array, nodes: Array, shifts: Array) -> None:
    """Replace row i by its values at nodes + shifts[i]: cubic, but never overshooting a cell.

    Linear interpolation would blur the values a little at each of the many steps. Beyond the
    nodes, a row goes on as a straight line.
    """
    n = len(nodes)
    inverse, weights, old, slopes = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    for j in range(n - 1):
        inverse[j] = 1 / (nodes[j + 1] - nodes[j])
        weights[j] = (nodes[j + 1] - nodes[j]) / (nodes[j + 1] - nodes[max(j - 1, 0)])
    for i in range(len(values)):
        row = values[i]
        before = (row[1] - row[0]) * inverse[0]
        for j in range(n - 1):
            after = (row[j + 1] - row[j]) * inverse[j]
            old[j], slopes[j] = row[j], after + weights[j] * (before - after)
            before = after
        old[n - 1], slopes[n - 1], cell = row[n - 1], before, 0
        for j in range(n):
            target = nodes[j] + shifts[i]
            while cell < n - 2 and nodes[cell + 1] < target:
                cell += 1
            s, rise = (target - nodes[cell]) * inverse[cell], old[cell + 1] - old[cell]
            change = s * rise
            if 0 < s < 1:
                width = nodes[cell + 1] - nodes[cell]
                bulge = (1 - s) * (width * slopes[cell] - rise) - s * (
                    width * slopes[cell + 1] - rise
                )
                change = min(max(change + s * (1 - s) * bulge, min(rise, 0.0)), max(rise, 0.0))
            row[j] = old[cell] + change


@entry_point
def push(values: Array, nodes: Array, ease: float, moves: Array) -> None:
    """Replace each V(a) by the largest V(a + d) − d²/(2·ease), and put that d into `moves`.

    This is the Hopf–Lax formula, with V straight between the nodes and beyond them. It is monotone
    for any step, and is Godunov's scheme while d stays within one cell.
    """
    n = len(nodes)
    inverse = 1 / (nodes[1:] - nodes[:-1])
    old, slopes, tops = np.empty(n), np.empty(n + 1), np.empty((2, n))
    for i in range(len(values)):
        row, furthest = values[i], 0.0
        for j in range(n - 1):
            slopes[j + 1] = (row[j + 1] - row[j]) * inverse[j]
            furthest = max(furthest, ease * abs(slopes[j + 1]))
        slopes[0], slopes[n] = slopes[1], slopes[n - 1]
        # The most that a move can reach from each node on, downwards and upwards.
        below, above = np.inf if slopes[0] < 0 else row[0], np.inf if slopes[n] > 0 else row[n - 1]
        for j in range(n):
            old[j], below, above = row[j], max(below, row[j]), max(above, row[n - 1 - j])
            tops[0, j], tops[1, n - 1 - j] = below, above
        for j in range(n):
            best, move = 0.0, 0.0
            for up in range(2):
                side, k, near = 2 * up - 1, j, 0.0
                while near < furthest and 2 * ease * (tops[up, k] - old[j] - best) > near * near:
                    inside = 0 <= k + side < n
                    far = abs(nodes[k + side] - nodes[j]) if inside else np.inf
                    rate = side * slopes[k + up]
                    d = min(max(ease * rate, near), far)
                    gain = old[k] - old[j] + rate * (d - near) - d * d * (0.5 / ease)
                    if gain > best:
                        best, move = gain, side * d
                    k, near = k + side, far
            row[j], moves[i, j] = old[j] + best, move
