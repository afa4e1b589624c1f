"""The memory that a new formula keeps, compiled and interpreted, and what interpreting costs."""

import gc
import itertools
from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

import psutil

from aw_core import SDE, aw_distance
from aw_core.simulation.kernel import codegen
from benchmarks.timing import header, once, row, warm

_MODELS = (
    ("2*(1 - x) + t", "0.5"),
    ("x - x^3 + t", "1 + 0.1*abs(x)"),
    ("0.3 - exp(x)", "sqrt(1 + x^2)"),
    ("sin(x) - x", "2 + tanh(x)"),
)


def _new_shapes() -> Iterator[SDE]:
    for f, g, h, k in itertools.product(("sin", "cos", "tanh", "atan", "abs", "asinh"), repeat=4):
        yield SDE(f"{f}({g}(x)) - x", f"2 + {h}({k}(x))")


def _megabytes() -> float:
    gc.collect()
    return float(psutil.Process().memory_info().rss / 1e6)


def _memory() -> None:
    models = _new_shapes()

    def use(count: int) -> None:
        for model in itertools.islice(models, count):
            aw_distance(model, model, steps=4, paths=16, scheme="euler")

    header("New formulas", "How many", "MB for each", "Seconds for each")
    # The first few of each route load the compiler or the interpreter. The interpreter's also
    # fill the bounded caches of parsed and analysed formulas.
    for route, first, count in (
        ("Compiled", 8, codegen.MAX_COMPILED - 8),
        ("Interpreted", 600, 600),
    ):
        use(first)
        before = _megabytes()
        seconds = once(partial(use, count))
        row(route, count, (_megabytes() - before) / count, seconds / count)


def _speed() -> None:
    def compiled(model: SDE, scheme: str) -> None:
        aw_distance(
            model, SDE(model.drift, model.diffusion, 0.1), steps=512, paths=4096, scheme=scheme
        )

    def interpreted(model: SDE, scheme: str) -> None:
        with patch.multiple(codegen, MAX_COMPILED=0, _compiled={}):
            compiled(model, scheme)

    schemes = ("euler", "semi_implicit")
    header("Time, interpreted ÷ compiled", *schemes)
    for drift, diffusion in _MODELS:
        model = SDE(drift, diffusion)
        times = [warm(partial(interpreted, model, s), partial(compiled, model, s)) for s in schemes]
        row(f"{drift}, {diffusion}", *(slow / fast for slow, fast in times))


def main() -> None:
    for part in (_memory, _speed):
        with patch.multiple(codegen, _compiled={}):
            part()
