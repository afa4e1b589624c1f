"""A CKLS fit beside pymle's Shoji–Ozaki fit and the release's, and on ten times the points."""

import contextlib
import io
from functools import partial
from importlib.util import find_spec
from typing import Any

from aw_core import SDE, fit, simulate
from aw_core.arrays import Array
from aw_core.fitting.likelihood import Likelihood
from aw_core.fitting.observations import observations
from aw_core.models.sde import written
from benchmarks.release import both
from benchmarks.timing import header, row, warm

_DAY, _POINTS = 1 / 252, 15_000
_TRUTH = SDE("a + b*x", "s*x^g", 5.0, {"a": 2.5, "b": -0.5, "s": 0.3, "g": 0.8})
_START = _TRUTH.with_params(a=1, b=1, s=1, g=1)
_SETUP = """
import numpy as np, pandas as pd
from aw_core import SDE, fit
ou = SDE("k*(m - x)", "s", params=dict.fromkeys("kms", 1))
ckls = SDE("k*(m - x)", "s*x^g", params=dict.fromkeys("kmsg", 1))
values = np.exp(np.random.default_rng(0).normal(0, 0.01, 15_000).cumsum())
days = pd.Series(values[:500], pd.bdate_range("2020", periods=500))
hours = pd.Series(values, pd.date_range("2020", periods=len(values), freq="h"))
"""
_CALLS, _TURNS = ("fit(ou, days)", "fit(ou, hours)", "fit(ckls, values, 1 / 252)"), 15


def _beside_release() -> None:
    header("Call", "Seconds", "Ratio to the release")
    with both(OPENBLAS_NUM_THREADS="1") as trees:
        for call in _CALLS:
            turns = [[t.timed(f"{call}.aic", _SETUP)[0] for t in trees] for _ in range(_TURNS)]
            released, ours = map(min, zip(*turns, strict=True))
            row(call, ours, ours / released)


def _series(points: int) -> Array:
    values: Array = simulate(_TRUTH, T=points * _DAY, steps=2 * points, paths=1)[0, ::2]
    return values


def _pymle(values: Array) -> Any:
    """Its estimator, which is given the bounds that ours does without."""
    from pymle.core.TransitionDensity import ShojiOzakiDensity
    from pymle.fit.AnalyticalMLE import AnalyticalMLE
    from pymle.models.CKLS import CKLS

    bounds = [(0.0, 10.0), (-5.0, -0.01), (0.01, 3.0), (0.1, 2.0)]
    return AnalyticalMLE(values, bounds, _DAY, ShojiOzakiDensity(CKLS()))


def main() -> None:
    _beside_release()
    values, more = _series(_POINTS), _series(10 * _POINTS)
    ours = partial(fit, _START, values, _DAY)
    header("Points", "Seconds", "Ten times the points, ratio")
    short, long = warm(ours, partial(fit, _START, more, _DAY), repeats=3)
    row(_POINTS, short, long / short)
    if not find_spec("pymle"):
        print("\nFor the rival: pip install -r benchmarks/requirements.txt")
        return

    rival = _pymle(values)

    def theirs() -> Any:
        with contextlib.redirect_stdout(io.StringIO()):
            return rival.estimate_params([1.0, -1.0, 1.0, 1.0]).params

    seconds = warm(ours, theirs, repeats=3)
    likelihood = Likelihood(written(_START), observations(values, _DAY).steps, [0.0])
    header("Fit", "Seconds", "Log-likelihood, scored by ours", "Scored by pymle's")
    points = list(ours().model.params.values()), list(theirs())
    for name, time, point in zip(("fit", "pymle"), seconds, points, strict=True):
        by_ours = likelihood.terms(dict(zip(_START.params, point, strict=True))).sum()
        row(name, time, f"{by_ours:.2f}", f"{-rival.log_likelihood_negative(point):.2f}")
    row("Ratio", seconds[1] / seconds[0], "", "")
