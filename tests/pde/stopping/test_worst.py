import pickle
from functools import cache

import numpy as np
import pytest
from scipy.integrate import quad

from aw_core import SDE, AWError, optimal_stopping, simulate, worst_case
from aw_core.pde.stopping.worst import ranges, twins
from tests.support.plain import SIGMAS, codes

BROWNIAN, CALL = SDE("0", "1"), "max(a, 0)"
solved = cache(worst_case)

# From a one-dimensional equation for Gaussian models: value, slope, low and high.
REFERENCES = [
    ((BROWNIAN, CALL, 0.2, 1, 0), (0.23033, 0.6371, 0.11307, 0.36631)),
    ((BROWNIAN, CALL, 0.05, 1, 1), (0.0097612, 0.15262, 0.0031339, 0.018257)),
    (
        (SDE("0.3*(0.035 - x)", "0.008", 0.021), "exp(-max(a, 0))", 0.01, 15, 0),
        (0.62172, 2.4133, 0.59805, 0.64633),
    ),
]


@pytest.mark.parametrize(("problem", "known"), REFERENCES)
def test_reference_ranges(problem, known):
    found, (value, slope, low, high) = solved(*problem), known
    assert found.error < 0.01 * (high - low)
    assert [found.value, found.low, found.high] == pytest.approx(
        [value, low, high], abs=found.error
    )
    assert found.slope == pytest.approx(slope, rel=0.01)
    assert not found.notes


@pytest.mark.parametrize(
    ("model", "payoff", "f", "radius", "T", "level"),
    [
        (BROWNIAN, CALL, lambda a: np.maximum(a, 0), 0.2, 1, 0),
        (SDE("-sign(x)", "1"), "min(max(a, 0), 1)", lambda a: a.clip(0, 1), 0.15, 3, 0),
        (
            SDE("0.02 - x/2", "0.3sqrt(x)", 0.04),
            "exp(-abs(a))",
            lambda a: np.exp(-abs(a)),
            0.02,
            5,
            0,
        ),
    ],
)
@pytest.mark.parametrize("side", ["high", "low"])
def test_the_shift_gives_back_the_end_and_the_radius(model, payoff, f, radius, T, level, side):
    found, steps, paths = solved(model, payoff, radius, T, level), 256, 2048
    x, h = simulate(model, T=T, steps=steps, paths=paths), T / steps
    plain, a, energy = np.zeros((3, paths))
    for k in range(steps):
        shift, growth = found.shift(k * h, x[:, k], a, side), (x[:, k] + x[:, k + 1]) / 2 - level
        plain, a, energy = plain + h * growth, a + h * (growth + shift), energy + h * shift**2
    for sample, exact, slack in (
        (f(a) - f(plain), getattr(found, side) - found.value, found.error),
        (energy, radius**2, 0.02 * radius**2),
    ):
        assert abs(sample.mean() - exact) < SIGMAS * sample.std() / np.sqrt(paths) + slack


def test_a_linear_reward_has_its_closed_form():
    found = worst_case(SDE("2(1 - x)", "0.5", 3), "1 - 3a", 0.1, T=4, level=1)
    value = 1 - 3 * (1 - np.exp(-8))
    assert found.value == pytest.approx(value, abs=found.error + 1e-6)
    assert (found.high - found.value, found.value - found.low) == pytest.approx((0.6, 0.6))
    assert found.slope == pytest.approx(6)
    assert found.shift([0, 1], 0, 0, "low") == pytest.approx([0.05, 0.05])


@pytest.mark.parametrize(("unit", "clock"), [(1e-6, 365.0), (1e5, 0.01)])
def test_units_do_not_matter(unit, clock):
    model = SDE("0", f"{unit / clock**0.5}")
    found = worst_case(model, CALL, 0.2 * unit * clock**0.5, clock, resolution=96)
    plain = solved(BROWNIAN, CALL, 0.2, resolution=96)
    assert [found.low / unit / clock, found.high / unit / clock] == pytest.approx(
        [plain.low, plain.high], abs=plain.error / 4
    )


def test_a_radius_of_zero_gives_the_value():
    found = solved(BROWNIAN, CALL, 0.0)
    assert found.low == found.value == found.high == pytest.approx(np.sqrt(1 / 6 / np.pi), rel=1e-3)
    assert found.shift(0.5, [0, 1], 0).tolist() == [0, 0]


@pytest.mark.parametrize("radius", [1e-200, 1e-9])
def test_a_tiny_radius_follows_the_slope(radius):
    found = worst_case(BROWNIAN, CALL, radius)
    assert found.high - found.value == pytest.approx(radius * found.slope, rel=0.01, abs=1e-15)
    assert found.shift(0, 0, 0) == pytest.approx(radius * 0.5 / found.slope, rel=0.05, abs=0)
    assert "radius_to_spare" not in codes(found)
    assert worst_case(SDE("0", "0"), CALL, radius).high == pytest.approx(radius)


def test_a_forcing_in_t_only_moves_the_strike():
    forced = worst_case(SDE("3cos(t)", "1"), "tanh((a - 3 + 3cos(5))/6 + 2)", 0.3, 5)
    plain = worst_case(BROWNIAN, "tanh(a/6 + 2)", 0.3, 5)
    assert (forced.low, forced.high) == pytest.approx((plain.low, plain.high), abs=forced.error)
    assert not forced.notes


def test_a_large_radius_reaches_the_cap_and_says_so():
    found = worst_case(BROWNIAN, "min(max(a, 0), 0.3)", 3, resolution=96)
    assert (found.low, found.high) == pytest.approx((0, 0.3), abs=found.error)
    assert 0 <= found.low <= found.high <= 0.3
    assert codes(found).count("radius_to_spare") == 1


def test_without_noise_the_shift_is_sure_or_drawn_by_lot():
    near, far = (worst_case(SDE("0", "0"), CALL, 0.3, level=level) for level in (0.1, 1.0))
    assert (near.high, near.shift(0, 0, 0)) == pytest.approx((0.2, 0.3))
    # With the chance r²/4K², the integral moves by 2K.
    assert far.high == pytest.approx(0.3**2 / 4, abs=far.error)
    assert "random_shift" in codes(far)


def test_a_grid_that_is_not_enough_says_so():
    found = worst_case(BROWNIAN, CALL, 0.2, resolution=48)
    assert codes(found, "warning") == ["coarse_grid"]
    assert abs(found.high - 0.36631) < found.error


def test_curves_and_twins_follow_a_pickled_result():
    found = pickle.loads(pickle.dumps(solved(*REFERENCES[0][0])))
    lows, highs = ranges(found, [0, 0.1, 0.2])
    assert lows[0] == highs[0] == found.value
    assert (lows[2], highs[2]) == pytest.approx((found.low, found.high), abs=0.005)
    pair = twins(found, "low", 4, seed=2)
    assert pair.reference == pytest.approx(simulate(BROWNIAN, paths=4, seed=2))
    assert (pair.worst <= pair.reference + 1e-6).all()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"payoff": "a^2"}, "Lipschitz.*Cap it"),
        ({"payoff": "a > 0"}, "ramp"),
        ({"radius": -1}, "from 0"),
        ({"radius": float("nan")}, "finite"),
        ({"T": 0}, "T must"),
    ],
)
def test_refusals_name_the_remedy(arguments, words):
    with pytest.raises(AWError, match=words):
        worst_case(BROWNIAN, **{"radius": 0.1, **arguments})


def test_a_shift_refuses_nonsense():
    found = solved(BROWNIAN, CALL, 0.0)
    with pytest.raises(AWError, match="side must"):
        found.shift(0, 0, 0, side="up")
    with pytest.raises(AWError, match="broadcast"):
        found.shift([0, 1], [0, 1, 2], 0)


def test_the_slope_of_a_linear_stop_is_the_root_of_the_mean_wait():
    """A higher level costs the mean wait, so the value's own slope in the level gives that."""
    lower, best, higher = (optimal_stopping(BROWNIAN, level=level) for level in (-0.02, 0, 0.02))
    assert best.slope == pytest.approx(np.sqrt((lower.value - higher.value) / 0.04), rel=0.01)
    assert optimal_stopping(SDE("0", "0.1", -1)).slope == 0


def test_the_slope_of_a_stop_that_waits_is_that_without_a_stop():
    """X stays positive, so the integral only grows. V_a is then the chance of passing 1."""

    def squared(t):  # Two futures that share the path up to t both end above their mean.
        return 1 / 4 + np.arcsin(1 - (1 - t) ** 3) / (2 * np.pi)

    best = optimal_stopping(SDE("0", "0.1", 1), "max(a - 1, 0)", resolution=192)
    assert best.slope == pytest.approx(np.sqrt(quad(squared, 0, 1)[0]), rel=0.01)
    assert best.value == pytest.approx(0.1 / np.sqrt(6 * np.pi), rel=0.01)
