"""The paths of a picture are those of `simulate`, whatever is asked of them."""

import numpy as np
import pytest

from aw_core import SDE, simulate
from aw_core.simulation.paths import sample_paths
from aw_core.simulation.planning import make_plan

BROWNIAN = SDE("0", "1")


def plan(steps, models=1):
    return make_plan([BROWNIAN] * models, 2.0, steps, "euler")


@pytest.mark.parametrize(
    ("asked", "marks"),
    [({"most_steps": 4}, [0, 3, 6, 9, 12]), ({}, [*range(13)]), ({"marks": [0, 5]}, [0, 5])],
)
def test_states_are_kept_at_their_times(asked, marks):
    found = sample_paths(plan(12), 3, seed=7, **asked)
    assert found.times == pytest.approx(np.array(marks) / 6)
    whole = simulate(BROWNIAN, T=2.0, steps=12, paths=3, seed=7, scheme="euler")
    assert np.array_equal(found.paths[0], whole[:, marks])


def test_the_correlation_is_that_of_each_other_model_with_the_first():
    first, *others = sample_paths(plan(12, models=3), 3, seed=7, rho=-1.0).paths
    assert np.array_equal(first, sample_paths(plan(12), 3, seed=7).paths[0])
    assert np.array_equal(others, [-first, -first])


def test_substeps_follow_the_noise_of_the_finer_grid():
    fine = sample_paths(plan(32), 3, seed=7, most_steps=4)
    assert sample_paths(plan(4), 3, seed=7, substeps=8).states == pytest.approx(fine.states)
