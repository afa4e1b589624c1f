import numpy as np
import pytest

from aw_core import SDE
from aw_ui.schemes import monotonicity


@pytest.mark.parametrize("h", [2.0**-k for k in (1, 2, 4, 6, 9, 12)])
def test_the_one_step_map_follows_lemma_4_21_and_proposition_5_9(h):
    lipschitz = monotonicity.one_step(monotonicity.LIPSCHITZ, h)
    assert lipschitz.increasing == (lipschitz.margin < 1)
    assert not monotonicity.one_step(monotonicity.HOLDER, h).increasing
    low, high = monotonicity.crossing(h).cdfs
    assert (low - high).min() < 0 < (low - high).max()
    assert (low[0], low[-1]) == (0, 1)


@pytest.mark.parametrize("s", [1e-6, 1e9])
def test_the_one_step_map_follows_the_unit_of_x(s):
    def images(s):
        return monotonicity.one_step(SDE("s - x", "x", 0, {"s": s}), 1 / 64).images[:, -1] / s

    assert images(s) == pytest.approx(images(1.0), rel=1e-5)


def test_a_stopped_path_is_free_until_it_reaches_the_level_and_then_stays():
    found = monotonicity.stopped_paths(0.5, seed=0)
    held = np.maximum.accumulate(np.abs(found.free), axis=1) >= found.level
    assert held.any()
    assert np.array_equal(found.stopped[~held], found.free[~held])
    assert np.all(np.abs(found.stopped[held]) == found.level)
    assert not np.diff(found.stopped)[held[:, :-1]].any()
