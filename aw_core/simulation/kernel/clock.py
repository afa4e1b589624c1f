"""The times and the Brownian increments of a few steps, on an even or an uneven grid."""

import math

import numpy as np

from aw_core.simulation.kernel import BLOCK, ROWS
from aw_core.simulation.kernel.arguments import Draws, Grid
from aw_core.simulation.kernel.jit import Pointer, inline, offset
from aw_core.simulation.kernel.noise import normal_pair, stride_of


@inline
def span(grid: Grid, step: int) -> tuple[float, float]:
    """When a step begins, and its length. Past the last step the length is 0."""
    if step >= grid.steps:
        return 0.0, 0.0
    if not len(grid.nodes):
        return step * grid.h, grid.h
    cell = step >> grid.halvings
    h = (grid.nodes[cell + 1] - grid.nodes[cell]) / (1 << grid.halvings)
    return grid.nodes[cell] + (step - (cell << grid.halvings)) * h, h


@inline
def set_clock(grid: Grid, step: int, clock: Pointer) -> None:
    """Fill three rows: the time of each step's coefficients, its length, and its end's weight."""
    for row in range(ROWS):
        t, h = span(grid, step + row)
        clock[row], clock[ROWS + row] = t + grid.lead * h, h
        clock[2 * ROWS + row] = (h + span(grid, step + row + 1)[1]) / (2 * grid.h)


@inline
def draw(
    key: np.uint64, grid: Grid, draws: Draws, path: int, step: int, out: Pointer, spare: Pointer
) -> None:
    """Fill `out` with rows of increments, each the sum of `substeps` finer ones."""
    substeps, stride = draws.substeps, stride_of(grid.steps * draws.substeps)
    index, scale = path * stride + step * substeps, math.sqrt(grid.h / substeps)
    if substeps > 1:
        for j in range(ROWS * BLOCK):
            out[j] = 0.0
    for k in range(0, ROWS * substeps, 2):
        row = offset(out, k // substeps * BLOCK)
        normal_pair(key, index + k, stride, scale, row if substeps == 1 else spare)
        if substeps > 1:
            for j in range(BLOCK):
                row[j] += spare[j] + spare[BLOCK + j]
    for k in range(ROWS if len(grid.nodes) else 0):
        stretch = math.sqrt(span(grid, step + k)[1] / grid.h)
        for j in range(BLOCK):
            out[k * BLOCK + j] *= stretch


@inline
def pin(grid: Grid, draws: Draws, path: int, step: int, noise: Pointer, memory: Pointer) -> None:
    """Turn rows of increments into Brownian bridges between the even grid's own values.

    So W is the same at the even times, however many are added between them. `memory` keeps the
    last pair of normal numbers, and what is left of the even step's increment.
    """
    substeps, rest = draws.substeps, offset(memory, 2 * BLOCK)
    stride, scale = stride_of(grid.anchors * substeps), math.sqrt(grid.h / substeps)
    for row in range(min(ROWS, grid.steps - step)):
        t, h = span(grid, step + row)
        cell = int((t + h / 2) / grid.h)
        if t - cell * grid.h < h / 1e3:
            for j in range(BLOCK):
                rest[j] = 0.0
            for k in range(cell * substeps, (cell + 1) * substeps):
                if k % 2 == 0:
                    normal_pair(draws.keys[0], path * stride + k, stride, scale, memory)
                for j in range(BLOCK):
                    rest[j] += memory[k % 2 * BLOCK + j]
        left = (cell + 1) * grid.h - t
        share = h / left if left > 1.000001 * h else 1.0
        for j in range(BLOCK):
            dw = share * rest[j] + math.sqrt(1 - share) * noise[row * BLOCK + j]
            noise[row * BLOCK + j] = dw
            rest[j] -= dw
