from dataclasses import asdict

import numpy as np
import pytest

from aw_core import SDE, aw_distance, simulate
from aw_core.distance.comparison import compare
from aw_core.distance.estimate import Settings
from aw_core.models.families import FAMILIES
from aw_ui.explore.numbers import curve, linear_shifts
from tests.support.plain import SIGMAS

QUICK = Settings(steps=64, paths=2500)


def test_a_comparison_draws_the_paths_of_its_estimate():
    mu, nu = SDE("0", "1"), SDE("1", "2", 0.5)
    found = compare(mu, nu, QUICK)
    assert found.estimate.interval == pytest.approx(
        aw_distance(mu, nu, **asdict(QUICK)).interval, rel=1e-13
    )
    assert np.array_equal(found.paths[1], simulate(nu, steps=64, paths=1))
    assert found.running_cost[[0, -1]] == pytest.approx([0, found.estimate.cost])
    # The 90% quantile of W₁ is 1.2816, where its density is 0.1755.
    assert abs(found.bands[0, 1, -1] - 1.2816) < SIGMAS * np.sqrt(0.09 / 2048) / 0.1755


def test_a_curve_leaves_out_invalid_points_and_keeps_the_others_exact():
    mu = FAMILIES["cir"].model()
    found = curve(mu, "eta", (-9.0, -0.5, 0.0, 1.0), QUICK)
    assert found.invalid == 1
    assert dict(found.points)[1.0] == aw_distance(mu, mu.with_params(eta=2), **asdict(QUICK))


@pytest.mark.parametrize(("low", "high"), [(0, 2), (-2, 0), (-0.01, 5), (-1, 1)])
def test_shifts_span_the_range_through_zero(low, high):
    assert {low, 0, high} <= set(linear_shifts(low, high))
