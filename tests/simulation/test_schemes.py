import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

from aw_core import SDE, simulate
from aw_core.analysis.dynamics import dynamics_of
from aw_core.distance.estimate import Settings
from aw_core.simulation.engine import Noise, record
from aw_core.simulation.kernel.definitions import truncation_level
from aw_core.simulation.planning import make_plan
from aw_core.simulation.schemes import SCHEMES
from aw_ui.schemes.convergence import strong_errors
from aw_ui.schemes.monotonicity import stopped_cdf
from tests.support.plain import SIGMAS, increments, loop

GEOMETRIC = SDE("0.1*x", "0.6*x", 1.0)
LANDAU = SDE("x - x^3", "0.8*x", 1.0)
SQUARE = SDE("1/4", "sqrt(x)", 9.0)
ADDITIVE = SDE("-2x", "1", 1.0)
JUMP = SDE("1 - 0.5(x >= 1) - x", "0.8*x", 1.0)


def landau(t, w):
    growth = np.exp((1 - 0.32) * t + 0.8 * w)
    return growth[:, -1] / np.sqrt(1 + 2 * cumulative_trapezoid(growth**2, t)[:, -1])


def jump(t, w):
    return loop(
        lambda t, x, h, dw: (
            x + (1 - 0.5 * (x >= 1) - x) * h + 0.8 * x * dw + 0.32 * x * (dw * dw - h)
        ),
        1,
        np.diff(w),
    )[:, -1]


# X₁ from the Brownian path, by a closed form or a method that shares no code with the kernel.
SOLUTIONS = {
    GEOMETRIC: lambda t, w: np.exp(0.1 - 0.18 + 0.6 * w[:, -1]),
    LANDAU: landau,
    SQUARE: lambda t, w: (3 + w[:, -1] / 2) ** 2,
    ADDITIVE: lambda t, w: np.exp(-2) + np.diff(w) @ np.exp(-2 * (1 - (t[1:] + t[:-1]) / 2)),
    JUMP: jump,
}
TABLE = [
    ("euler", GEOMETRIC, 0.5),
    ("euler", ADDITIVE, 1.0),
    ("monotone_euler", GEOMETRIC, 0.5),
    ("symmetrised", SQUARE, 0.5),
    ("full_truncation", SQUARE, 0.5),
    ("semi_implicit", LANDAU, 0.5),
    ("monotone_semi_implicit", LANDAU, 0.5),
    ("transformed", JUMP, 0.5),
    ("transformed_monotone", JUMP, 0.5),
    ("tamed", LANDAU, 0.5),
    ("milstein", ADDITIVE, 1.0),
    ("milstein", GEOMETRIC, 1.0),
    ("linearised", ADDITIVE, 1.0),
    ("linearised", LANDAU, 1.0),
]
rows = pytest.mark.parametrize(
    ("scheme", "model", "order"), TABLE, ids=lambda v: getattr(v, "drift", v)
)


def test_the_table_has_every_scheme_at_its_declared_order():
    assert {(s.name, s.order) for s in SCHEMES.values()} <= {(s, order) for s, _, order in TABLE}


@rows
def test_slope(scheme, model, order):
    (curve,) = strong_errors(model, (scheme,), Settings(p=1)).curves
    offsets = np.log(curve.h[-5:]) - np.log(curve.h[-5:]).mean()
    stderr = np.linalg.norm(offsets * (curve.stderr / curve.error)[-5:]) / (offsets @ offsets)
    # The stand-in for the truth is only 16 times as fine as the last grid, which adds up to 0.02.
    assert abs(curve.slope - order) < SIGMAS * stderr + 0.02 < 0.25


@rows
def test_limit(scheme, model, order):
    """Sixteen times the steps bring the path as much nearer the true solution as the order says."""
    steps, paths = 2**14, 256
    w = np.pad(increments(steps, paths).cumsum(axis=1), ((0, 0), (1, 0)))
    truth = SOLUTIONS[model](np.linspace(0, 1, steps + 1), w)
    errors = []
    for n in (256, 4096):
        noise = Noise(1.0, n, paths, 0, substeps=steps // n)
        ends = record(make_plan([model], 1.0, n, scheme).runs, noise, [n])[0, 0]
        errors.append(np.abs(ends - truth).mean())
    assert errors[1] < 1.5 * errors[0] / 16**order
    assert errors[1] < 0.01 * np.abs(truth).mean()


@pytest.mark.parametrize("h", [0.9, 0.5, 0.25])
def test_stopped_increments_have_the_law_of_stopped_brownian_motion(h):
    grid = {"T": h, "steps": 1, "paths": 400_000}
    free, stopped = (
        simulate(SDE(0, 1), scheme=s, **grid)[:, 1] for s in ("euler", "monotone_euler")
    )
    level = truncation_level(h)
    inside = np.abs(stopped) < level * (1 - 1e-12)
    assert np.array_equal(stopped[inside], free[inside])
    assert np.abs(stopped).max() == pytest.approx(level)

    points = level * np.linspace(-0.999999, 0.999999, 9)
    expected = stopped_cdf(points, h)
    stderr = np.sqrt(expected * (1 - expected) / len(stopped))
    assert np.all(np.abs((stopped[:, None] <= points).mean(axis=0) - expected) < SIGMAS * stderr)
    # The heat equation on an interval gives the chance of staying inside as a Fourier series.
    k = np.arange(1, 60, 2)
    stays = np.sum(
        4 / np.pi * (-1) ** (k // 2) / k * np.exp(-(k**2) * np.pi**2 * h / (8 * level**2))
    )
    assert 2 * expected[0] == pytest.approx(1 - stays, abs=1e-6)


@settings(max_examples=30)
@given(
    st.sampled_from(
        [
            ("monotone_euler", "sin(x) - x"),
            ("monotone_semi_implicit", "x - x^3"),
            ("transformed_monotone", "k*sign(x) - x^3"),
        ]
    ),
    st.floats(-1, 1),
    st.floats(0, 1.5),
    st.lists(st.floats(-0.5, 0.5), min_size=2, max_size=4),
)
def test_monotone_schemes_keep_paths_in_order(case, k, slope, starts):
    (scheme, drift), params = case, {"k": k, "s": slope}
    models = [SDE(drift, "1 + s*abs(x)", x0, params) for x0 in sorted(starts)]
    dynamics = dynamics_of(models[0], 1.0)
    steps = next(2**n for n in range(2, 16) if SCHEMES[scheme].is_monotone(dynamics, 2.0**-n))
    paths = [simulate(model, steps=steps, paths=256, scheme=scheme) for model in models]
    assert all((high - low).min() > -1e-9 for low, high in itertools.pairwise(paths))


def test_plain_euler_does_not():
    low, high = (
        simulate(SDE("0", "1 + 1.2*abs(x)", x0), T=1 / 16, steps=1, paths=20_000, scheme="euler")
        for x0 in (0.0, 0.1)
    )
    assert (high - low).min() < 0
