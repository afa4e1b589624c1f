"""Run several models on one noise, in the compiled kernel."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from aw_core.models.expression import Array
from aw_core.progress import Progress, report
from aw_core.simulation import pool
from aw_core.simulation.kernel import BLOCK, ROWS, SCRATCH
from aw_core.simulation.tracks import Track


@dataclass(frozen=True)
class Noise:
    """Which Brownian increments to use: those of some paths, on a grid of `steps` steps."""

    T: float
    steps: int
    paths: int
    seed: int
    first_path: int = 0
    substeps: int = 1
    """1, or an even number. Each increment is then a sum of those of a grid this much finer."""
    stream: int = 0
    """Noises with different streams are independent."""

    @property
    def h(self) -> float:
        return self.T / self.steps


class Batch(NamedTuple):
    """The outcome for a run of consecutive paths."""

    costs: Array
    """(tracks, paths): ∫|X − X̄|^p dt against the first track, by the trapezoid rule."""
    states: Array
    """(tracks, marks, paths that are kept)."""
    gap_sums: Array
    """(tracks, steps + 1): |X − X̄|^p at each step, summed over the paths, if asked for."""


def batches(
    tracks: Sequence[Track],
    noise: Noise,
    *,
    p: float = 2.0,
    marks: Sequence[int] = (),
    keep: int = 0,
    with_gaps: bool = False,
    progress: Progress = None,
) -> Iterator[Batch]:
    """Simulate all tracks, keeping the states of the first `keep` paths at the steps in `marks`.

    How the paths are cut into batches depends on their number and the finest grid alone, so
    results do not depend on the threads or on which other tracks run.
    """
    report(progress, 0.0)
    job = _Job(tracks, noise, p, np.array(marks, dtype=np.int64), with_gaps)
    blocks = min(4096 // (noise.steps * noise.substeps), noise.paths // (4 * BLOCK), 64)
    size = BLOCK * max(1, blocks)
    tasks = (
        partial(job.run, start, min(size, noise.paths - start), keep - start)
        for start in range(0, noise.paths, size)
    )
    done = 0

    def tell() -> None:
        report(progress, done / noise.paths)

    try:
        for batch in pool.in_order(tasks, waiting=tell):
            done += batch.costs.shape[1]
            tell()
            yield batch
    finally:
        job.cancelled[0] = 1


def record(
    tracks: Sequence[Track], noise: Noise, marks: Sequence[int], progress: Progress = None
) -> Array:
    """The states of all paths at the steps in `marks`, as (tracks, marks, paths)."""
    states, done = np.empty((len(tracks), len(marks), noise.paths)), 0
    for batch in batches(tracks, noise, marks=marks, keep=noise.paths, progress=progress):
        count = batch.states.shape[2]
        states[:, :, done : done + count] = batch.states
        done += count
    return states


def spread(steps: int, most: int) -> list[int]:
    """At most `most` + 1 steps from 0 to `steps`, evenly spread."""
    return [round(i * steps / min(steps, most)) for i in range(min(steps, most) + 1)]


@cache
def _shared_stepper(name: str) -> Any:
    if name == "implicit":
        from aw_core.simulation.kernel.implicit import advance

        return advance
    from aw_core.simulation.kernel import steppers

    return getattr(steppers, name)()


def _table(rows: Sequence[Sequence[Any]]) -> Array:
    width = max(1, *map(len, rows))
    return np.array([[*row, *[0.0] * (width - len(row))] for row in rows], dtype=float)


class _Job:
    """The tracks of one run, laid out for the kernel."""

    def __init__(
        self, tracks: Sequence[Track], noise: Noise, p: float, marks: Any, with_gaps: bool
    ) -> None:
        from aw_core.simulation.kernel import codegen, driver

        self.tracks, self.noise, self.p = tracks, noise, p
        self.marks, self.with_gaps = marks, with_gaps
        self.kernel = driver.run_paths
        names = [track.scheme.stepper for track in tracks]
        codes = [
            codegen.code_for(track.model, None if name == "euler" else _shared_stepper(name))
            for track, name in zip(tracks, names, strict=True)
        ]
        self.addresses = np.array(
            [[code.stepper.address, code.coefficients.address] for code in codes], dtype=np.intp
        )
        self.constants = _table([code.constants for code in codes])
        self.settings = _table([track.settings(noise.h) for track in tracks])
        source = np.random.SeedSequence(noise.seed, spawn_key=[noise.stream])
        self.keys = source.generate_state(3, np.uint64).astype(np.uint64)
        self.cancelled = np.zeros(1, dtype=np.int64)
        self.starts = np.array([track.model.x0 for track in tracks])
        with np.errstate(over="ignore"):
            self.first_gaps = np.abs(self.starts - self.starts[0]) ** p

    def run(self, start: int, paths: int, keep: int) -> Batch:
        batch, (track, step, path) = self._advance(start, paths, keep, self.marks)
        if track < 0:
            return batch
        # The kernel keeps no history, so the lost path is run again to see where it was.
        block, lane = divmod(path - self.noise.first_path, BLOCK)
        around = np.array([step - 1, step], dtype=np.int64)
        again, _ = self._advance(block * BLOCK, lane + 1, BLOCK, around)
        before, after = again.states[track, :, lane]
        raise self.tracks[track].failure(step * self.noise.h, self.noise.h, before, after)

    def _advance(
        self, start: int, paths: int, keep: int, marks: Any
    ) -> tuple[Batch, tuple[int, ...]]:
        noise, tracks = self.noise, len(self.tracks)
        costs = np.zeros((tracks, -(-paths // BLOCK) * BLOCK))
        states = np.empty((tracks, len(marks), max(0, min(keep, paths))))
        gap_sums = np.zeros((tracks, noise.steps + 1 if self.with_gaps else 0))
        work = _aligned((5 * ROWS + tracks) * BLOCK + SCRATCH)
        # The kernel records after each step, so the start gets a slot that is overwritten below.
        lost = self.kernel(
            self.addresses, self.constants, self.settings, self.keys,
            noise.first_path + start, paths, noise.steps, noise.substeps, noise.h, self.p,
            np.maximum(marks, 1), self.cancelled, work, costs, states, gap_sums,
        )  # fmt: skip
        states[:, marks == 0] = self.starts[:, None, None]
        with np.errstate(over="ignore"):
            gap_sums[:, :1] = paths * self.first_gaps[:, None]
            costs = noise.h * (costs[:, :paths] + self.first_gaps[:, None] / 2)
        return Batch(costs, states, gap_sums), lost


def _aligned(size: int) -> Array:
    """Zeros that begin on a cache line, which vector loads would otherwise straddle."""
    numbers = np.zeros(size + 8)
    return numbers[-numbers.ctypes.data % 64 // 8 :]
