"""The compiled steps of the control equation, backwards in time."""

import numpy as np

from aw_core.arrays import Array
from aw_core.compilation import entry_point


@entry_point
def advance(
    values: Array, costs: Array, ours: Array, theirs: Array, steps: int, monotone: bool, rho: int
) -> tuple[Array, Array]:
    """Take explicit steps. Returns the values, and what mirroring saved in the last step.

    `ours` and `theirs` are (2, nodes): each chain's chances of going up and down in a step. `costs`
    is a step's cost. Every array has a rim of one node, which is left as it is. With `rho` at 0 the
    cheaper coupling is taken, and otherwise that one.

    Two moves happen at once with the smaller of their chances if `monotone`. That is a true
    coupling, but of first order. Their geometric mean is of second order, and is not one.
    """
    rows, columns = values.shape
    now, then, savings = values.copy(), values.copy(), np.zeros_like(values)
    up, down, root_up, root_down = theirs[0], theirs[1], np.sqrt(theirs[0]), np.sqrt(theirs[1])
    for _ in range(steps):
        for i in range(1, rows - 1):
            rise, fall = ours[0, i], ours[1, i]
            root_rise, root_fall = np.sqrt(rise), np.sqrt(fall)
            below, here, above, cost = now[i - 1], now[i], now[i + 1], costs[i]
            out, saved = then[i], savings[i]
            for k in range(columns - 2):
                left, j, right = np.uintp(k), np.uintp(k + 1), np.uintp(k + 2)
                by_up, by_down = here[right] - here[j], here[left] - here[j]
                rise_up = min(rise, up[j]) if monotone else root_rise * root_up[j]
                fall_down = min(fall, down[j]) if monotone else root_fall * root_down[j]
                rise_down = min(rise, down[j]) if monotone else root_rise * root_down[j]
                fall_up = min(fall, up[j]) if monotone else root_fall * root_up[j]
                together = rise_up * (above[right] - above[j] - by_up) + fall_down * (
                    below[left] - below[j] - by_down
                )
                against = rise_down * (above[left] - above[j] - by_down) + fall_up * (
                    below[right] - below[j] - by_up
                )
                alone = rise * (above[j] - here[j]) + fall * (below[j] - here[j])
                alone += up[j] * by_up + down[j] * by_down
                # Mirrored chains that are an odd number of nodes apart could never meet, so they
                # may also move independently.
                best = min(together, against, 0.0)
                joint = together if rho > 0 else against if rho < 0 else best
                out[j] = here[j] + cost[j] + alone + joint
                saved[j] = together - against
        now, then = then, now
    return now, savings
