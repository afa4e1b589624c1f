import pickle

import numpy as np
import pytest
from scipy.optimize import minimize

from aw_core import SDE, AWError, fit
from aw_core.fitting.api import region_of
from tests.support.series import MODELS, draw, euler_series, log_likelihood

OU, MONTH = MODELS["ou"], 1 / 12
REVERTING = {"kappa": (0, None)}
MONTHS = draw("ou", (2.0, 5.0, 1.0), 5.0, [MONTH] * 200, np.random.default_rng(0))
GROWING = np.exp(np.arange(100) / 60) + 0.02 * np.random.default_rng(0).normal(size=100).cumsum()


def codes(found):
    return {note.code for note in found.notes}


@pytest.mark.parametrize(
    ("family", "values", "bounds"),
    [
        ("ou", MONTHS, {"kappa": (0.1, 1)}),
        ("ou", MONTHS, {"kappa": (4, None), "eta": (None, 4.5)}),
        ("ou", MONTHS, {"kappa": (0.1, 1), "eta": (6, 7), "sigma": (0.1, 0.8)}),
        ("cir", MONTHS, {"sigma": (0.6, None)}),
        ("ou", GROWING, {"kappa": (1e-6, None), "eta": (0, 20)}),
        ("cir", 7 - GROWING, {"kappa": (1e-6, None), "eta": (0.01, None)}),
    ],
)
@pytest.mark.filterwarnings("ignore:Values in x were outside")  # Said by an older SLSQP.
def test_a_peak_on_a_bound_is_the_highest_within_the_bounds(family, values, bounds):
    found = fit(MODELS[family], values, MONTH, bounds=bounds)
    best = minimize(
        lambda params: -log_likelihood(family, params, values, MONTH),
        np.array([0.5, 5, 0.5]),
        bounds=[bounds.get(name, (0.01, None)) for name in found.model.params],
        method="SLSQP",
    )
    assert found.log_likelihood == pytest.approx(-best.fun, abs=0.02)
    assert found.converged
    assert "at_bound" in codes(found)
    assert all(0 < error < np.inf for error in found.stderr.values())
    for point in (found.model.params, *region_of(found).extremes()):
        for name, (low, high) in bounds.items():
            assert (low or 0) <= point[name] <= (high or np.inf)


@pytest.mark.parametrize(("family", "low"), [("ou", 0), ("ou", 1e-8), ("cir", 0)])
def test_a_bound_that_silences_a_parameter_says_so_and_the_radius_holds_the_trend(family, low):
    found = fit(MODELS[family], GROWING, MONTH, bounds={"kappa": (low, None), "eta": (0, None)})
    assert found.model.params["kappa"] == low
    assert {"at_bound", "idle_at_bound"} <= codes(found)
    trend = (GROWING[-1] - GROWING[0]) / (99 * MONTH)
    assert trend / 3**0.5 < found.radius() < np.ptp(GROWING)


def test_bounds_leave_an_inner_peak_alone_and_tame_the_radius():
    days = draw("ou", (2, 4.4, 1.2), 3.8, [1 / 252] * 250, np.random.default_rng(0))
    plain, bounded = fit(OU, days, 1 / 252), fit(OU, days, 1 / 252, bounds=REVERTING)
    assert (bounded.model, bounded.stderr) == (plain.model, plain.stderr)
    region = region_of(pickle.loads(pickle.dumps(bounded)))
    assert region_of(plain).outline("kappa", "eta")[0].min() < 0
    assert region.outline("kappa", "eta")[0].min() == 0
    radii = [bounded.radius(T) for T in (0.1, 5)]
    assert radii[1] < 10 * np.ptp(days)
    assert region.radii([0.1, 5]) == pytest.approx(radii, rel=0.15)


def test_bounds_choose_among_peaks():
    truth = SDE("a*sin(w*t) - x", "s", 0, {"a": 4, "w": 2.6, "s": 1})
    found = fit(truth, euler_series(truth, 24, 200), 24 / 200, bounds={"w": (-3, -2)})
    assert abs(found.model.params["w"] + 2.6) < 4 * found.stderr["w"]


@pytest.mark.parametrize(
    ("bounds", "words"),
    [
        ([(0, 1)], "must map names"),
        ({"k": (0, 1)}, "no parameter 'k'"),
        *(({"kappa": pair}, "must be a pair") for pair in (0, (0,), "01", (0, np.nan))),
        ({"kappa": (1, 0)}, "lower one first"),
        ({"eta": (2, 3)}, "fixed at 1, outside"),
    ],
)
def test_bad_bounds_are_refused(bounds, words):
    with pytest.raises(AWError, match=words):
        fit(OU, MONTHS, MONTH, fixed=["eta"], bounds=bounds)
