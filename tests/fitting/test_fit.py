import math
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

from aw_core import SDE, AWError, aw_distance, fit
from aw_core.fitting.api import region_of
from aw_core.formulas.expression import evaluate
from aw_core.models.families import FAMILIES
from aw_core.models.sde import bound
from tests.support.plain import SIGMAS
from tests.support.series import MODELS, draw, euler_series, exact_fit, log_likelihood

OU = MODELS["ou"]
MONTHS = draw("ou", (2.0, 5.0, 1.0), 5.0, [1 / 12] * 400, np.random.default_rng(0))


@cache
def ou_fit(dt=1 / 12):
    return fit(OU, MONTHS, dt)


def ones(model):
    return model.with_params(**dict.fromkeys(model.params, 1.0))


def noted(found, code, words=""):
    return any(note.code == code and words in note for note in found.notes)


def assert_near(found, truth):
    assert found.converged
    for name, value in truth.params.items():
        assert abs(found.model.params[name] - value) < SIGMAS * found.stderr[name] < math.inf, name


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize(
    ("family", "truth", "x0", "h"),
    [
        ("ou", (2, 1e6, 3e4), 1e6, 0.25),
        ("ou", (1e-3, -1e-7, 1e-9), 0, 500),
        ("gbm", (0.2, 0.6), 1e-5, 1),
        ("cir", (1, 0.04, 0.1), 0.04, 0.5),
        ("cir", (1, 4e8, 5e4), 4e8, 0.5),
        ("cir", (0.5, 0.04, 0.5), 0.04, 0.01),
    ],
)
def test_far_apart_the_fit_is_exact_maximum_likelihood(family, truth, x0, h, uneven):
    rng = np.random.default_rng(1)
    steps = h * rng.uniform(1 - 0.8 * uneven, 1, 400)
    values = draw(family, truth, x0, steps, rng)
    found = fit(MODELS[family], pd.Series(values, np.r_[0, steps.cumsum()]))
    best = exact_fit(family, np.array(truth, dtype=float), values, steps)
    for (name, value), exact in zip(found.model.params.items(), best, strict=True):
        assert abs(value - exact) < 0.05 * found.stderr[name]
    assert found.log_likelihood == pytest.approx(
        log_likelihood(family, best, values, steps), abs=0.02
    )
    assert found.aic == 2 * len(truth) - 2 * found.log_likelihood
    assert found.model.x0 == values[-1]
    assert not noted(found, "bad_residuals")


@pytest.mark.parametrize(
    ("truth", "T"),
    [
        *((FAMILIES[key].model(), 60) for key in ("ckls", "logistic", "gompertz", "jump", "cubic")),
        (FAMILIES["double_well"].model(), 200),
        (SDE("k*sign(x)", "s", 0, {"k": -2, "s": 1}), 200),
        (SDE("r*x*(1 - x/K)", "s*x", 1e7, {"r": 0.02, "K": 3e9, "s": 0.01}), 3000),
        (SDE("-k*x", "sqrt(a + b*x^2)", 0, {"k": 3, "a": 1e-10, "b": 1}), 100),
        (SDE("k*(m - x)", "a + b*(x > c)", 50, {"k": 1, "m": 50, "a": 2, "b": 3, "c": 51}), 40),
        (SDE("k*(m - x)", "s*sqrt(x*(1 - x))", 0.3, {"k": 2, "m": 0.3, "s": 0.6}), 200),
        (SDE("m - s^2/2 - x", "s", 0, {"m": 5, "s": 3}), 100),
    ],
    ids=lambda value: getattr(value, "drift", ""),
)
def test_any_model_is_found_from_parameters_of_one(truth, T):
    assert_near(fit(ones(truth), euler_series(truth, T, 2000), T / 2000), truth)


@pytest.mark.parametrize(
    "truth",
    [
        SDE("-k*x + a*(t > c)", "s", 0, {"k": 2, "a": 5e3, "c": 7, "s": 1e3}),
        SDE("k*(a*sin(w*t) - x)", "s", 0, {"k": 3, "a": 2, "w": 2.6, "s": 1}),
    ],
    ids=["break", "cycle"],
)
def test_a_model_in_t_is_found_too(truth):
    assert_near(fit(ones(truth), euler_series(truth, 24, 800), 24 / 800), truth)


@pytest.mark.parametrize("seed", range(3))
def test_a_wider_family_gains_only_what_chance_allows(seed):
    values = draw("ou", (2, 5, 0.4), 5, [0.1] * 500, np.random.default_rng(seed))
    narrow = fit(OU, values, 0.1)
    for noise in ("a + b*x", "sqrt(a + b*x)", "sqrt(a + b*x^2)"):
        wider = fit(SDE("k*(m - x)", noise, params=dict.fromkeys("kmab", 1)), values, 0.1)
        assert -0.05 < wider.log_likelihood - narrow.log_likelihood < SIGMAS**2 / 2, noise


def test_a_zero_of_the_noise_that_chases_the_data_gets_a_note():
    values = 3 + draw("cir", (0.5, 0.02, 0.2), 0.02, [1 / 12] * 400, np.random.default_rng(0))
    shifted = SDE("k*(m - x)", "s*sqrt(x - c)", params=dict.fromkeys("kmsc", 1))
    assert noted(fit(shifted, values, 1 / 12), "vanishing_noise")
    assert fit(shifted, values, 1 / 12, fixed={"c": 3}).log_likelihood == pytest.approx(
        fit(MODELS["cir"], values - 3, 1 / 12).log_likelihood, abs=0.1
    )


def test_a_bending_drift_has_nearly_the_likelihood_of_a_fine_chain():
    truth = FAMILIES["double_well"].model()
    values = euler_series(truth, 50, 1000)
    found = fit(truth, values, 0.05)
    x, dx = np.linspace(-3, 3, 401, retstep=True)
    push, noise = (evaluate(tree, x=x) for tree in bound(found.model))
    up, down = ((noise**2 / dx + side * push) / (2 * dx) for side in (1, -1))
    rates = np.diag(up[:-1], 1) + np.diag(down[1:], -1)
    law = expm(0.05 * (rates - np.diag(rates.sum(axis=1))))
    mean, square = (np.interp(values[:-1], x, law @ x**k) for k in (1, 2))
    assert found.residuals == pytest.approx(
        (values[1:] - mean) / (square - mean**2) ** 0.5, abs=0.03
    )


def test_units_do_not_matter():
    model = ones(FAMILIES["ckls"].model())
    plain = fit(model, MONTHS, 1 / 12)
    radius = plain.radius()
    for unit in (1e-8, 1e9):
        scaled = fit(model, MONTHS * unit, 1 / 12)
        assert scaled.log_likelihood + 400 * math.log(unit) == pytest.approx(plain.log_likelihood)
        assert scaled.stderr["gamma"] == pytest.approx(plain.stderr["gamma"], rel=0.01)
        assert scaled.radius() == pytest.approx(unit * radius, rel=0.05)


def test_a_fitted_model_in_t_goes_on_from_the_last_observation():
    truth = SDE(r"k(2t - x) + a\sin(2\pi t)", "s", 0, {"k": 3, "a": 4, "s": 0.3})
    values = euler_series(SDE("3*(2*t - x) + 4*sin(2*pi*t)", "0.3"), 10.25, 500)
    found = fit(ones(truth), values, 10.25 / 500)
    now = evaluate(bound(replace(truth, params=found.model.params)).drift, t=10.25 + 0.1, x=1)
    assert evaluate(bound(found.model).drift, t=0.1, x=1) == pytest.approx(now)


def test_errors_are_robust_to_heavy_tails_which_get_a_note():
    moves = np.random.default_rng(0).laplace(size=4000)
    found = fit(ones(FAMILIES["brownian"].model()), moves.cumsum(), 1.0)
    z = (moves[1:] - moves[1:].mean()) / moves[1:].std()
    sandwich = moves[1:].std() * (z**2).std() / 2 / len(z) ** 0.5
    assert found.stderr["sigma"] == pytest.approx(sandwich, rel=0.02)
    assert noted(found, "bad_residuals", "heavy tails")
    assert found.notes[0].severity == "warning"


def test_a_wrong_family_and_a_failed_search_get_notes():
    proportional = fit(OU, euler_series(SDE("1 - x", "x", 1), 100, 2000), 0.05)
    assert noted(proportional, "bad_residuals", "size that changes")
    smoothed = fit(OU, np.convolve(MONTHS, np.ones(4), "valid"), 1.0)
    assert noted(smoothed, "bad_residuals", "correlated in time")
    zigzag = fit(OU, (-1.0) ** np.arange(100) + MONTHS[:100], 1.0)
    assert noted(zigzag, "fast_reversion")


def test_parameters_that_cannot_be_told_apart_are_held():
    model = SDE("a*b*(m - x)", "s", params={"a": 1, "b": 2, "m": 1, "s": 1, "spare": 7})
    found, plain = fit(model, MONTHS, 1 / 12), ou_fit()
    assert noted(found, "held_parameter", "b cannot be told apart from a")
    assert noted(found, "held_parameter", "spare has no effect")
    assert (found.model.params["b"], found.stderr["b"]) == (2, math.inf)
    assert found.aic == pytest.approx(plain.aic)


def test_a_fixed_parameter_keeps_its_value():
    found = fit(FAMILIES["ckls"].model({"gamma": 0.5}), MONTHS, 1 / 12, fixed=["gamma"])
    assert found.aic == pytest.approx(fit(MODELS["cir"], MONTHS, 1 / 12).aic, abs=0.01)
    assert found.stderr["gamma"] == 0
    assert pickle.loads(pickle.dumps(found)) == found


def test_the_radius_of_a_brownian_motion_is_its_closed_form():
    found = fit(ones(FAMILIES["brownian"].model()), MONTHS, 1 / 12)
    mu, sigma = region_of(found).outline("mu", "sigma") - [[v] for v in found.model.params.values()]
    assert found.radius(T=2) == pytest.approx(np.sqrt(mu**2 * 8 / 3 + sigma**2 * 2).max(), rel=0.03)


@pytest.mark.parametrize("family", ["ou", "cir"])
def test_on_a_short_series_the_radius_is_wide_and_a_note_says_why(family):
    truth = (0.26, 0.07, 0.02 if family == "ou" else 0.07)
    values = draw(family, truth, 0.07, [1 / 12] * 60, np.random.default_rng(0))
    found = fit(MODELS[family], values, 1 / 12)
    true = found.model.with_params(**dict(zip(found.model.params, truth, strict=True)))
    assert aw_distance(found.model, true, steps=64, paths=512).distance < found.radius()
    assert noted(found, "uncertain_drift")


@pytest.mark.parametrize(
    ("index", "dt", "words"),
    [
        (pd.bdate_range("2020-01-01", periods=409).delete(range(9, 409, 50)), 1 / 252, "trading"),
        (pd.bdate_range("2020-01-01", periods=401, tz="Asia/Tokyo"), 1 / 252, "trading"),
        (pd.date_range("2020-01-01", periods=401), 1 / 365.25, "calendar"),
        (pd.date_range("2020-01-03", periods=401, freq="W-FRI"), 7 / 365.25, "calendar"),
        (pd.date_range("2020-01-03", periods=401, freq="28D"), 28 / 365.25, "calendar"),
        (pd.date_range("2020-01-01", periods=401, freq="h"), 1 / 24 / 365.25, "calendar"),
        (pd.date_range("1980-01-01", periods=401, freq="BME"), 1 / 12, "month"),
        (pd.period_range("1900Q1", periods=401, freq="Q"), 1 / 4, "month"),
        (pd.Index(np.arange(1600, 2001)), 1, "plain"),
        (pd.RangeIndex(1600, 2001), 1, "plain"),
    ],
)
def test_an_index_gives_the_times(index, dt, words):
    found = fit(OU, pd.Series(MONTHS, index)[::-1])
    assert dict(found.model.params) == pytest.approx(dict(ou_fit(dt).model.params), rel=1e-3)
    assert noted(found, "time_scale", words)


def test_a_missing_value_leaves_a_longer_step():
    holed = np.where(np.arange(401) % 2, np.nan, MONTHS)
    found = fit(OU, holed, 1 / 12)
    assert found.log_likelihood == pytest.approx(fit(OU, MONTHS[::2], 1 / 6).log_likelihood)
    assert noted(found, "missing_values", "200")


@pytest.mark.parametrize(
    ("family", "series", "dt", "words"),
    [
        ("cir", np.r_[MONTHS, -1], 1, "-1 at index 401 is outside the model's domain"),
        ("cir", np.r_[MONTHS, 0, 1], 1, "0 at index 401 is outside the model's domain"),
        ("gbm", np.r_[MONTHS, -1], 1, "-1 at index 401 is outside the model's domain"),
        ("ou", np.ones(50), 1, "constant"),
        ("ou", np.arange(50.0), 1, "follows the drift exactly"),
        ("ou", MONTHS[:5], 1, "too few"),
        ("ou", [], 1, "too few"),
        ("ou", MONTHS, None, "Give dt"),
        ("ou", pd.Series(MONTHS), None, "Give dt"),
        ("ou", MONTHS, 0, "dt"),
        ("ou", np.r_[MONTHS, np.inf], 1, "infinite"),
        ("ou", np.c_[MONTHS, MONTHS], 1, "2 columns"),
        ("ou", "rates.csv", 1, "read_series"),
        ("ou", pd.Series(MONTHS, np.arange(401) // 2 + 0.5), None, "appears twice"),
    ],
)
def test_bad_data_is_refused(family, series, dt, words):
    with pytest.raises(AWError, match=words):
        fit(MODELS[family], series, dt)
