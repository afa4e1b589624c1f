import numpy as np
import pytest
from scipy.integrate import quad

from aw_core import SDE
from aw_core.distance.settings import Settings
from aw_core.experiments.couplings.chains import chain, refinement
from aw_core.experiments.couplings.correlation import (
    CORRELATIONS,
    correlated_paths,
    cost_by_correlation,
)
from tests.support.plain import SIGMAS
from tests.support.reference import DISTANCES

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


def test_the_marginals_bound_matches_its_closed_form_and_lies_below():
    found = cost_by_correlation(SDE("0", "1"), SDE("-4x", "1"), SETTINGS)
    exact = quad(lambda t: (np.sqrt(t) - np.sqrt((1 - np.exp(-8 * t)) / 8)) ** 2, 0, 1)[0]
    assert abs(found.floor - exact) < SIGMAS * found.floor_stderr
    assert found.floor < found.costs.min() - SIGMAS * found.stderrs[-1]


def test_opposite_noise_mirrors_a_path():
    _, (x, y) = correlated_paths(SDE(0, 1), SDE(0, 1), -1.0, SETTINGS)
    assert np.array_equal(x, -y)


def test_a_chain_has_the_models_mean():
    process = chain(SDE("-x", "1", 2.0), 1.0, states=4, steps=2, p=1)
    # The lattice takes 256 implicit steps, each with a relative error of h²/2.
    assert process.weights @ process.paths == pytest.approx(
        [0.5, np.exp(-0.5), np.exp(-1) / 2], rel=1 / 256
    )


@pytest.mark.parametrize("entry", DISTANCES[:18], ids=lambda entry: entry.name)
def test_the_exact_optimum_between_chains_nears_the_reference_value(entry):
    checks = refinement(entry.mu, entry.nu, entry.p, entry.T, 28)
    for check in checks:
        assert check.monotone
        assert check.optimum == pytest.approx(check.knothe_rosenblatt, rel=1e-8, abs=1e-12)
    if entry.name in ("sign drift 0.1 from 1.0", "dividends"):
        # These pairs differ by less than the spacing of the states, and rounding adds cost.
        assert entry.cost < checks[-1].optimum < checks[0].optimum
    else:
        assert checks[-1].optimum == pytest.approx(entry.cost, rel=0.1, abs=1e-12)
