import numpy as np
import pytest

from aw_core.pde.lattice import gaps_around, jump_rates


@pytest.mark.parametrize("shape", [(200,), (5, 40)])
def test_jumps_have_the_drift_and_add_variance_only_to_keep_their_rates_positive(shape):
    rng = np.random.default_rng(0)
    left, right = gaps_around(rng.uniform(0.1, 1, shape).cumsum(axis=-1))
    drift, variance = rng.normal(size=shape), rng.random(shape)
    up, down = jump_rates(left, right, drift, variance)
    assert up * right - down * left == pytest.approx(drift)
    assert min(up.min(), down.min()) == 0
    added, both_ways = up * right**2 + down * left**2 - variance, up * down > 0
    assert added[both_ways] == pytest.approx(0)
    assert (added[~both_ways] > 0).all()
