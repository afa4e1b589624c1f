import numpy as np
import pytest

from aw_core.distance.estimate import Settings
from aw_ui.model_uncertainty.decisions import (
    Problem,
    bound_constant,
    decisions,
    typical_level,
    value_curve,
)
from aw_ui.settings.scenario import Scenario

QUICK = Settings(steps=64, paths=512)


def test_in_the_default_example_the_rule_matters_and_the_bound_holds():
    scenario = Scenario()
    problem = Problem(scenario.payoff, scenario.sense, typical_level(scenario.mu, 1.0), 1.0)
    pair = decisions(scenario.mu, scenario.nu, problem)
    assert problem.level == 0  # So stopping at once and never stopping are both worth 0.
    assert pair.values[0] == pytest.approx(0.2865, rel=0.01)
    stops = pair.advantages[:, scenario.cut] > 0
    assert 0.1 < stops.mean() < 0.9

    curve = value_curve(scenario.mu, "k", (-1.0, 0.0, 1.0), problem, QUICK)
    for p, distances in curve.distances.items():
        assert np.all(np.abs(curve.values - pair.values[0]) <= bound_constant(1, p, 1) * distances)
