import numpy as np
import pytest
from numba import njit
from scipy.integrate import quad
from scipy.special import ndtr

from aw_core import SDE, aw_distance, simulate
from aw_core.simulation.kernel.bridge import share_above
from tests.support.plain import SIGMAS

pytestmark = pytest.mark.usefixtures("interpreted")


def test_the_share_and_its_slope_are_those_of_a_brownian_bridge():
    def exact(a, b):
        return quad(lambda u: ndtr((a + (b - a) * u) / np.sqrt(u * (1 - u))), 0, 1)[0]

    compiled = njit(lambda a, b: share_above(a, b))
    for a, b in np.random.default_rng(0).normal(0, 1.5, (40, 2)):
        share, slope = compiled(a, b)
        assert share == pytest.approx(exact(a, b), abs=2e-3)
        assert slope == pytest.approx((exact(a, b + 1e-3) - exact(a, b - 1e-3)) / 2e-3, abs=5e-3)


def stationary(model, x):
    """The density exp(∫2b/σ²)/σ² on the grid x, from NumPy versions of the coefficients."""
    b, sigma = (f(x) for f in model)
    potential = np.cumsum(2 * b / sigma**2) * (x[1] - x[0])
    density = np.exp(potential - potential.max()) / sigma**2
    return density / density.sum()


@pytest.mark.parametrize(
    ("drift", "diffusion", "model"),
    [
        ("-sign(x)", "1", (lambda x: -np.sign(x), np.ones_like)),
        (
            "-sign(x - 1) - 0.5sign(x + 1) - sign(x)",
            "1 + 0.4sin(x)",
            (
                lambda x: -np.sign(x - 1) - 0.5 * np.sign(x + 1) - np.sign(x),
                lambda x: 1 + 0.4 * np.sin(x),
            ),
        ),
        ("-x^3 - 2(x >= 0) + 1", "1", (lambda x: -(x**3) - np.sign(x), np.ones_like)),
    ],
)
def test_a_held_layer_has_its_stationary_variance(drift, diffusion, model):
    x = np.linspace(-12, 12, 240_000)
    with pytest.warns(UserWarning, match="bridge"):
        paths = simulate(SDE(drift, diffusion), T=200, paths=512)
    squares = (paths[:, 32:] ** 2).mean(axis=1)
    exact = stationary(model, x) @ x**2
    assert abs(squares.mean() - exact) < 0.02 * exact + SIGMAS * squares.std() / np.sqrt(512)


def test_a_shifted_threshold_costs_its_shift():
    """Ordered paths make AW₁ the gap of the means, which soon is the shift itself."""
    queue = SDE("1 - 2.5(x > b)", "0.7", 3, {"b": 3})
    found = aw_distance(queue, SDE("1 - 2.5(x > 3.2)", "0.7", 3.2), p=1, T=100, paths=256)
    assert found.schemes == ("bridge", "bridge")
    assert found.cost == pytest.approx(0.2 * 100, rel=1e-6)
    wider = aw_distance(queue, queue.with_params(b=3.2), p=1, T=100, steps=256, paths=256)
    assert abs(wider.cost - 20) < 0.015 * 20 + SIGMAS * wider.cost_stderr


@pytest.mark.parametrize("drift", ["1 - exp(x) - (x >= 0)", "-x^3 - sign(x)"])
def test_a_far_start_falls_in_as_it_does_under_the_implicit_step(drift):
    model = SDE(drift, "1", 30)
    ours = aw_distance(model, SDE("0", "1"), p=1, paths=256)
    implicit = aw_distance(model, SDE("0", "1"), p=1, paths=256, scheme="transformed", steps=2**14)
    assert abs(ours.cost - implicit.cost) < 0.01 * ours.cost + SIGMAS * 1.5 * ours.cost_stderr


def test_friction_without_noise_comes_to_rest():
    path = simulate(SDE("-sign(x)", "0", 0.3), steps=64, paths=1, scheme="bridge")[0]
    assert path == pytest.approx(np.maximum(0.3 - np.linspace(0, 1, 65), 0), abs=1 / 64)
