"""General costs under constant correlations, against closed forms."""

import math
from statistics import NormalDist

import pytest

from aw_core import SDE, AWError, aw_distance
from aw_core.distance.estimate import Z95, Settings
from aw_core.distance.values import quick_values, simulated_value
from aw_core.formulas.parser import parse
from aw_core.models.cost import FormulaCost
from aw_core.simulation.kernel import codegen
from tests.support.plain import SIGMAS, codes

pytestmark = pytest.mark.usefixtures("interpreted")

NORMAL = NormalDist().cdf
BROWNIAN = SDE("0", "1"), SDE("0", "2")
SHARES = SDE("0", "0.2*x", 100), SDE("0", "0.35*x", 95)
REVERTING = SDE("-x", "1"), SDE("-3*x", "0.5")
COVARIANCE = (1 - (1 - math.exp(-4)) / 4) / 8
SMALL = Settings(steps=64, paths=2048)


def cost_of(running="0", terminal="0"):
    return FormulaCost(*(parse(text, frozenset(), ("t", "x", "y")) for text in (running, terminal)))


def value_of(pair, running="0", terminal="0", **settings):
    settings = {"rho": 1, "T": 1.0, "rtol": 0.01, **settings}
    return simulated_value(*pair, cost_of(running, terminal), **settings)


def holds(found, exact):
    return abs(found.value - exact) <= SIGMAS / Z95 * found.error


def margrabe(rho):
    spread = math.sqrt(0.2**2 + 0.35**2 - 2 * rho * 0.2 * 0.35)
    d = math.log(100 / 95) / spread + spread / 2
    return 100 * NORMAL(d) - 95 * NORMAL(d - spread)


@pytest.mark.parametrize(
    ("pair", "running", "terminal", "rho", "T", "exact"),
    [
        *((SHARES, "0", "max(x - y, 0)", rho, 1, margrabe(rho)) for rho in (1, 0.3, -1)),
        *((REVERTING, "x*y", "0", rho, 1, rho * COVARIANCE) for rho in (1, -1)),
        (BROWNIAN, "exp(-t)*(x - y)^2", "0", 1, 2, 1 - 3 * math.exp(-2)),
        (BROWNIAN, "x*y", "t*y^2 - x^2", -1, 2, -4 + 16 - 2),
        (BROWNIAN, "(t > 0.3)*(t < 0.301)*(x - y)^2", "0", 0, 1, 5 * 0.3005e-3),
        (BROWNIAN, "(x - y)^2/(1e-6 + (t - 0.5)^2)", "0", 1, 1, 1e3 * math.atan(500)),
        (BROWNIAN, "(x - y)^2/t", "0", 1, 1, 1),
        (BROWNIAN, "1/sqrt(t)", "0", 1, 1, 2),
        (SHARES, "0", "x > 130", 1, 1, NORMAL(-math.log(1.3) / 0.2 - 0.1)),
    ],
)
def test_closed_forms(pair, running, terminal, rho, T, exact):
    found = value_of(pair, running, terminal, rho=rho, T=T, rtol=0.02)
    assert holds(found, exact)
    assert found.error <= 0.02 * abs(found.value)
    assert not found.notes


def test_the_interval_covers_bias_where_there_is_no_noise():
    found = value_of((SDE("-x", "0", 1), SDE("-3x", "0", 1)), "x*y", "-y", rtol=1e-4)
    assert abs(found.value - (1 - math.exp(-4)) / 4 + math.exp(-3)) < found.error < 2e-5


@pytest.mark.parametrize("p", [1, 2, 2.7])
def test_a_power_of_the_gap_is_the_distance(p):
    (found,) = quick_values(*REVERTING, cost_of(f"abs(x - y)^{p}"), [1], SMALL)
    distance = aw_distance(*REVERTING, p=p, steps=64, paths=2048)
    assert found[:2] == pytest.approx((distance.cost, Z95 * distance.cost_stderr), rel=1e-11)


def test_quick_values_follow_the_correlation():
    rhos = [1, 0, -1]
    found = quick_values(*SHARES, cost_of(terminal="max(x - y, 0)"), rhos, SMALL)
    assert all(holds(one, margrabe(rho)) for one, rho in zip(found, rhos, strict=True))


def test_a_quick_value_follows_a_pulse_with_any_scheme():
    settings = Settings(steps=8, paths=2, scheme="euler")
    (found,) = quick_values(*BROWNIAN, cost_of("(t > 0.3)*(t <= 0.301)"), [1], settings)
    assert found.value == pytest.approx(0.001, rel=1e-9)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(unit):
    scaled = SDE("-x", f"{unit}"), SDE("-3*x", f"{0.5 * unit}")
    plain, found = (value_of(pair, "x*y", rho=-1, rtol=0.03) for pair in (REVERTING, scaled))
    assert (found.value / unit**2, found.error / unit**2) == pytest.approx(plain[:2], rel=1e-6)


@pytest.mark.parametrize(
    ("pair", "running", "rho"),
    [
        (REVERTING, "x*y", 0),
        (BROWNIAN, "t - 0.5", 1),
        (BROWNIAN, "t^2 - 1/3", 1),
        (BROWNIAN, "0", 1),
        ((SDE("0.3", "1"), SDE("0.1 + 0.2", "1")), "(x - y)^2", 1),
    ],
)
def test_a_zero_value_ends_early(pair, running, rho):
    found = value_of(pair, running, rho=rho, budget=1e8)
    assert holds(found, 0)
    assert "budget_spent" not in codes(found)


def test_an_option_that_no_path_pays_says_so():
    assert codes(value_of(SHARES, terminal="max(x - 1000, 0)"), "warning") == ["constant_cost"]


def test_a_rare_payment_is_searched_for():
    found = value_of(BROWNIAN, terminal="x > 3.8", rtol=0.3)
    assert found.value > 0
    assert holds(found, NORMAL(-3.8))


@pytest.mark.parametrize(
    ("pair", "terminal"), [((SDE("0", "2x", 1), SHARES[1]), "x^2"), (BROWNIAN, "exp(x^2)")]
)
def test_heavy_tails_and_a_spent_budget_get_their_notes(pair, terminal):
    assert codes(value_of(pair, terminal=terminal, budget=1e7)) == ["few_paths", "budget_spent"]


@pytest.mark.parametrize(
    ("running", "terminal", "message"),
    [
        ("sqrt(x + 1)", "0", r"running cost is undefined at t = 0\.\d+, x = -1\."),
        ("1/(x - y)", "0", "running cost is infinite at t = 0, x = 0, y = 0"),
        ("0", "log(y)", "terminal cost is undefined at t = 1, x = -"),
        ("0", "exp(1000*x)", "terminal cost is infinite"),
        ("x^2/(1 - t)", "0", "blows up at t = 1"),
    ],
)
def test_a_cost_that_is_not_finite_names_the_place(running, terminal, message):
    with pytest.raises(AWError, match=message):
        value_of(BROWNIAN, running, terminal)


@pytest.mark.parametrize("rho", [1.5, math.nan, "mirror"])
def test_a_nonsense_correlation_is_refused(rho):
    with pytest.raises(AWError, match="rho"):
        value_of(BROWNIAN, "x*y", rho=rho)


def test_costs_share_code_by_shape_and_are_interpreted_past_the_bound(monkeypatch):
    monkeypatch.setattr(codegen, "MAX_COMPILED", math.inf)
    cost, other = (cost_of(f"(t > 0.4)*exp(-{k}*t)*min(x, y)^3", "x") for k in (2, 3))
    assert codegen.code_for_cost(cost.running)[0] is codegen.code_for_cost(other.running)[0]
    (compiled,) = quick_values(*REVERTING, cost, [-1], SMALL)
    monkeypatch.setattr(codegen, "_compiled", {})
    monkeypatch.setattr(codegen, "MAX_COMPILED", 0)
    (interpreted,) = quick_values(*REVERTING, cost, [-1], SMALL)
    assert interpreted[:2] == pytest.approx(compiled[:2], rel=1e-10)
    assert all(len(shape.formulas) == 2 for shape, _ in codegen._compiled)
