import itertools
import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

from aw_core import SDE, simulate
from aw_core.analysis.dynamics import dynamics_of
from aw_core.distance.estimate import Z95, Settings
from aw_core.simulation.engine import Noise, record
from aw_core.simulation.kernel.definitions import truncation_level
from aw_core.simulation.planning import make_plan
from aw_core.simulation.schemes import SCHEMES
from aw_ui.schemes.convergence import strong_errors
from aw_ui.schemes.monotonicity import stopped_cdf
from tests.support.plain import SIGMAS, increments, loop

pytestmark = pytest.mark.usefixtures("interpreted")

FINE, PATHS = 2**14, 256
STEPS = 2 ** np.arange(8, 13)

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
# Every scheme must show its declared order: on GEOMETRIC, unless it is made for another model.
MADE_FOR = {
    "symmetrised": SQUARE,
    "full_truncation": SQUARE,
    "semi_implicit": LANDAU,
    "monotone_semi_implicit": LANDAU,
    "transformed": JUMP,
    "transformed_monotone": JUMP,
    "tamed": LANDAU,
    "linearised": LANDAU,
    "bridge": LANDAU,
}
TABLE = [
    *((name, MADE_FOR.get(name, GEOMETRIC), scheme.order) for name, scheme in SCHEMES.items()),
    *((name, ADDITIVE, 1.0) for name in ("euler", "milstein", "linearised")),
]


@cache
def true_ends():
    w = np.pad(increments(FINE, PATHS).cumsum(axis=1), ((0, 0), (1, 0)))
    return {model: solve(np.linspace(0, 1, FINE + 1), w) for model, solve in SOLUTIONS.items()}


@pytest.mark.parametrize(("scheme", "model", "order"), TABLE, ids=lambda v: getattr(v, "drift", v))
def test_paths_approach_the_true_solution_at_the_order(scheme, model, order):
    def ends(steps):
        noise = Noise(1.0, steps, PATHS, 0, substeps=FINE // steps)
        return record(make_plan([model], 1.0, steps, scheme).runs, noise, [steps])[0, 0]

    truth = true_ends()[model]
    gaps = np.abs([ends(steps) - truth for steps in STEPS.tolist()])
    errors = gaps.mean(axis=1)
    offsets = np.log(STEPS).mean() - np.log(STEPS)
    weights = offsets / (offsets @ offsets)
    stderr = np.linalg.norm(weights * gaps.std(axis=1) / errors) / np.sqrt(PATHS)
    # The solutions are integrated on a grid only 4 times as fine as the last, which adds 0.02.
    assert abs(weights @ np.log(errors) - order) < SIGMAS * stderr + 0.02 < 0.25
    assert errors[-1] < 1.5 * errors[0] / 16**order
    assert errors[-1] < 0.01 * np.abs(truth).mean()


def test_the_app_measures_the_same_orders_without_a_true_solution():
    euler, milstein = strong_errors(GEOMETRIC, ("euler", "milstein"), Settings(p=1)).curves
    for curve, order in ((euler, 0.5), (milstein, 1.0)):
        # The stand-in for the truth is only 16 times as fine as the last grid, which adds 0.02.
        assert abs(curve.slope - order) < SIGMAS * curve.margin / Z95 + 0.02 < 0.25


@pytest.mark.parametrize("scheme", SCHEMES.values(), ids=SCHEMES)
def test_a_scheme_keeps_what_its_traits_promise(scheme):
    def paths(model):
        return simulate(model, steps=256, paths=256, scheme=scheme.name)

    assert pickle.loads(pickle.dumps(scheme)) == scheme
    if scheme.stable:
        assert np.abs(paths(SDE("-x^3", "1", 50))[:, -1]).max() < 1e3
    if scheme.confined:
        low, high = (paths(SDE(f"{eta} - x", "sqrt(x)", 0.1)) for eta in (0.02, 0.05))
        assert low.min() >= 0
        assert ((high - low).min() > -1e-4) == scheme.ordered_at_edges


@pytest.mark.parametrize("h", [0.9, 0.5, 0.25])
def test_stopped_increments_have_the_law_of_stopped_brownian_motion(h):
    grid = {"T": h, "steps": 1, "paths": 100_000}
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
