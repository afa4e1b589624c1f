"""`aw_samples` against a closed form and beside PNOT; its noise floor, and how it scales."""

import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numpy as np

from aw_core import aw_samples
from aw_core.arrays import Array
from aw_core.threads import WORKERS
from benchmarks.timing import header, row
from tests.support.gaussian import autoregression, exact_distance

_LAWS = autoregression(0.95, 0.22, 1.0), autoregression(0.85, 0.35, 1.0)
_REPEATS = {1000: 60, 10_000: 10, 100_000: 4}
_GRIDS = (0.4, 0.2, 0.1, 0.05)
"""Half the last takes PNOT over a minute on 100,000 paths."""

_Method = Callable[[Array, Array], float]


def _ours(x: Array, y: Array) -> float:
    return aw_samples(x, y).distance


def _pnot(grid: float, x: Array, y: Array) -> float:
    from pnot import nested_ot

    return float(nested_ot(x.T, y.T, grid, True, num_threads=WORKERS, power=2) ** 0.5)


def _trial(method: _Method, paths: int) -> tuple[float, float]:
    """The root mean square of the relative error, and the median seconds, on the same samples."""
    errors, seconds = [], []
    for seed in range(_REPEATS[paths]):
        rng = np.random.default_rng(seed)
        x, y = (law.draw(paths, rng) for law in _LAWS)
        start = time.perf_counter()
        errors.append(method(x, y) / exact_distance(*_LAWS) - 1)
        seconds.append(time.perf_counter() - start)
    return float(np.sqrt(np.mean(np.square(errors)))), statistics.median(seconds)


def _best_grid(paths: int) -> tuple[float, float, float]:
    """PNOT's least error, its seconds and its grid. Grids are refined until the error grows."""
    tried: list[tuple[float, float, float]] = []
    for grid in _GRIDS:
        tried.append((*_trial(partial(_pnot, grid), paths), grid))
        if tried[-1] != min(tried):
            break
    return min(tried)


def main() -> None:
    header("Paths", "Error", "Seconds", "PNOT's best grid", "Error", "Seconds", "Ratio")
    for paths in _REPEATS:
        error, seconds = _trial(_ours, paths)
        rival: tuple[object, ...] = ("not installed", "", "", "")
        if find_spec("pnot"):
            theirs, slower, grid = _best_grid(paths)
            rival = grid, f"{theirs:.2%}", slower, slower / seconds
        row(paths, f"{error:.2%}", seconds, *rival)

    rng = np.random.default_rng(0)
    x, y = (law.draw(100_000, rng) for law in _LAWS)
    tracemalloc.start()
    aw_samples(x, y)
    print(f"\nPeak memory ÷ input: {tracemalloc.get_traced_memory()[1] / (2 * x.nbytes):.2f}")
    tracemalloc.stop()

    header("One law: paths", "Under the noise floor, of 100", "95th percentile ÷ floor")
    for sizes in ((100, 100), (1000, 1000), (300, 10_000)):
        runs = [aw_samples(*(_LAWS[0].draw(size, rng) for size in sizes)) for _ in range(100)]
        ratios = np.array([found.distance / found.noise_floor for found in runs])
        row(" and ".join(map(str, sizes)), (ratios <= 1).sum(), float(np.quantile(ratios, 0.95)))
