from functools import cache

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from aw_core import SDE, AWError, aw_distance, optimal_stopping, simulate
from aw_core.models.families import FAMILIES
from aw_core.pde.stopping.rewards import PRESETS, lipschitz_constant, reward
from tests.support.plain import SIGMAS
from tests.support.reference import STOPPING

BROWNIAN = SDE("0", "1")


@pytest.mark.parametrize("entry", STOPPING, ids=lambda entry: entry["name"])
def test_reference_values(entry):
    found = optimal_stopping(
        SDE(**entry["sde"]), entry["payoff"], T=entry["T"], sense=entry["sense"]
    )
    rounding = 10 ** (np.floor(np.log10(entry["value"])) - 3) / 2  # References have four digits.
    assert abs(found.value - entry["value"]) < found.error + rounding
    assert found.error < 0.01 * entry["value"]


@pytest.mark.parametrize(
    ("model", "arguments", "exact"),
    [
        (BROWNIAN, {"sense": "min"}, -0.2132),
        (BROWNIAN, {"T": 4.0}, 8 * 0.2132),
        (SDE(0, 1, 100), {"level": 100}, 0.2132),
        (SDE(0, 1e-9), {"payoff": "1e9 a"}, 0.2132),
        (SDE("0.05x", "0.3x", 100), {}, 2000 * (np.exp(0.05) - 1)),
        (SDE("0.05x", "0.3x", 100), {"sense": "min"}, 0),
        (SDE("0.1 - x", "2sqrt(x)", 0), {}, 0.1 * np.exp(-1)),
        (SDE("cos(4t)", 0), {}, 1 / 8),
        (SDE(0, 0, 1), {"payoff": "-(a - 0.3)^2 + 1"}, 1),
    ],
)
def test_closed_forms_and_symmetries(model, arguments, exact):
    assert optimal_stopping(model, **arguments, resolution=128).value == pytest.approx(
        exact, rel=0.005
    )


STEPS, JUMPING = 64, SDE("0.5sign(x) - x", "1")


@cache
def sample(seed, paths):
    """X and its integral at the times when one may stop."""
    x = simulate(JUMPING, steps=4 * STEPS, paths=paths, seed=seed)
    return x[:, ::4], cumulative_trapezoid(x, dx=0.25 / STEPS, initial=0)[:, ::4]


def follow(should_stop, f, x, a):
    stopped = np.column_stack(
        [should_stop(k, x[:, k], a[:, k]) for k in range(x.shape[1] - 1)] + [np.ones(len(x), bool)]
    )
    return f(a[np.arange(len(a)), stopped.argmax(axis=1)])


@pytest.mark.parametrize(
    ("payoff", "f"),
    [("tanh(3a)", lambda a: np.tanh(3 * a)), ("max(a, 0)", lambda a: np.maximum(a, 0))],
)
def test_nonlinear_rewards_against_regression_monte_carlo(payoff, f):
    found = optimal_stopping(JUMPING, payoff, resolution=128)

    def basis(x, a):
        return np.polynomial.polynomial.polyvander2d(x, f(a), [3, 3])

    # Longstaff and Schwartz's method. These rewards increase, so nobody stops while X > 0.
    (x, a), fits = sample(1, 4000), {}
    cash = f(a[:, -1])
    for k in reversed(range(1, STEPS)):
        low = np.flatnonzero(x[:, k] < 0)
        terms, now = basis(x[low, k], a[low, k]), f(a[low, k])
        fits[k] = np.linalg.lstsq(terms, cash[low] - now)[0]
        stop = (terms @ fits[k] < 0) & (now != 0)
        cash[low[stop]] = now[stop]

    x, a = sample(2, 8000)
    theirs = follow(
        lambda k, x, a: (x < 0) & (f(a) != 0) & (basis(x, a) @ fits.get(k, np.zeros(16)) < 0),
        f,
        x,
        a,
    )
    ours = follow(lambda k, x, a: found.rule(k / STEPS, x, a), f, x, a)
    for rewards in (theirs, ours):
        assert (
            abs(rewards.mean() - found.value)
            < SIGMAS * rewards.std() / np.sqrt(len(x)) + found.error
        )
    assert (ours - theirs).mean() > -SIGMAS * (ours - theirs).std() / np.sqrt(len(x))
    assert (ours - f(a[:, -1])).mean() > SIGMAS * (ours - f(a[:, -1])).std() / np.sqrt(len(x))


def test_the_rule_stops_low_and_at_the_horizon():
    rule = optimal_stopping(BROWNIAN).rule
    assert rule(0.5, [-2.0, -0.1, 1.0], 0.0).tolist() == [True, False, False]
    assert rule(1.0, 5.0, 0.0)


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_theorem_8_1_holds(family):
    mu, (name, shift) = family.model(), family.perturb
    nu = mu.with_params(**{name: mu.params[name] + shift})
    ours, theirs = (optimal_stopping(m, "max(a, 0)", level=mu.x0, resolution=48) for m in (mu, nu))
    bound = ours.lipschitz * aw_distance(mu, nu, p=1, steps=256, paths=512).interval[1]
    assert abs(ours.value - theirs.value) <= bound + ours.error + theirs.error


@pytest.mark.parametrize(
    ("payoff", "constant"),
    [
        ("a", 1),
        ("3|a - 1|", 3),
        ("7", 0),
        ("sin(2a)", 2),
        ("tanh(3a)", 3),
        ("sqrt(1 + a^2)", 1),
        ("min(a^2, 4)", 4),
        ("sqrt(1e18 + a^2)", 1),
        ("sqrt(1e-12 + a^2)", 1),
    ],
)
def test_lipschitz_constants_are_close_upper_bounds(payoff, constant):
    assert constant <= lipschitz_constant(reward(payoff)) <= 1.06 * constant


@pytest.mark.parametrize("payoff", ["a^2", "(a > 0.3)", "sqrt(|a|)", "exp(a)", "sin(a^2)"])
def test_a_reward_that_is_not_lipschitz_gets_a_value_but_no_constant(payoff):
    found = optimal_stopping(BROWNIAN, payoff, resolution=32)
    assert found.lipschitz is None
    assert found.value > 0


def test_presets_are_lipschitz_unless_they_say_otherwise():
    for preset in PRESETS.values():
        assert (lipschitz_constant(reward(preset.payoff)) is None) == (
            "not Lipschitz" in preset.title
        )


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (BROWNIAN, {"payoff": "x"}, "in a alone"),
        (BROWNIAN, {"payoff": "log(a)"}, "undefined at a ="),
        (BROWNIAN, {"payoff": "sqrt(a)"}, "undefined at a ="),
        (SDE(0, "x", 1), {"payoff": "sqrt(a)", "level": 1}, "undefined at a ="),
        (BROWNIAN, {"payoff": abs}, "formula in quotes"),
        (BROWNIAN, {"sense": "best"}, "sense"),
        (BROWNIAN, {"T": -1}, "greater than 0"),
        (SDE("x^2", "1", 2), {}, "explodes"),
    ],
)
def test_refusals(model, arguments, message):
    with pytest.raises(AWError, match=message):
        optimal_stopping(model, **arguments)


@pytest.mark.parametrize("T", [500, 1000])
def test_paths_that_are_absorbed_early_in_a_long_horizon(T):
    # X ≥ 0, so it is best never to stop, and the value solves CIR's Riccati equation.
    found = optimal_stopping(SDE("-x", "sqrt(x)", 1), "exp(-a)", T=T, sense="min", resolution=128)
    assert abs(found.value - np.exp(1 - np.sqrt(3))) < found.error < 0.05


@pytest.mark.parametrize(
    ("model", "T"),
    [
        (SDE("-x", "sqrt(x)", 1), 2000),
        (SDE("-x", "sqrt(x)", 1), 1e5),
        (SDE("0", "sqrt(x*(1 - x))", 0.5), 1e4),
    ],
)
def test_paths_that_are_absorbed_too_early_to_follow_are_refused(model, T):
    with pytest.raises(AWError, match="absorbed within a tiny share"):
        optimal_stopping(model, "a^2", T=T)
