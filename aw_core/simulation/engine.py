"""Run several models on one noise, in the compiled kernel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from aw_core import threads
from aw_core.analysis.timeline import Timeline
from aw_core.arrays import Array
from aw_core.models.cost import Cost, PowerCost
from aw_core.progress import Progress, report
from aw_core.simulation import costing
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.kernel.arguments import Draws, Grid, Models, Results
from aw_core.simulation.runs import ModelRun
from aw_core.simulation.sobol import Sobol

_SQUARED_GAP = PowerCost(2.0)

_BATCH_STEPS = 4096  # A batch takes blocks up to this many steps, which dwarf the cost of a call.
_MOST_BLOCKS = 64  # Bounds a batch's memory.
_LEAST_BATCHES = 4  # Even a small run is shared between threads.


@dataclass(frozen=True)
class Noise:
    """Which Brownian increments to use: those of some paths, over `steps` even steps.

    Runs may ask for more times between those. W at the even times stays the same.
    """

    T: float
    steps: int
    paths: int
    seed: int
    first_path: int = 0
    substeps: int = 1
    """1, or an even number. Each increment is then a sum of those of a grid this much finer."""
    stream: int = 0
    """Noises with different streams are independent."""
    halvings: int | None = None
    """For a multilevel run: how often each step, even or not, is halved. Nothing is recorded."""
    sobol: Sobol | None = None
    """With this, the paths' outlines are Sobol' points, and paths may have unequal weights."""

    @property
    def h(self) -> float:
        return self.T / self.steps


class Batch(NamedTuple):
    """The outcome for a run of consecutive paths."""

    costs: Array
    """(runs, paths): the cost against the first run. Its integral is by the trapezoid rule."""
    states: Array
    """(runs, marks, paths that are kept)."""
    running_costs: Array
    """(runs, steps + 1): the integral up to each even time, summed over paths, if asked for."""
    weights: Array
    """(paths,): what each path counts for in a mean, and in `running_costs`."""


def grid_of(runs: Sequence[ModelRun], noise: Noise, cost: Cost = _SQUARED_GAP) -> Grid:
    """The even steps of a noise, with the times that the runs and the cost add to them."""
    timelines = [run.timeline for run in runs if run.timeline]
    followed = timelines + costing.timelines_of(cost, runs)
    nodes = Timeline.merged(followed).nodes(noise.steps) if followed else np.zeros(0)
    if len(nodes) == noise.steps + 1:
        nodes = nodes[:0]
    halvings = noise.halvings or 0
    return Grid(
        steps=max(noise.steps, len(nodes) - 1) << halvings,
        h=noise.h / 2**halvings,
        nodes=nodes,
        halvings=halvings,
        lead=0.5 if timelines else 0.0,
        anchors=noise.steps if len(nodes) and noise.halvings is None else 0,
    )


def batches(
    runs: Sequence[ModelRun],
    noise: Noise,
    *,
    cost: Cost = _SQUARED_GAP,
    marks: Sequence[int] = (),
    keep: int = 0,
    with_running: bool = False,
    progress: Progress = None,
) -> Iterator[Batch]:
    """Simulate all runs, keeping the states of the first `keep` paths at the steps in `marks`.

    How the paths are cut into batches depends on their number and the finest grid alone, so
    results do not depend on the threads or on which other runs run.
    """
    report(progress, 0.0)
    job = _Job(runs, noise, cost, np.array(marks, dtype=np.int64), with_running)
    worthwhile = _BATCH_STEPS // (job.grid.steps * noise.substeps)
    blocks = min(worthwhile, noise.paths // (_LEAST_BATCHES * BLOCK), _MOST_BLOCKS)
    size = BLOCK * max(1, blocks)
    tasks = (
        partial(job.run, start, min(size, noise.paths - start), keep - start)
        for start in range(0, noise.paths, size)
    )
    done = 0

    def tell() -> None:
        report(progress, done / noise.paths)

    # One short block is done in less time than another thread takes to wake, or to get to it.
    brief = worthwhile and noise.paths <= BLOCK and len(runs) == 1
    try:
        for batch in (task() for task in tasks) if brief else threads.in_order(tasks, tell):
            done += batch.costs.shape[1]
            tell()
            yield batch
    finally:
        job.cancelled[0] = 1


def record(
    runs: Sequence[ModelRun], noise: Noise, marks: Sequence[int], progress: Progress = None
) -> Array:
    """The states of all paths at the steps in `marks`, as (runs, marks, paths)."""
    states, done = np.empty((len(runs), len(marks), noise.paths)), 0
    for batch in batches(runs, noise, marks=marks, keep=noise.paths, progress=progress):
        count = batch.states.shape[2]
        states[:, :, done : done + count] = batch.states
        done += count
    return states


def spread(steps: int, most: int) -> list[int]:
    """At most `most` + 1 steps from 0 to `steps`, evenly spread."""
    return [round(i * steps / min(steps, most)) for i in range(min(steps, most) + 1)]


def _table(rows: Sequence[Sequence[Any]]) -> Array:
    width = max(1, *map(len, rows))
    return np.array([[*row, *[0.0] * (width - len(row))] for row in rows], dtype=float)


class _Job:
    """Some runs on one noise, laid out for the kernel."""

    def __init__(
        self, runs: Sequence[ModelRun], noise: Noise, cost: Cost, marks: Any, with_running: bool
    ) -> None:
        with threads.COMPILING:
            from aw_core.simulation.kernel import codegen, driver

            codes = [codegen.code_for(run.model, run.scheme.step()) for run in runs]

        self.runs, self.noise, self.cost = runs, noise, cost
        self.driver, self.with_running = driver, with_running
        self.grid = grid = grid_of(runs, noise, cost)
        self.marks = self._steps_to(marks)
        self.addresses = np.array(
            [[code.stepper.address, code.coefficients.address] for code in codes], dtype=np.intp
        )
        self.constants = _table([code.constants for code in codes])
        self.settings = _table([run.settings(grid.h) for run in runs])
        source = np.random.SeedSequence(noise.seed, spawn_key=[noise.stream])
        self.keys = source.generate_state(5, np.uint64).astype(np.uint64)
        self.cancelled = np.zeros(1, dtype=np.int64)
        self.starts = np.array([run.model.x0 for run in runs])
        self.integrand = costing.integrand(cost, runs)
        if isinstance(cost, PowerCost):
            self.first_costs, self.terminal = cost(self.starts, self.starts[0]), None
        else:
            early = float(self._times(np.ones(1))[0]) / 4
            self.first_costs = costing.against_first(cost.running, early, self.starts)
            self.terminal = None if cost.terminal == 0.0 else cost.terminal

    def run(self, start: int, paths: int, keep: int) -> Batch:
        batch, (run, step, path) = self._advance(start, paths, keep, self.marks)
        if run < 0:
            self._check_costs(start, batch.costs)
            return batch
        # The kernel keeps no history, so the lost path is run again to see where it was.
        block, lane = divmod(path - self.noise.first_path, BLOCK)
        around = np.array([step - 1, step], dtype=np.int64)
        again, _ = self._advance(block * BLOCK, lane + 1, BLOCK, around)
        before, after = again.states[run, :, lane]
        began, t = self._times(around)
        raise self.runs[run].failure(t, t - began, before, after)

    def _check_costs(self, start: int, costs: Array) -> None:
        """Refuse a formula that is not finite on some path, which is run again to see where."""
        if isinstance(self.cost, PowerCost) or self.cancelled[0] or np.isfinite(costs).all():
            return
        run, lane = np.argwhere(~np.isfinite(costs))[0].tolist()
        steps = np.arange(self.grid.steps + 1)
        states = self._advance(start + lane, 1, 1, steps)[0].states[:, :, 0]
        raise costing.failure(self.cost, self._times(steps), states[0], states[run])

    def _times(self, steps: Any) -> Array:
        """The times after some numbers of steps."""
        nodes = self.grid.nodes
        times: Array = steps * self.grid.h
        if len(nodes):
            times = np.interp(steps / 2**self.grid.halvings, np.arange(len(nodes)), nodes)
        return times

    def _steps_to(self, even_steps: Any) -> Any:
        """How many of the grid's steps it takes to cover some numbers of even ones."""
        nodes = self.grid.nodes
        if not len(nodes):
            return even_steps
        return np.searchsorted((nodes[:-1] + nodes[1:]) / 2, even_steps * self.noise.h)

    def _advance(
        self, start: int, paths: int, keep: int, marks: Any
    ) -> tuple[Batch, tuple[int, ...]]:
        noise, grid, runs = self.noise, self.grid, len(self.runs)
        costs = np.zeros((runs, -(-paths // BLOCK) * BLOCK))
        states = np.empty((runs, len(marks), max(0, min(keep, paths))))
        sums = np.zeros((runs, grid.steps + 1 if self.with_running else 0))
        finals = np.zeros((runs, 0 if self.terminal is None else paths))
        first, outline, weights = noise.first_path + start, np.zeros((0, 0)), np.ones(paths)
        if noise.sobol:
            increments = (grid.anchors or grid.steps) * noise.substeps
            outline, weights = noise.sobol.outlines(self.keys[4], first, costs.shape[1], increments)
            weights = weights[:paths]
        lost = self.driver.run_paths(
            Models(self.addresses, self.constants, self.settings),
            grid,
            Draws(self.keys, first, paths, noise.substeps, outline, weights),
            self.integrand,
            # The kernel records after each step, so the start gets a slot that is filled below.
            Results(costs, np.maximum(marks, 1), states, sums, finals),
            self.cancelled,
            _aligned(self.driver.work_size(runs)),
        )
        states[:, marks == 0] = self.starts[:, None, None]
        first_costs = self.first_costs[:, None]
        with np.errstate(over="ignore", invalid="ignore"):
            costs = grid.h * costs[:, :paths] + self._times(np.ones(1)) * first_costs / 2
            if self.terminal is not None:
                costs += costing.against_first(self.terminal, noise.T, finals)
            if self.with_running:
                sums[:, :1] = weights.sum() * first_costs
                widths = np.diff(self._times(np.arange(grid.steps + 1)))
                sums[:, 1:] = np.cumsum((sums[:, :-1] + sums[:, 1:]) * widths / 2, axis=1)
                sums[:, 0] = 0.0
                sums = sums[:, self._steps_to(np.arange(noise.steps + 1))]
        return Batch(costs, states, sums, weights), lost


def _aligned(size: int) -> Array:
    """Zeros that begin on a cache line, which vector loads would otherwise straddle."""
    numbers = np.zeros(size + 8)
    return numbers[-numbers.ctypes.data % 64 // 8 :]
