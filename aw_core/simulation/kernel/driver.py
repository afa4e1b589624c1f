"""The loop over blocks of paths, time steps and models. It sums costs and stores no path."""

import math

import numpy as np
from numpy.typing import NDArray

from aw_core.models.expression import Array
from aw_core.simulation.kernel import BLOCK, CEILING, FLOOR, RHO, ROWS, STOPPED, X0
from aw_core.simulation.kernel.jit import Pointer, entry_point, inline, invoke, offset
from aw_core.simulation.kernel.noise import normal_pair, stop
from aw_core.simulation.kernel.vector_math import exp, log

_CHUNK = ROWS * BLOCK


@inline
def _draw(
    key: np.uint64, index: int, stride: int, substeps: int, h: float, out: Pointer, spare: Pointer
) -> None:
    """Fill `out` with rows of increments, each the sum of `substeps` finer ones."""
    scale = math.sqrt(h / substeps)
    if substeps > 1:
        for j in range(_CHUNK):
            out[j] = 0.0
    for k in range(0, ROWS * substeps, 2):
        row = offset(out, k // substeps * BLOCK)
        normal_pair(key, index + k, stride, scale, row if substeps == 1 else spare)
        if substeps > 1:
            for j in range(BLOCK):
                row[j] += spare[j] + spare[BLOCK + j]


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


@entry_point
def run_paths(
    addresses: NDArray[np.intp], constants: Array, settings: Array, keys: NDArray[np.uint64],
    first_path: int, paths: int, steps: int, substeps: int, h: float, p: float,
    marks: NDArray[np.int64], cancelled: NDArray[np.int64], work: Array,
    costs: Array, states: Array, gap_sums: Array,
) -> tuple[int, int, int]:  # fmt: skip
    """Advance `paths` paths of every track, and add up each track's cost against track 0.

    Fills `costs` (tracks, paths rounded up to blocks) with sums over the steps, `states`
    (tracks, marks, paths kept) with the states at the steps in `marks`, and `gap_sums`
    (tracks, steps + 1), unless it is empty, with sums of |X − X̄|^p over the paths.
    Returns the track, step and path of a path that was lost, or −1 for each.
    """
    tracks = len(addresses)
    shared, second, own = offset(work, 0), offset(work, _CHUNK), offset(work, 2 * _CHUNK)
    reference, other = offset(work, 3 * _CHUNK), offset(work, 4 * _CHUNK)
    state_base = 5 * _CHUNK
    scratch = offset(work, state_base + tracks * BLOCK)
    stride = steps * substeps + (steps * substeps) % 2
    clock = np.empty(2 * ROWS)
    correlated = False
    for i in range(tracks):
        correlated |= settings[i, RHO] != 1

    for start in range(0, paths, BLOCK):
        count = min(BLOCK, paths - start)
        for i in range(tracks):
            for j in range(BLOCK):
                work[state_base + i * BLOCK + j] = settings[i, X0]
        next_mark = 0
        for step in range(0, steps, ROWS):
            if cancelled[0]:
                return -1, -1, -1
            rows = min(ROWS, steps - step)
            for row in range(rows):
                clock[row], clock[ROWS + row] = (step + row) * h, h
            index = (first_path + start) * stride + step * substeps
            for stream in range(2 if correlated else 1):
                _draw(
                    keys[stream], index, stride, substeps, h, second if stream else shared, scratch
                )
            first_mark = next_mark
            while next_mark < len(marks) and marks[next_mark] <= step + rows:
                next_mark += 1

            for i in range(tracks):
                noise, rho = shared, settings[i, RHO]
                if rho != 1:
                    noise, rest = own, math.sqrt(1 - rho * rho)
                    for j in range(_CHUNK):
                        own[j] = rho * shared[j] + rest * second[j]
                if settings[i, STOPPED]:
                    for row in range(rows):
                        at = row * BLOCK
                        stop(keys[2], index + row, stride, h, offset(noise, at), offset(own, at))
                    noise = own

                path, state = other if i else reference, offset(work, state_base + i * BLOCK)
                its_constants = offset(constants, i * constants.shape[1])
                its_settings = offset(settings, i * settings.shape[1])
                invoke(
                    addresses[i, 0],
                    (addresses[i, 1], its_constants, its_settings, offset(clock, 0), rows,
                     noise, state, path, scratch),
                )  # fmt: skip

                for mark in range(first_mark, next_mark):
                    for j in range(min(count, states.shape[2] - start)):
                        states[i, mark, start + j] = path[(marks[mark] - step - 1) * BLOCK + j]

                # Overflow and NaN last, so the state after these rows shows them. A crossing
                # of a finite bound need not last.
                floor, ceiling = settings[i, FLOOR], settings[i, CEILING]
                lane = _first_lost(state, count, -math.inf, math.inf)
                if lane >= 0 or floor > -math.inf or ceiling < math.inf:
                    for row in range(rows):
                        early = _first_lost(offset(path, row * BLOCK), count, floor, ceiling)
                        if early >= 0:
                            return i, step + row + 1, first_path + start + early
                    if lane >= 0:
                        return i, step + rows, first_path + start + lane

                total = offset(costs, i * costs.shape[1] + start)
                if i and p == 2 and step + ROWS < steps and not gap_sums.size:
                    _add_squares(path, reference, total)
                elif i:
                    _gaps(p, path, reference, scratch)
                    for row in range(rows):
                        weight = 0.5 if step + row + 1 == steps else 1.0
                        for j in range(BLOCK):
                            total[j] += weight * scratch[row * BLOCK + j]
                        if gap_sums.size:
                            running = 0.0
                            for j in range(count):
                                running += scratch[row * BLOCK + j]
                            gap_sums[i, step + row + 1] += running
    return -1, -1, -1
