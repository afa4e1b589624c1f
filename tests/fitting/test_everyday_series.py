import numpy as np
import pandas as pd
import pytest

from aw_core import SDE, AWError, fit
from aw_core.fitting.api import splits_of
from tests.support.plain import SIGMAS
from tests.support.series import MODELS, draw, market_times, prices

OU, GBM, CIR = (MODELS[family] for family in ("ou", "gbm", "cir"))
MONTH, DAY, NEW_YORK = 1 / 12, 1 / 252, [(9.5, 16)]


def note(found, code):
    return next((note for note in found.notes if note.code == code), "")


def assert_sigma(found, truth):
    error = truth / (2 * len(found.residuals)) ** 0.5
    assert abs(found.model.params["sigma"] - truth) < SIGMAS * error


@pytest.mark.parametrize("truth", [(0.5, 0.02, 0.16), (0.5, 0.04, 0.4)])
def test_zeros_that_come_of_rounding_hardly_change_the_fit(truth):
    rates = draw("cir", truth, 0.02, [MONTH] * 900, np.random.default_rng(0))
    exact, found = fit(CIR, rates, MONTH), fit(CIR, rates.round(4), MONTH)
    assert "rounded to 0.0001" in note(found, "rounded_zeros")
    for name, value in exact.model.params.items():
        assert abs(found.model.params[name] - value) < exact.stderr[name]


def test_a_share_may_be_rounded_to_either_edge():
    shares = np.sin(np.random.default_rng(0).normal(0, 0.15, 600).cumsum()) ** 2
    model = SDE("k*(m - x)", "sigma*sqrt(x*(1 - x))", 0.5, {"k": 1, "m": 0.5, "sigma": 1})
    assert {0, 1} <= {*shares.round(3)}
    assert_sigma(fit(model, shares.round(3), 1), 0.3)


@pytest.mark.parametrize("model", [GBM, CIR])
@pytest.mark.parametrize("value", [0, -0.01])
def test_a_price_that_leaves_the_domain_is_refused(model, value):
    values = prices(40, DAY).round(2)
    values[20] = value
    with pytest.raises(AWError, match="at index 20 is outside the model's domain"):
        fit(model, values, DAY)


@pytest.mark.parametrize(
    ("index", "bars"),
    [
        (market_times(NEW_YORK), 78),
        (market_times(NEW_YORK, days=3), 78),
        (market_times(NEW_YORK, days=200, minutes=60), 7),
        (market_times(NEW_YORK).tz_localize("America/New_York").tz_convert(None), 78),
        (market_times([(9, 11.5), (12.5, 15)]), 60),
        (market_times([(23, 29)]), 72),
        (market_times([(10, 15)], week="Sun Mon Tue Wed Thu"), 60),
        (market_times([(-6, 17)], minutes=30), 46),
        (market_times([(0, 24)], minutes=30), 48),
    ],
)
def test_a_market_is_fitted_in_trading_time(index, bars):
    values = prices(len(index), DAY / bars)
    overnight = np.random.default_rng(1).normal(0, 0.01, len(index) // bars).cumsum()
    if bars != 48:  # That market never closes for a night.
        values *= np.exp(overnight).repeat(bars)
    found = fit(GBM, pd.Series(values, index))
    assert_sigma(found, 0.2)
    assert "years of trading time" in note(found, "time_scale")
    assert not note(found, "suspected_split")


def test_missing_bars_keep_their_length_in_trading_time():
    index = market_times(NEW_YORK)
    series = pd.Series(prices(len(index), DAY / 78), index)
    assert_sigma(fit(GBM, series.sample(frac=0.8, random_state=0)), 0.2)


@pytest.mark.parametrize(
    "lost", [np.r_[300:700], np.r_[100:200, 900:1000, 1500:1900], np.arange(3000) % 144 > 70]
)
def test_a_sensor_keeps_calendar_time(lost):
    index = pd.date_range("2024-01-01", periods=3000, freq="10min")
    series = pd.Series(prices(3000, 1 / 144 / 365.25), index)
    found = fit(GBM, series.drop(index[lost]))
    assert_sigma(found, 0.2)
    assert "calendar time" in note(found, "time_scale")


@pytest.mark.parametrize(
    ("ratio", "name"), [(4, "4-for-1 split"), (1.5, "3-for-2 split"), (0.1, "1-for-10 reverse")]
)
def test_a_split_is_named_with_the_noise_without_it(ratio, name):
    series = pd.Series(prices(500, DAY), pd.bdate_range("2020-01-01", periods=500))
    series.iloc[173:] /= ratio
    found, moves = fit(GBM, series), np.diff(np.log(series)) / DAY**0.5
    for words in (name, "2020-08-31", f"sigma = {np.delete(moves, 172).std():.3g}"):
        assert words in note(found, "suspected_split")
    assert found.model.params["sigma"] == pytest.approx(moves.std(), rel=1e-3)
    assert [split.position for split in splits_of(found)] == [173]


def test_a_crash_a_bad_tick_and_a_rate_cut_are_no_splits():
    day, values = np.arange(300), prices(300, DAY)
    for series in (
        values * np.where(day < 99, 1, 0.78),
        values * np.where(day == 99, 0.5, 1),
        values * np.where(day < 99, 1, 0.41) * np.where(day < 100, 1, 1 / 13),
        np.repeat([1, 0.5, 0.25, 0.5, 0.75], 60),
    ):
        assert not splits_of(fit(GBM, series, DAY))


def test_a_series_that_is_short_for_its_reversion_is_said_to_err_high():
    rng = np.random.default_rng(0)
    short, long = (draw("ou", (k, 5, 1), 5, [MONTH] * n, rng) for k, n in ((0.2, 120), (2, 600)))
    assert "too high" in note(fit(OU, short, MONTH), "biased_estimate")
    assert not note(fit(OU, short, MONTH, fixed={"kappa": 0.2}), "biased_estimate")
    assert not note(fit(OU, long, MONTH), "biased_estimate")
    assert not note(fit(GBM, prices(120, MONTH), MONTH), "biased_estimate")


DAYS = pd.bdate_range("2023-01-02", periods=200)
LONDON = DAYS.tz_localize("Europe/London")


@pytest.mark.parametrize(
    "index",
    [
        *(DAYS.strftime(form) for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%b %d, %Y")),
        DAYS.strftime("%Y%m%d"),
        DAYS.strftime("%Y%m%d").astype(int),
        pd.CategoricalIndex(DAYS.astype(str)),
        LONDON.astype(str),
        pd.Index([pd.Timestamp(str(day)) for day in LONDON], dtype=object),
        DAYS.astype("timestamp[ns][pyarrow]"),
        LONDON.astype("timestamp[us, tz=Europe/London][pyarrow]"),
        pd.Index(DAYS.date, dtype="date32[pyarrow]"),
    ],
)
def test_dates_of_any_type_fit_as_real_ones(index):
    values = prices(200, DAY)
    assert fit(GBM, pd.Series(values, index)[::-1]).model == fit(GBM, pd.Series(values, DAYS)).model


@pytest.mark.parametrize(
    "index",
    [pd.date_range("1700", periods=400, freq="YS", unit="ns"), [*map(str, range(1700, 2100))]],
)
def test_years_may_span_centuries(index):
    values = prices(400, 1)
    assert fit(GBM, pd.Series(values, index)).model == fit(GBM, values, 1).model


def test_labels_that_are_no_dates_need_dt():
    series = pd.Series(prices(50, DAY), [f"run {k}" for k in range(50)])
    assert fit(GBM, series, DAY).model == fit(GBM, series.to_numpy(), DAY).model
    with pytest.raises(AWError, match="Give dt"):
        fit(GBM, series)


def test_whole_numbers_are_months_only_if_they_leap_as_dates_do():
    values, months = prices(40, MONTH), pd.period_range("2020-01", periods=40, freq="M")
    dated = pd.Series(values, months.strftime("%Y%m").astype(int))
    assert fit(GBM, dated, MONTH).model == fit(GBM, values, MONTH).model
    assert_sigma(fit(GBM, dated), 0.2)
    counted = pd.Series(values[:12], np.arange(200001, 200013))
    assert fit(GBM, counted).model == fit(GBM, values[:12], 1).model
