"""The loop over blocks of paths, time steps and models. It sums costs and stores no path."""

import math

import numpy as np
from numpy.typing import NDArray

from aw_core.arrays import Array
from aw_core.compilation import Pointer, entry_point, inline, invoke, offset
from aw_core.simulation.kernel import (
    BLOCK,
    CEILING,
    DRIFT,
    FLOOR,
    PARTNER,
    RHO,
    ROWS,
    SCRATCH,
    STOPPED,
    X0,
)
from aw_core.simulation.kernel.arguments import Draws, Grid, Integrand, Models, Results
from aw_core.simulation.kernel.noise import draw, pin, set_clock, span, stop, stride_of
from aw_core.simulation.kernel.vector_math import exp, log

_CHUNK = ROWS * BLOCK
_SHARED, _SECOND, _OWN, _REFERENCE, _OTHER, _BRIDGE, _CLOCK, _SCRATCH = range(0, 8 * _CHUNK, _CHUNK)
_STATES = _SCRATCH + SCRATCH
assert _OTHER - _REFERENCE == PARTNER


def work_size(runs: int) -> int:
    """How many numbers `run_paths` needs to work in."""
    return _STATES + runs * BLOCK


@inline
def _gaps(p: float, path: Pointer, reference: Pointer, out: Pointer) -> None:
    """|X − X̄|^p for each row and path."""
    for j in range(_CHUNK):
        out[j] = abs(path[j] - reference[j])
    if p == 2:
        for j in range(_CHUNK):
            out[j] *= out[j]
    elif p != 1:
        for j in range(_CHUNK):
            out[j] = exp(p * log(out[j]))


@inline
def _formula(cost: Integrand, grid: Grid, step: int, reference: Pointer, out: Pointer) -> None:
    """A running cost for each row and path.

    A state stands for half a step on each side of it, and t is taken in the middle of that
    stretch, or of each half if the cost may jump between them. So t is never 0, T or a switch.
    """
    constants, later = offset(cost.constants, 0), offset(out, _CHUNK)
    for row in range(min(ROWS, grid.steps - step)):
        began, before = span(grid, step + row)
        t, after = began + before, span(grid, step + row + 1)[1]
        points, values = offset(reference, row * BLOCK), offset(out, row * BLOCK)
        apart = cost.jumpy and after > 0
        middle = t - before / 4 + (0.0 if apart else after / 4)
        invoke(cost.address, (constants, middle, BLOCK, points, values, DRIFT))
        if apart:
            invoke(cost.address, (constants, t + after / 4, BLOCK, points, later, DRIFT))
            share = after / (before + after)
            for j in range(BLOCK):
                values[j] += share * (later[j] - values[j])


@inline
def _add_squares(path: Pointer, reference: Pointer, total: Pointer) -> None:
    """The usual case in one pass: p = 2, and every row has full weight."""
    for j in range(BLOCK):
        running = total[j]
        for row in range(ROWS):
            gap = path[row * BLOCK + j] - reference[row * BLOCK + j]
            running += gap * gap
        total[j] = running


@inline
def _first_lost(values: Pointer, count: int, floor: float, ceiling: float) -> int:
    """The first of `count` values that is not strictly between the bounds, or −1."""
    lost = 0
    for j in range(count):
        lost += 0 if (values[j] > floor) & (values[j] < ceiling) else 1
    for j in range(count if lost else 0):
        if not floor < values[j] < ceiling:
            return j
    return -1


@inline
def _own_noise(
    settings: Pointer, grid: Grid, draws: Draws, path: int, step: int, w: Pointer
) -> Pointer:
    """A run's increments: the shared ones, unless it mixes them with others or stops them."""
    noise, own, rho = offset(w, _SHARED), offset(w, _OWN), settings[RHO]
    if rho != 1:
        noise, rest = own, math.sqrt(1 - rho * rho)
        for j in range(_CHUNK):
            own[j] = rho * w[_SHARED + j] + rest * w[_SECOND + j]
    if not settings[STOPPED]:
        return noise
    stride = stride_of(grid.steps * draws.substeps)
    for row in range(min(ROWS, grid.steps - step)):
        index, h, at = (
            path * stride + step * draws.substeps + row,
            w[_CLOCK + ROWS + row],
            row * BLOCK,
        )
        stop(draws.keys[2], index, stride, h, offset(noise, at), offset(own, at))
    return own


@inline
def _lost(
    settings: Pointer, rows: int, count: int, path: Pointer, state: Pointer
) -> tuple[int, int]:
    """The row and the lane of a path that was lost in these rows. The lane is −1 if none was."""
    # Overflow and NaN last, so the state after these rows shows them. A crossing of a finite
    # bound need not last.
    floor, ceiling = settings[FLOOR], settings[CEILING]
    lane = _first_lost(state, count, -math.inf, math.inf)
    if lane >= 0 or floor > -math.inf or ceiling < math.inf:
        for row in range(rows):
            early = _first_lost(offset(path, row * BLOCK), count, floor, ceiling)
            if early >= 0:
                return row, early
    return rows - 1, lane


@entry_point
def run_paths(
    models: Models, grid: Grid, draws: Draws, cost: Integrand, results: Results,
    cancelled: NDArray[np.int64], work: Array,
) -> tuple[int, int, int]:  # fmt: skip
    """Advance some paths of every run, and add up each run's cost against run 0.

    Returns the run, step and path of a path that was lost, or −1 for each.
    """
    addresses, constants, settings = models
    costs, marks, states, gap_sums, finals = results
    w, clock, scratch = offset(work, 0), offset(work, _CLOCK), offset(work, _SCRATCH)
    reference, runs = offset(work, _REFERENCE), len(addresses)
    plain = cost.p == 2 and not gap_sums.size and not len(grid.nodes)
    correlated = False
    for i in range(runs):
        correlated |= abs(settings[i, RHO]) != 1

    for start in range(0, draws.paths, BLOCK):
        first, count = draws.first_path + start, min(BLOCK, draws.paths - start)
        for i in range(runs):
            for j in range(BLOCK):
                work[_STATES + i * BLOCK + j] = settings[i, X0]
        next_mark = 0
        for step in range(0, grid.steps, ROWS):
            if cancelled[0]:
                return -1, -1, -1
            rows = min(ROWS, grid.steps - step)
            set_clock(grid, step, clock)
            for stream in range(2 if correlated else 1):
                key = draws.keys[3 if grid.anchors and not stream else stream]
                out, outlined = offset(w, stream * _SECOND), not (stream or grid.anchors)
                draw(key, grid, draws, first, step, out, scratch, outlined, offset(w, _BRIDGE))
            if grid.anchors:
                pin(grid, draws, first, step, offset(w, _SHARED), offset(w, _BRIDGE))
            first_mark = next_mark
            while next_mark < len(marks) and marks[next_mark] <= step + rows:
                next_mark += 1

            for i in range(runs):
                path, state = offset(w, _OTHER if i else _REFERENCE), offset(w, _STATES + i * BLOCK)
                its_constants = offset(constants, i * constants.shape[1])
                its_settings = offset(settings, i * settings.shape[1])
                noise = _own_noise(its_settings, grid, draws, first, step, w)
                invoke(
                    addresses[i, 0],
                    (addresses[i, 1], its_constants, its_settings, clock, rows,
                     noise, state, path, scratch),
                )  # fmt: skip

                for mark in range(first_mark, next_mark):
                    for j in range(min(count, states.shape[2] - start)):
                        states[i, mark, start + j] = path[(marks[mark] - step - 1) * BLOCK + j]
                row, lane = _lost(its_settings, rows, count, path, state)
                if lane >= 0:
                    return i, step + row + 1, first + lane
                for j in range(count if finals.size and step + rows == grid.steps else 0):
                    finals[i, start + j] = path[(rows - 1) * BLOCK + j]

                total = offset(costs, i * costs.shape[1] + start)
                if i and plain and step + ROWS < grid.steps:
                    _add_squares(path, reference, total)
                elif i and (cost.p or cost.address):
                    if cost.address:
                        _formula(cost, grid, step, reference, scratch)
                    else:
                        _gaps(cost.p, path, reference, scratch)
                    for row in range(rows):
                        weight = clock[2 * ROWS + row]
                        for j in range(BLOCK):
                            total[j] += weight * scratch[row * BLOCK + j]
                        if gap_sums.size:
                            running = 0.0
                            for j in range(count):
                                running += draws.weights[start + j] * scratch[row * BLOCK + j]
                            gap_sums[i, step + row + 1] += running
    return -1, -1, -1
