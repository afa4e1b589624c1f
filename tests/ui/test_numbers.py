from dataclasses import asdict

import numpy as np
import pytest

from aw_core import SDE, AWError, Transformation, aw_distance, simulate
from aw_core.analysis.intervals import Interval
from aw_core.distance.estimate import Settings
from aw_core.models.families import FAMILIES
from aw_ui.explore.numbers import compare, curve, linear_shifts
from aw_ui.paper_figures import numbers
from aw_ui.schemes import figures as plots
from aw_ui.schemes import monotonicity
from aw_ui.schemes.convergence import blow_up, strong_errors
from aw_ui.transformations.numbers import single_bump, transformed, zvonkin_map
from tests.support.plain import SIGMAS
from tests.support.reference import DISTANCES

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


def test_figure_4_agrees_with_the_exact_values_and_shows_the_published_gap():
    points = numbers.figure_4()
    for entry in (e for e in DISTANCES if e.name.endswith("from 1.0")):
        (point,) = (q for q in points if entry.name.split()[2] == str(q.size))
        assert abs(point.estimate.cost - entry.cost) < SIGMAS * point.estimate.cost_stderr
        assert 0.001 < 1 - point.published / entry.cost < 0.04


def test_figure_5_agrees_with_the_published_points():
    points = numbers.figure_5()
    assert len(points) == 30
    for point in points:  # The published points have the same sampling error as ours.
        assert (
            abs(point.estimate.cost - point.published)
            < SIGMAS * 2**0.5 * point.estimate.cost_stderr
        )


def test_the_jump_closes_as_g_is_applied():
    model = FAMILIES["jump"].model()
    found = transformed(model, QUICK)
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


@pytest.mark.parametrize(
    ("drift", "to_come"),
    [("0.7", lambda t: 0.7 * (2 - t)), ("cos(3t)", lambda t: (np.sin(6) - np.sin(3 * t)) / 3)],
)
def test_zvonkins_map_is_exact_when_the_drift_ignores_x(drift, to_come):
    found = zvonkin_map(SDE(drift, "2 + sin(x)"), Settings(T=2.0))
    assert found.u == pytest.approx(found.x + to_come(found.times)[:, None], abs=1e-5)
    assert found.diffusion[0] == pytest.approx(2 + np.sin(found.x))


@pytest.mark.parametrize(
    "model", [FAMILIES["holder"].model({"mu": 0.5}), SDE("2sign(x - t)", "1 + t")]
)
def test_zvonkins_map_makes_a_martingale(model):
    found = zvonkin_map(model, Settings())
    assert np.all(np.diff(found.u) > 0)
    moved = np.abs(found.mapped_means - found.mapped_means[:, :1])
    assert np.all(moved[:, 1:] < SIGMAS * found.mapped_stderr[:, 1:])
    assert np.ptp(found.plain_means, axis=1).max() > 10 * found.mapped_stderr.max()


def test_zvonkins_map_refuses_an_unbounded_drift():
    with pytest.raises(AWError, match="the drift is bounded"):
        zvonkin_map(SDE("-x", "1"), Settings())


@pytest.mark.parametrize("drift", ["-x^3", "-sinh(x)"])
def test_euler_blows_up_and_the_implicit_scheme_does_not(drift):
    far, near = blow_up(drift, 8.0, 16, 0), blow_up(drift, 1.0, 16, 0)
    assert (far.lost, near.lost) == (8, 0)
    assert np.abs(far.implicit).max() == 8
    assert near.explicit == pytest.approx(
        simulate(SDE(drift, 1, 1), steps=16, paths=8, scheme="euler")
    )


def test_convergence_says_what_it_leaves_out():
    found = strong_errors(SDE("0", "1"), ("euler",), Settings())
    assert (found.curves, found.notes) == ((), ("Euler is exact for this model, up to rounding.",))
    found = strong_errors(SDE("sign(x)", "1"), ("transformed",), Settings())
    assert found.curves[0].h.max() == 1 / 256
    assert "4 grids are left out" in found.notes[0]
    assert "L = 144.1" in found.notes[0]


@pytest.mark.parametrize(
    ("model", "T", "reason"),
    [(SDE("0.05x", "2x", 1), 10, "the slope is noise"), (SDE("-50x", "1"), 30, "too coarse")],
)
def test_a_slope_that_is_no_order_is_not_shown(model, T, reason):
    found = strong_errors(model, ("euler",), Settings(T=T))
    assert reason in found.notes[-1]
    assert plots.strong_errors(found).data[0].name == "Euler, no reliable slope"


def test_a_sound_slope_is_shown_with_an_interval_that_holds_the_order():
    (found,) = strong_errors(FAMILIES["gbm"].model(), ("euler",), Settings()).curves
    assert found.doubt is None
    assert abs(found.slope - 0.5) < SIGMAS * found.margin / 1.96 < 0.1


@pytest.mark.parametrize("s", [1e-6, 1e9])
def test_the_figures_follow_the_unit_of_x(s):
    def figures(s):
        jump = SDE("1e-5*s*sign(x - s)", "s", s, {"s": s})
        bump = single_bump(s, 1 / s, s / 6, Interval(0, 2 * s)).x
        still = monotonicity.one_step(SDE("s - x", "x", 0, {"s": s}), 1 / 64)
        z = transformed(jump, QUICK).z[-1]
        (gap,) = np.flatnonzero(np.isnan(bump))
        return np.array([bump[gap + 1] - bump[gap - 1], z[0], z[-1], *still.images[:, -1]]) / s

    assert figures(s) == pytest.approx(figures(1.0), rel=1e-5)


@pytest.mark.parametrize("h", [2.0**-k for k in (1, 2, 4, 6, 9, 12)])
def test_the_one_step_map_follows_lemma_4_21_and_proposition_5_9(h):
    lipschitz = monotonicity.one_step(monotonicity.LIPSCHITZ, h)
    assert lipschitz.increasing == (lipschitz.margin < 1)
    assert not monotonicity.one_step(monotonicity.HOLDER, h).increasing
    low, high = monotonicity.crossing(h).cdfs
    assert (low - high).min() < 0 < (low - high).max()
    assert (low[0], low[-1]) == (0, 1)
