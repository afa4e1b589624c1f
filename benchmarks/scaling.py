"""Ten times the paths or the steps."""

import multiprocessing
import resource
from functools import partial

from aw_core import aw_sweep
from aw_core.models.families import FAMILIES
from benchmarks.timing import header, row, warm

SIZES = {"4,096 × 4,096": (4096, 4096), "10 × paths": (4096, 40960), "10 × steps": (40960, 4096)}


def sweep(steps: int, paths: int) -> None:
    mu = FAMILIES["sign"].model()
    aw_sweep(mu, [mu.with_params(k=k / 10) for k in range(10)], steps=steps, paths=paths)


def peak_memory(steps: int, paths: int) -> int:
    sweep(steps, paths)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main() -> None:
    times = warm(*(partial(sweep, *size) for size in SIZES.values()), repeats=9)
    # A peak never falls, so each size gets a process of its own, born of a small parent.
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as processes:
        peaks = processes.starmap(peak_memory, SIZES.values(), chunksize=1)
    header("Steps × paths", "Seconds", "Ratio", "Peak memory of the process, ratio")
    for name, seconds, peak in zip(SIZES, times, peaks, strict=True):
        row(name, seconds, seconds / times[0], peak / peaks[0])
