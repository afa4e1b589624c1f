"""Your data: from a file to a fit, and on to the map and the decision."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aw_core import fit, optimal_stopping
from aw_core.distance.estimate import Settings
from aw_core.fitting.api import region_of
from aw_core.models.families import FAMILIES
from aw_core.models.sde import START
from aw_core.plots.export import to_csv
from aw_core.plots.forecast import thinned
from aw_ui.model_uncertainty.decisions import typical_level
from aw_ui.settings import links, pages
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario
from aw_ui.your_data import figures
from aw_ui.your_data.outlook import Outlook, outlook
from aw_ui.your_data.series import Data, example
from tests.support.app import assert_sound, charts_of, numbers, open_page, scenario_of, text_of
from tests.ui.shared import (
    labelled,
    open_tab,
    press,
    shared_results,
)

NOISE = np.random.default_rng(0).normal(size=(2, 120)).cumsum(axis=1).round(3)
WALK = NOISE[0] - NOISE[0].mean().round(3)


def uploaded(text):
    app = open_page("Your data", Scenario())
    return app.file_uploader[0].set_value(("secret.csv", text.encode(), "text/csv")).run()


def table(*columns, header):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def drawn(app, chart=0, name="Data"):
    return next(trace for trace in charts_of(app)[chart]["data"] if trace.get("name") == name)


def test_the_example_is_fitted_as_a_regression_would():
    app = open_page("Your data", Scenario(candidate="ou"))
    assert_sound(app)
    assert "Public domain" in text_of(app)
    assert "if the family is right" in text_of(app)
    flow = numbers(drawn(app)["y"])
    assert (len(flow), flow[0], flow[-1]) == (100, 1120, 740)
    slope, intercept = np.polyfit(flow[:-1], flow[1:], 1)
    model = scenario_of(press(app, "Use as")).mu
    assert model.params["kappa"] == pytest.approx(-np.log(slope), abs=0.002)
    assert model.params["eta"] == pytest.approx(intercept / (1 - slope), abs=0.3)
    assert model.x0 == 740


def test_the_fit_reaches_the_map_and_the_decision_through_a_link():
    app = open_page("Your data", Scenario(candidate="ou", paths=64, steps=32))
    scenario = scenario_of(press(app, "Use as"))
    press(app, "Its confidence region")
    assert_sound(app)
    rim, grid = drawn(app, name="95% region"), drawn(app, name="Distance")
    for axis, name in (("x", "kappa"), ("y", "eta")):
        ends, sides = np.sort(numbers(rim[axis]))[[0, -1]], numbers(grid[axis])[[0, -1]]
        assert sides[0] < ends[0] < scenario.mu.params[name] < ends[1] < sides[1]
        # Hotelling's bound for three parameters and 99 steps: √(3 · 2.70).
        assert np.ptp(ends) / 2 == pytest.approx(2.846 * scenario.region.stderr[name], rel=0.01)

    app = open_tab(pages.DECISION, scenario)
    assert_sound(app)
    assert "but not the data" in text_of(app)
    low, high = np.unique(numbers(drawn(app, name="From the data")["y"]))[:2]
    radius = float(re.search(r"radius in \$AW_1\$ is ([\d.]+)", text_of(app))[1])
    value = optimal_stopping(
        scenario.mu, payoff="a", level=typical_level(scenario.mu, 5), T=5
    ).value
    # Stopping at once pays 0, so the band ends there.
    assert (low, high) == pytest.approx((0, value + radius), rel=0.02)
    assert low < numbers(drawn(app, name="Perturbed")["y"])[0] < high


def test_an_upload_is_asked_about_and_stays_in_its_session():
    dates = pd.date_range("2000-01-31", periods=120, freq="ME").strftime("%Y-%m-%d")
    app = uploaded(table(dates, WALK, NOISE[1], header="date,level,other"))
    assert not charts_of(app)
    listed, cells = (frame.value for frame in app.dataframe)
    assert listed["Series"].tolist() == ["level", "other"]
    assert listed.iloc[0].tolist()[2:] == [120, "2000-01-31", "2009-12-31"]
    assert {WALK.min(), WALK.max()} <= {*listed["Chart"][0]} <= {*WALK}
    assert cells.iloc[1].tolist() == ["2000-01-31", str(WALK[0]), str(NOISE[1, 0])]
    shared = shared_results()
    next(box for box in app.selectbox if "level" in box.options).select("level").run()
    assert_sound(app)
    assert numbers(drawn(app)["y"]) == pytest.approx(WALK)
    assert app.dataframe[1].value.iloc[0].tolist() == ["2000-01-31", str(WALK[0])]
    assert "Not fitted: GBM, CIR" in text_of(app)
    assert shared_results() == shared
    assert links.write(scenario_of(app)) == "series=own&v=2"

    app.switch_page("pages/why_adapted.py").run().switch_page("pages/your_data.py").run()
    assert numbers(drawn(app)["y"]) == pytest.approx(WALK)
    other = open_page("Your data", scenario_of(app))
    assert "not in this link" in other.info[0].value
    assert numbers(drawn(other)["y"]) == pytest.approx(example("nile").to_numpy())


def test_a_slow_reversion_keeps_to_its_family_on_the_map():
    app = uploaded(table(range(1900, 2020), WALK, header="year,v"))
    labelled(app.selectbox, "Model").select("ou").run()
    scenario = scenario_of(press(app, "Use as"))
    assert scenario.mu.params["kappa"] < 2 * scenario.region.stderr["kappa"]
    app = open_tab(pages.NEARBY_MODELS, scenario, paths=64, steps=32)
    assert_sound(app)
    for name in ("95% region", "Distance"):
        assert numbers(drawn(app, name=name)["x"]).min() == pytest.approx(0, abs=1e-12)


def test_the_radius_and_the_spread_of_a_drift_grow_as_they_must():
    # With σ known, the radius is Δμ·T^1.5/√3 and the spread is σT/√2. They meet at 1.5(σ/Δμ)².
    region = region_of(fit(FAMILIES["brownian"].model(), WALK, 1.0, fixed=["sigma"]))
    found, error = outlook(region, Settings(T=5.0)), region.reach * region.stderr["mu"]
    assert found.radii == pytest.approx(error * found.horizons**1.5 / 3**0.5, rel=0.01)
    # ∫W² has a relative deviation of 1.15, so its root errs by 1.8% on 1,024 paths.
    assert found.spreads == pytest.approx(found.horizons / 2**0.5, rel=0.06)
    assert found.reach() == pytest.approx(1.5 / error**2, rel=0.12)


@pytest.mark.parametrize(
    ("radii", "reach"), [([1, 1], np.nan), ([3, 3], 0), ([1, 4], 10), ([1, np.nan], np.nan)]
)
def test_where_the_radius_passes_the_spread(radii, reach):
    found = Outlook(np.array([1.0, 100.0]), np.array(radii), np.array([2.0, 2.0]))
    assert found.reach() == pytest.approx(reach, nan_ok=True)


def test_a_split_is_marked_and_the_data_stays():
    dates = pd.bdate_range("2020-01-01", periods=120).strftime("%Y-%m-%d")
    prices = (100 * np.exp(WALK / 100) / np.where(np.arange(120) < 70, 1, 4)).round(2)
    data = Data(pd.Series(prices, pd.to_datetime(dates)))
    line, ring = figures.as_read(data.series, data.splits).data
    assert (ring.name, *ring.x, *ring.y) == ("A 4-for-1 split?", dates[70], prices[70])
    assert line.y == pytest.approx(prices)


def test_opening_hours_count_in_trading_years_and_residuals_keep_their_times():
    days = pd.bdate_range("2024-03-04", periods=15)
    times = pd.DatetimeIndex([d + pd.Timedelta(hours=h) for d in days for h in range(9, 17)])
    app = uploaded(table(times, WALK, header="time,v"))
    assert_sound(app)
    labelled(app.number_input, "Trading years ahead").set_value(1 / 252).run()
    assert "trading years (8 steps of the data)" in text_of(app).replace("8.0 ", "8 ")
    (at,) = (t["x"] for c in charts_of(app) for t in c["data"] if t.get("name") == "Residual")
    assert at == times[times.hour > 9].astype(str).tolist()


def test_removing_the_file_forgets_it():
    app = uploaded("no numbers here").file_uploader[0].clear().run()
    assert "series_upload" not in app.session_state
    assert scenario_of(app) == Scenario()


def test_a_fit_whose_paths_run_away_gets_no_made_up_distance():
    # On the Nile, a free power is negative, so the noise grows without bound as the level falls.
    values = (("m", 0.0), ("s", 200.0), ("b", 0.5), (START, 740.0))
    own = ModelChoice(TYPED, "m*x", "s*(x/740)^b", values)
    app = open_page("Your data", Scenario().changed(reference=own, candidate=TYPED))
    assert "runaway paths" in text_of(app)
    assert np.nanmax(numbers(charts_of(app)[-1]["data"][0]["z"])) < 1000


def test_pasted_values_need_the_time_between_them():
    app = open_page("Your data", Scenario())
    app.text_area("pasted").set_value("\n".join(map(str, WALK)))
    press(app, "Read it")
    assert "Give dt" in app.info[0].value
    labelled(app.number_input, "Time between").set_value(0.25).run()
    labelled(app.selectbox, "Model").select("brownian").run()
    sigma = scenario_of(press(app, "Use as")).mu.params["sigma"]
    assert sigma == pytest.approx(np.diff(WALK).std() / 0.25**0.5, rel=0.002)


@pytest.mark.parametrize(
    ("text", "refusal"),
    [
        ("", "."),
        ("no numbers here", "."),
        (table(range(1950, 2000), [3] * 50, header="year,v"), "constant"),
        (table(range(1950, 1954), [3, 1, 4, 2], header="year,v"), "too few"),
    ],
    ids=["empty", "words", "constant", "short"],
)
def test_a_file_that_cannot_be_fitted_gets_a_reason(text, refusal):
    app = uploaded(text)
    assert app.error
    assert_sound(app, refusals=[refusal])


def test_a_typed_model_joins_the_ranking_and_is_not_shifted_twice():
    app = open_page("Your data", Scenario().with_family("reference", "ou"))
    press(app, "Type a model")
    app.text_input("reference_drift").input("k*(a*c + b*t - x)").run()
    assert_sound(app)
    assert "Your own model" in labelled(app.selectbox, "Model").options[0]
    assert "not\u00a0told" in text_of(app)
    press(app, "Use as")
    assert "(t + 99)" in scenario_of(app).mu.drift
    assert "It is the reference" in text_of(app)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(1, 30_000), st.integers(0, 99))
def test_thinning_keeps_the_ends_and_every_spike(count, seed):
    values = np.random.default_rng(seed).normal(size=count)
    spikes = np.arange(seed, count, 101)
    values[spikes] = 100 * (-1.0) ** spikes
    kept = thinned(values)
    assert len(kept) <= 2002
    assert {0, count - 1, *spikes} <= {*kept} <= {*range(count)}


def test_a_column_name_stays_text_in_a_chart_and_its_csv():
    figure = figures.as_read(pd.Series([1.0, 2.0], name="=1+<b>a</b>&"))
    assert "<" not in figure.layout.yaxis.title.text
    assert to_csv({"chart": figure}).splitlines()[1].endswith(",'=1+<b>a</b>&")
