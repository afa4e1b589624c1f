import numpy as np
import pytest
from scipy.integrate import quad

from aw_core import SDE
from aw_core.analysis.dynamics import dynamics_of
from aw_core.distance.estimate import Settings
from aw_core.distance.steering import follow
from aw_ui.couplings.numbers import (
    CORRELATIONS,
    CostText,
    correlated_paths,
    cost_by_correlation,
    optimum,
    value_range,
)
from tests.support.plain import SIGMAS

SETTINGS = Settings(steps=256, paths=8192)


def brownian_cost(rho):
    return 0.25 / 3 + (1 + 4 - 4 * rho) / 2


def geometric_cost(rho):
    def gap(t):
        return np.exp(0.14 * t) + np.exp(0.36 * t) - 2 * np.exp((0.15 + 0.08 * rho) * t)

    return quad(gap, 0, 1)[0]


@pytest.mark.parametrize(
    ("mu", "nu", "exact"),
    [
        (SDE("0", "1"), SDE("0.5", "-2"), brownian_cost),
        (SDE("0.05x", "0.2x", 1), SDE("0.1x", "0.4x", 1), geometric_cost),
    ],
)
def test_cost_by_correlation_matches_closed_forms(mu, nu, exact):
    found = cost_by_correlation(mu, nu, SETTINGS)
    assert np.all(
        np.abs(found.costs - [exact(rho) for rho in CORRELATIONS]) < SIGMAS * found.stderrs
    )
    # Both are increasing functions of W_t, so the marginals' bound is attained.
    assert found.floor == pytest.approx(found.costs[-1], rel=0.001)


def test_the_drawn_cost_is_right_between_its_points_where_it_falls_like_a_root():
    found = cost_by_correlation(SDE("0", "1"), SDE("0", "1"), Settings(p=1, steps=64, paths=2048))
    rho = np.linspace(-1, 1, 201)
    # X − X̄ is √(2 − 2ρ) times a Brownian motion.
    exact = 2 / 3 * np.sqrt(2 / np.pi) * np.sqrt(2 - 2 * rho)
    drawn, stderr = (np.interp(rho, CORRELATIONS, v) for v in (found.costs, found.stderrs))
    pixel = exact.max() / 250
    assert np.all(np.abs(drawn - exact) < SIGMAS * stderr + pixel)


def test_the_marginals_bound_matches_its_closed_form_and_lies_below():
    found = cost_by_correlation(SDE("0", "1"), SDE("-4x", "1"), SETTINGS)
    exact = quad(lambda t: (np.sqrt(t) - np.sqrt((1 - np.exp(-8 * t)) / 8)) ** 2, 0, 1)[0]
    assert abs(found.floor - exact) < SIGMAS * found.floor_stderr
    assert found.floor < found.costs.min() - SIGMAS * found.stderrs[-1]


def test_opposite_noise_mirrors_a_path():
    _, (x, y) = correlated_paths(SDE(0, 1), SDE(0, 1), -1.0, SETTINGS)
    assert np.array_equal(x, -y)


def test_the_range_and_its_marks_match_closed_forms():
    found = value_range(SDE("0", "1"), SDE("0.5", "-2"), CostText("(x - y)^2"), SETTINGS)
    assert (found.least.coupling, found.largest.coupling) == ("synchronous", "mirror")
    for end, rho in ((found.least, 1), (found.largest, -1)):
        assert end.value == pytest.approx(brownian_cost(rho), rel=0.01)
        assert found.marks[end.coupling].value == end.value
    value, error = found.marks["independent"]
    assert abs(value - brownian_cost(0)) < SIGMAS * error / 1.96


@pytest.mark.parametrize(("cost", "proven"), [("(x - y)^2", True), ("min(|x - y|, 1)", False)])
def test_without_the_equation_an_end_is_a_bound_unless_the_theorem_applies(cost, proven):
    found = value_range(SDE("0", "1"), SDE("-1000x", "1"), CostText(cost), Settings(paths=64))
    for end in (found.least, found.largest):
        assert end.obstacle
        assert end.optimal == proven


def test_the_range_holds_a_value_that_is_known_to_be_attained():
    found = value_range(SDE(0, 1), SDE(0, 1, 1.0), CostText("min(|x - y|, 1)"), SETTINGS)
    assert found.largest.value == pytest.approx(1, abs=found.largest.error + 1e-9)


def test_paths_that_follow_the_policy_mirror_until_they_meet_and_attain_its_value():
    mu, nu, times = SDE(0, 1), SDE(0, 1, 1.0), np.linspace(0, 1, 321)
    best = optimum(mu, nu, CostText("min(|x - y|, 1)"), "min", 1.0)
    x, y = follow(dynamics_of(mu, 1.0), dynamics_of(nu, 1.0), best.correlation, times, 2000, seed=0)
    costs = np.trapezoid(np.minimum(np.abs(x - y), 1), times)
    # A meeting inside a step goes unseen, which is as if they had started 0.58·2√h further apart.
    assert abs(costs.mean() - 0.52894) < SIGMAS * costs.std() / np.sqrt(2000) + 0.03
    # The policy knows the states to a cell of its grid. By reflection, 2Φ(−½) of the pairs meet.
    assert (np.abs(x - y)[:, -1] < 0.1).mean() == pytest.approx(0.617, abs=SIGMAS * 0.011 + 0.02)
    for path in (x, y):
        assert abs(path[:, -1].var() - 1) < SIGMAS * np.sqrt(2 / 2000)


def test_paths_that_switch_stay_in_their_domain_and_survive_a_stiff_drift():
    models = (
        dynamics_of(SDE("0.1 - x", "2sqrt(x)", 0.1), 1.0),
        dynamics_of(SDE("-900x", "1", 1.0), 1.0),
    )
    x, y = follow(*models, lambda t, x, y: np.sign(x - y), np.linspace(0, 1, 101), 50, seed=0)
    assert x.min() == 0
    assert np.abs(y).max() == 1
