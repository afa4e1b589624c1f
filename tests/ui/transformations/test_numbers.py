import numpy as np
import pytest

from aw_core import SDE, AWError, Transformation
from aw_core.analysis.intervals import Interval
from aw_core.distance.estimate import Settings
from aw_core.models.families import FAMILIES
from aw_core.simulation.transformed import single_bump, transformed
from aw_ui.transformations import numbers
from aw_ui.transformations.numbers import zvonkin_map
from tests.support.plain import SIGMAS


def test_the_jump_closes_as_g_is_applied():
    model = FAMILIES["jump"].model()
    found = transformed(model, 1.0, 0)
    (gap,) = np.flatnonzero(np.isnan(found.z[0]))
    assert found.drift[[0, 10, 20], gap + 1] - found.drift[[0, 10, 20], gap - 1] == pytest.approx(
        [-4, -2, 0], abs=1e-4
    )
    assert found.drift[-1, :gap] == pytest.approx(
        Transformation.of(model).drift(found.z[-1, :gap]), abs=1e-6
    )
    assert found.least_steps == int(found.L) + 1


@pytest.mark.parametrize(("c0", "folds"), [(1 / 6, False), (2.7, False), (2.85, True)])
def test_g_folds_past_its_widest_radius(c0, folds):
    assert np.isfinite(single_bump(0.2, 1.0, c0, Interval(-3, 3)).falls).any() == folds


@pytest.mark.parametrize("s", [1e-6, 1e9])
def test_the_figures_follow_the_unit_of_x(s):
    def figures(s):
        jump = SDE("1e-5*s*sign(x - s)", "s", s, {"s": s})
        bump = single_bump(s, 1 / s, s / 6, Interval(0, 2 * s)).x
        z = transformed(jump, 1.0, 0).z[-1]
        (gap,) = np.flatnonzero(np.isnan(bump))
        return np.array([bump[gap + 1] - bump[gap - 1], z[0], z[-1]]) / s

    assert figures(s) == pytest.approx(figures(1.0), rel=1e-5)


@pytest.mark.parametrize(
    ("drift", "to_come"),
    [("0.7", lambda t: 0.7 * (2 - t)), ("cos(3t)", lambda t: (np.sin(6) - np.sin(3 * t)) / 3)],
)
def test_zvonkins_map_is_exact_when_the_drift_ignores_x(drift, to_come, monkeypatch):
    monkeypatch.setattr(numbers, "NODES", 41)  # u − x is flat, so any grid holds it.
    found = zvonkin_map(SDE(drift, "2 + sin(x)"), Settings(T=2.0))
    assert found.u == pytest.approx(found.x + to_come(found.times)[:, None], abs=1e-5)
    assert found.diffusion[0] == pytest.approx(2 + np.sin(found.x))


@pytest.mark.parametrize(
    ("model", "nodes"),
    # A drift that depends on t is averaged anew at each step, so its grid is made coarser.
    [(FAMILIES["holder"].model({"mu": 0.5}), numbers.NODES), (SDE("2sign(x - t)", "1 + t"), 201)],
)
def test_zvonkins_map_makes_a_martingale(model, nodes, monkeypatch):
    monkeypatch.setattr(numbers, "NODES", nodes)
    found = zvonkin_map(model, Settings())
    assert np.all(np.diff(found.u) > 0)
    moved = np.abs(found.mapped_means - found.mapped_means[:, :1])
    assert np.all(moved[:, 1:] < SIGMAS * found.mapped_stderr[:, 1:])
    assert np.ptp(found.plain_means, axis=1).max() > 10 * found.mapped_stderr.max()


def test_zvonkins_map_refuses_an_unbounded_drift():
    with pytest.raises(AWError, match="the drift is bounded"):
        zvonkin_map(SDE("-x", "1"), Settings())
