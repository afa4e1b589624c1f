"""Real units, long horizons, faint noise and heavy tails, against closed forms."""

import pickle

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, quad
from scipy.stats import norm

from aw_core import SDE, optimal_stopping, simulate
from tests.support.plain import SIGMAS

SEEDS = range(3)
BROWNIAN_VALUE = 0.21316


def assert_holds(found, exact):
    assert found.value == pytest.approx(exact, rel=0.02)
    assert abs(found.value - exact) <= 2 * found.error


def at_the_money(variance):
    """E max(Z, 0) for a centred Gaussian. Where X stays positive, stopping at T is best."""
    return np.sqrt(variance) * norm.pdf(0)


def gompertz_mean(t):
    limit = np.log(1e9) - 0.005 / 0.3
    return np.exp(limit + (np.log(1e6) - limit) * np.exp(-0.3 * t) - np.expm1(-0.6 * t) / 120)


def cir_bond(kappa, eta, T):
    """E exp(−∫X) for CIR with γ = 1, from its mean level."""
    root = np.sqrt(kappa**2 + 2)
    below = (root + kappa) * np.expm1(root * T) + 2 * root
    factor = (2 * root * np.exp((kappa + root) * T / 2) / below) ** (2 * kappa * eta)
    return factor * np.exp(-2 * eta * np.expm1(root * T) / below)


CASES = {
    "Gompertz": (SDE("0.3x*log(1e9/x)", "0.1x", 1e6), "a", 10, quad(gompertz_mean, 0, 10)[0]),
    "stiff": (SDE("50(2 - x)", 1, 2), "max(a - 60, 0)", 30, at_the_money((30 - 0.03) / 2500)),
    "without Feller": (
        SDE("0.5(0.04 - x)", "sqrt(x)", 0.04),
        "1 - exp(-a)",
        5,
        1 - cir_bond(0.5, 0.04, 5),
    ),
    "absorbed CEV": (SDE("0.05x", "2x^0.7", 1), "max(a, 0)", 10, 20 * np.expm1(0.5)),
    "strict local martingale": (
        SDE(0, "x^1.5", 1),
        "a",
        4,
        quad(lambda t: -np.expm1(-2 / t), 0, 4)[0],
    ),
    "two edges": (SDE("0.5 - x", "sqrt(x(1 - x))", 0.1), "a", 5, 2.5 + 0.4 * np.expm1(-5)),
    "start without noise": (SDE("1 - x", "1.4x", 0), "a", 50, 49),
    # A benchmark from QuantLib's tests (r = 0.05, σ = 0.5, S = K = 2), without its discount.
    "Asian call": (SDE("0.05x", "0.5x", 2), "max(a - 2, 0)", 1, 0.246416 * np.exp(0.05)),
}


@pytest.mark.parametrize(("model", "payoff", "T", "exact"), CASES.values(), ids=CASES)
def test_closed_forms(model, payoff, T, exact):
    assert_holds(optimal_stopping(model, payoff, T=T, resolution=128), exact)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_trend_adds_no_variance(seed):
    trend, noise, T = (10 ** np.random.default_rng(seed).uniform([-1, -6, 0], [2, -2, 1])).tolist()
    payoff = f"max(a - {T + trend * T**2 / 2!r}, 0)"
    found = optimal_stopping(SDE(trend, noise, 1), payoff, T=T, resolution=128)
    assert_holds(found, at_the_money(noise**2 * T**3 / 3))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_heavy_tail_keeps_its_mean(seed):
    rate, noise, T = np.random.default_rng(seed).uniform([-0.1, 0.5, 5], [0.1, 1.5, 30]).tolist()
    model = SDE(f"{rate}x", f"{noise}x", 1)
    found = optimal_stopping(model, "-max(a, 0)", T=T, sense="min", resolution=128)
    assert_holds(found, -np.expm1(rate * T) / rate)


@pytest.mark.parametrize("seed", SEEDS)
def test_pulses_and_switches_count_wherever_they_fall(seed):
    start, day = float(np.random.default_rng(seed).uniform(0.05, 0.9)), 1 / 365
    pulse = SDE(f"365(t > {start})*(t < {start + day})", 0.01, 1)
    found = optimal_stopping(pulse, f"max(a - {2 - start - day / 2}, 0)", resolution=128)
    assert_holds(found, at_the_money(1e-4 / 3))
    found = optimal_stopping(SDE(0, f"(t > {start})"), resolution=128)
    assert_holds(found, BROWNIAN_VALUE * (1 - start) ** 1.5)


def test_a_solution_can_be_pickled():
    found = optimal_stopping(SDE(1, 0.01, -0.5), resolution=32)
    assert pickle.loads(pickle.dumps(found)).value == found.value


def test_many_cycles():
    model = SDE("2pi*cos(2pi*t)", 0.01, 5)
    found = optimal_stopping(model, "max(a - 160, 0)", T=32, resolution=32)
    assert_holds(found, at_the_money(1e-4 * 32**3 / 3))


@pytest.mark.parametrize(
    ("drift", "diffusion", "payoff"),
    [
        ("sign(1 - {x})", "1", "{a}"),
        ("0.5(1 - {x})", "2sqrt({x})", "max({a}, 0)"),
        ("{x}*(1 - {x})", "0.5{x}", "tanh({a})"),
        ("6cos(6{t})", "0.05", "{a}"),
    ],
)
def test_units_do_not_matter(drift, diffusion, payoff):
    def solve(length, period):
        words = {"x": f"(x/{length})", "t": f"(t/{period})", "a": f"(a/{length * period})"}
        model = SDE(
            f"{length / period}*({drift.format(**words)})",
            f"{length / period**0.5}*({diffusion.format(**words)})",
            length,
        )
        return optimal_stopping(
            model, payoff.format(**words), T=2 * period, level=length, resolution=32
        )

    plain = solve(1, 1)
    for units in (1e-6, 365), (1e9, 1e-3):
        assert solve(*units).value == pytest.approx(plain.value, abs=plain.error / 10)


@pytest.mark.parametrize(("payoff", "f"), [("sqrt(a)", np.sqrt), ("log(1 + a)", np.log1p)])
def test_a_reward_need_only_exist_where_the_integral_can_be(payoff, f):
    model, steps = SDE("0.05x", "0.6x", 1), 128
    paths = simulate(model, T=4, steps=steps, paths=10_000)
    rewards = f(np.trapezoid(paths, dx=4 / steps))
    found = optimal_stopping(model, payoff, T=4, resolution=128)
    noise = SIGMAS * rewards.std() / np.sqrt(len(rewards))
    assert abs(found.value - rewards.mean()) < noise + found.error
    assert optimal_stopping(model, payoff, T=4, sense="min", resolution=32).value == 0


def test_the_rule_earns_the_value_on_a_moving_grid():
    times = np.linspace(0, 3, 769)
    noise = simulate(SDE(0, 0.1), T=3, steps=768, paths=1000)
    x = np.sin(2 * np.pi * times) + noise
    a = cumulative_trapezoid(x, times, initial=0)
    found = optimal_stopping(SDE("2pi*cos(2pi*t)", 0.1), T=3, resolution=128)
    earned = a[np.arange(len(a)), found.rule(times, x, a).argmax(axis=1)]
    assert abs(earned.mean() - found.value) < SIGMAS * earned.std() / np.sqrt(len(a)) + found.error


def test_a_reward_too_narrow_for_the_grid_has_a_large_error():
    found = optimal_stopping(SDE(0, 1), "(|a - 0.3| < 1e-5)", resolution=64)
    assert found.error > 0.5
