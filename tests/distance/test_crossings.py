"""Barriers that few paths cross: `rtol` follows those paths, and other runs warn of them."""

import numpy as np
import pytest
from scipy.stats import norm

from aw_core import SDE, aw_distance, aw_sweep
from aw_core.analysis.barriers import Climb, climbs
from aw_core.analysis.dynamics import dynamics_of
from aw_core.distance.statistics import Means
from aw_core.models.families import FAMILIES
from aw_core.models.sde import shifted
from aw_core.simulation.shocks import Shocks
from aw_core.simulation.sobol import Sobol
from tests.support.barriers import BARRIERS
from tests.support.plain import SIGMAS, codes

WELL = SDE("x - x^3", "s", 1, {"s": 0.2})


def test_a_climb_is_as_unlikely_as_the_barrier_is_high():
    """By Freidlin and Wentzell, half its squared size is the potential's rise over σ²/2."""
    (climb,) = climbs(dynamics_of(WELL, 1000.0))
    assert climb.size**2 / 2 == pytest.approx(0.25 / (0.2**2 / 2), rel=0.02)
    assert climb.noise[-1] < 0


@pytest.mark.parametrize("increments", [7, 32, 100, 4096])
def test_weights_undo_the_shocks(increments):
    shocks = Shocks(climbs(dynamics_of(WELL, 300.0)))
    sums, weights = Sobol(16, False, shocks).outlines(np.uint64(1), 0, 4096, increments)
    end = sums.sum(axis=0) / np.sqrt(len(sums))
    found = Means(3, 16)
    found.add(np.array([end, end**2, (sums < -2.5).mean(axis=0)]), weights)
    assert (abs(found.mean - [0, 1, norm.cdf(-2.5)]) < SIGMAS * found.stderr).all()
    assert weights.mean() == pytest.approx(1, abs=SIGMAS * weights.std() / np.sqrt(4096))


@pytest.mark.parametrize(("name", "unit"), [("ridge", 1e-6), ("washboard", 1e6)])
def test_an_accuracy_includes_the_pairs_that_part(name, unit):
    barrier = BARRIERS[name]
    found = aw_distance(*barrier.models(unit), p=1, T=barrier.T, rtol=0.025)
    assert abs(found.cost - unit * barrier.cost) < SIGMAS * found.cost_stderr + found.cost_bias
    assert not codes(found, "warning")


def test_a_loose_accuracy_waits_for_pairs_to_part():
    """They carry a tenth of this cost, and a first sample often has none of them."""
    barrier = BARRIERS["double well"]
    cost = barrier.cost
    for seed in range(6):
        found = aw_distance(*barrier.models(), p=1, T=barrier.T, rtol=0.15, seed=seed)
        assert abs(found.cost - cost) < SIGMAS * found.cost_stderr + found.cost_bias


def test_a_morse_well_neither_stalls_nor_leaks_an_overflow():
    morse = SDE("2*D*a*(exp(-a*(x - 1)) - 1)*exp(-a*(x - 1))", "0.8", 1, {"D": 5, "a": 2})
    found = aw_distance(morse, morse.with_params(D=6), T=10, rtol=0.02, budget=3e8)
    # By the control equation, the distance is 0.0535 to within 1%.
    assert found.distance == pytest.approx(0.0535, rel=0.04)
    assert codes(found) == ["chosen_scheme"]


def test_a_run_without_shocks_warns_of_the_pairs_that_it_may_miss():
    """About half of this cost comes from two pairs in 100,000."""
    noisier, same = WELL.with_params(s=0.21), WELL
    for mu, nu in ((WELL, noisier), (noisier, WELL)):
        assert codes(aw_distance(mu, nu, T=10, steps=256, paths=1024), "warning") == ["few_paths"]
    swept = aw_sweep(WELL, [noisier, same], T=10, steps=256, paths=1024)
    assert [codes(one, "warning") for one in swept] == [["few_paths"], []]
    named = aw_distance(WELL, noisier, T=10, rtol=0.05, scheme="euler", budget=1e7)
    assert "few_paths" in codes(named)


@pytest.mark.parametrize("tilt", [0.5001, 0.501])
def test_a_fine_grid_does_not_hide_the_pairs_that_near_models_part(tilt):
    """By a backward equation in x and the gap, they carry 15% and 8% of these costs."""
    mu = SDE("tilt - sin(x)", "0.32", 0.52, {"tilt": 0.5})
    found = aw_distance(mu, mu.with_params(tilt=tilt), T=15, steps=2048, paths=1024)
    assert codes(found, "warning") == ["few_paths"]


def test_a_barrier_that_is_open_only_briefly():
    """By a backward equation the cost is 0.2677, of which the parted pairs carry a tenth."""
    mu = SDE("tanh(2*x) - x + c", "0.1 + 0.3*(10 < t < 11)", -1, {"c": 0})
    nu = mu.with_params(c=0.002)
    found = aw_distance(mu, nu, p=1, T=100, rtol=0.15, seed=13)
    assert abs(found.cost - 0.2677) < SIGMAS * found.cost_stderr + found.cost_bias
    assert "few_paths" in codes(aw_distance(mu, nu, p=1, T=100, seed=2), "warning")


def test_shocks_keep_their_times_on_an_uneven_grid():
    push = Climb(np.array([0.5, 0.75]), np.array([0, 1.5]), anytime=False)
    nodes = np.r_[np.linspace(0, 0.5, 25), np.linspace(0.5, 1, 9)[1:]]
    sums, _ = Shocks([push], nodes).added_to(np.zeros((32, 1)), np.array([0]), 32, [0])
    noise = np.r_[0, np.cumsum(sums[:, 0] * np.sqrt(np.diff(nodes)))]
    assert noise == pytest.approx(np.interp(nodes, push.times, push.noise))


@pytest.mark.parametrize("seed", range(6))
def test_rare_pairs_at_an_edge_are_named_when_paths_start_on_it(seed):
    mu = SDE("a - x", "sqrt(x)", 0, {"a": 0.02})
    found = aw_distance(mu, mu.with_params(a=0.0202), p=1, T=5, steps=256, seed=seed)
    assert any("at an edge" in note for note in found.notes)


@pytest.mark.parametrize("s", [0.05, 0.6])
def test_a_barrier_that_is_never_or_often_crossed_raises_no_alarm(s):
    mu, nu = WELL.with_params(s=s), WELL.with_params(s=1.05 * s)
    assert not codes(aw_distance(mu, nu, T=10, steps=256, paths=2048), "warning")


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_no_family_opens_with_that_alarm(family):
    mu = family.model()
    found = aw_distance(mu, shifted(mu, *family.perturb), steps=256, paths=2048)
    assert not any("barrier" in note for note in found.notes)
