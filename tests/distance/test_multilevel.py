import numpy as np
import pytest

from aw_core import SDE, AWError, aw_distance
from aw_core.distance.comparison import compare
from aw_core.distance.estimate import Z95, Settings
from aw_ui.explore.numbers import step_warning
from tests.support.plain import SIGMAS, codes
from tests.support.reference import DISTANCES, ROUNDING

pytestmark = pytest.mark.usefixtures("interpreted")

BROWNIAN, SIGN = SDE("0", "1"), SDE("sign(x)", "1")


@pytest.mark.parametrize("entry", DISTANCES, ids=lambda entry: entry.name)
def test_reference_values_hold_to_the_requested_accuracy(entry):
    found = aw_distance(entry.mu, entry.nu, p=entry.p, T=entry.T, rtol=entry.rtol)
    assert np.ptp(found.interval) / 2 <= entry.rtol * found.distance
    assert (
        abs(found.cost - entry.cost)
        <= SIGMAS * found.cost_stderr + found.cost_bias + ROUNDING * entry.cost
    )
    assert found.optimal
    if found.method == "sobol":
        assert found.cost == pytest.approx(sum(level.mean for level in found.levels))


def test_the_equation_takes_over_where_rare_paths_would_take_long():
    (entry,) = (e for e in DISTANCES if e.name == "CIR, Feller ratio 0.04")
    solved = aw_distance(entry.mu, entry.nu, p=1, rtol=0.001)
    assert (solved.method, solved.cost_stderr, codes(solved)) == ("pde", 0, ["control_equation"])
    assert solved.interval[0] <= entry.cost <= solved.interval[1] <= 1.001 * solved.distance
    named = aw_distance(entry.mu, entry.nu, p=1, rtol=0.001, scheme="linearised", budget=3e7)
    assert named.method == "sobol"


def test_a_strip_between_two_thresholds_is_not_left_to_a_grid():
    """The truth is ∫(1 − t)·[Φ((δ + t)/√t) − exp(−2δ)·Φ((t − δ)/√t)] dt, at δ = 0.03."""
    found = aw_distance(SIGN, SDE("sign(x + 0.03)", "1"), p=1, rtol=0.01, budget=6e7)
    assert found.method == "sobol"
    assert abs(found.cost - 0.047671) < SIGMAS * found.cost_stderr + found.cost_bias


def test_the_interval_covers_a_bias_that_sampling_error_would_miss():
    mu, nu = SDE("-x", "0", 1), SDE("-3x", "0", 1)
    exact = (1 - np.exp(-1)) - (1 - np.exp(-3)) / 3
    low, high = aw_distance(mu, nu, p=1, rtol=1e-4).interval
    assert low < exact < high
    assert high - low < 2e-4 * exact


def test_levels_have_less_variance_and_fewer_paths():
    first, *_, last = aw_distance(BROWNIAN, SIGN, rtol=0.003, scheme="euler").levels
    assert last.variance < first.variance / 8
    assert last.paths < first.paths / 8


@pytest.mark.parametrize("rtol", [0.01, 0.004, 0.002, 0.001])
def test_no_level_is_added_once_the_bias_is_small(rtol):
    """With smooth coefficients each correction is half the last, and as large as the bias left."""
    found = aw_distance(SDE("-x", "1", 1), SDE("3(0.5 - x)", "0.5", 1), rtol=rtol, scheme="euler")
    assert abs(found.levels[-1].mean) > rtol * found.cost / 16


@pytest.mark.parametrize("other", [BROWNIAN, SDE("0", "-1"), SDE("0.1 + 0.2 - 0.3", "1")])
def test_a_zero_distance_ends_early(other):
    found = aw_distance(BROWNIAN, other, rtol=0.001)
    assert found.distance < 1e-12
    assert "budget_spent" not in codes(found)


@pytest.mark.parametrize("budget", [1, 3e6])
def test_past_its_budget_it_says_what_it_reached(budget):
    found = aw_distance(BROWNIAN, SIGN, rtol=1e-4, budget=budget)
    assert "budget_spent" in codes(found)
    assert found.interval[0] < found.distance < found.interval[1]
    assert budget == 1 or 2 * sum(level.steps * level.paths for level in found.levels) <= budget


def test_starts_where_the_scheme_is_defined_and_stable():
    assert aw_distance(BROWNIAN, SIGN, rtol=0.05, scheme="transformed").levels[0].steps > 144
    assert (
        aw_distance(BROWNIAN, SDE("-x^3", "1", 10), rtol=0.05, scheme="euler").levels[0].steps > 150
    )


def test_sizes_that_rtol_overrides_get_a_note():
    assert "unused_sizes" in codes(aw_distance(BROWNIAN, SIGN, rtol=0.1, steps=8))


def test_progress_only_goes_forwards():
    shares = []
    aw_distance(BROWNIAN, SIGN, rtol=0.01, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize("rtol", [0, -0.1, 1, float("nan"), "tight"])
def test_a_nonsense_accuracy_is_refused(rtol):
    with pytest.raises(AWError, match="rtol"):
        aw_distance(BROWNIAN, SIGN, rtol=rtol)


def test_the_quick_estimate_warns_only_on_a_coarse_grid():
    def warning(steps):
        pair, settings = (
            (SDE("-4x", "0.1", 1), SDE("-x", "0.1", 1)),
            Settings(steps=steps, paths=512, scheme="euler"),
        )
        quick = compare(*pair, settings).estimate
        halved = aw_distance(*pair, steps=2 * steps, paths=512, scheme="euler")
        return step_warning(*pair, settings, quick), halved, Z95 * quick.cost_stderr

    warned, halved, reach = warning(8)
    assert abs(warned**2 - halved.cost) < 2 * reach
    assert warning(4096)[0] is None
