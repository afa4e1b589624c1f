"""The worst model's tab, against closed forms for Gaussian models."""

import numpy as np
import pytest
from scipy.stats import norm

from aw_core.models.sde import START
from aw_core.pde.stopping import worst
from aw_ui.model_uncertainty import worst_scene
from aw_ui.model_uncertainty.contracts import terms_of
from aw_ui.settings import links, pages
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario
from tests.support.app import (
    assert_sound,
    charts_of,
    dials_of,
    gesture,
    numbers,
    open_page,
    parsed,
    scenario_of,
    text_of,
)
from tests.ui.shared import SMALL, at_scale, labelled, open_tab, press

BROWNIAN = SMALL.changed(reference=ModelChoice.of("brownian"), vary=START, shift=0.3)
LINEAR = BROWNIAN.changed(contract=TYPED, reward="2*a", T=4.0, strike=0.0)


@pytest.fixture(autouse=True)
def short_curve(monkeypatch):
    monkeypatch.setattr(worst, "CURVE", worst.CURVE[::5])


def opened(scenario, **changes):
    return open_tab(pages.WORST_MODEL, scenario, **changes)


def ends(app):
    return [float(metric.value.replace("−", "-").lstrip("≈")) for metric in app.metric]


def drawn(app, chart, name, axis="y"):
    traces = (t for t in charts_of(app)[chart]["data"] if name in (t["name"], t.get("meta")))
    return numbers(next(traces)[axis])


def test_a_linear_reward_fills_the_bound_and_a_shifted_start_lies_on_its_edge():
    app = opened(LINEAR, within=0.5, p=1.0)
    assert_sound(app)
    assert ends(app) == pytest.approx([-2, 0, 2], abs=0.01)
    radii = drawn(app, 0, "Exact range, high", "x")
    for name in ("Exact range, high", "Paper's bound, high"):
        assert drawn(app, 0, name) == pytest.approx(4 * radii, abs=0.01)
    # The dot is at AW_2, whatever the order on other pages.
    assert [*drawn(app, 0, "Perturbed", "x"), *drawn(app, 0, "Perturbed")] == pytest.approx(
        [0.6, 2.4], rel=0.005
    )


@pytest.mark.parametrize(("side", "shift"), [("high", 0.25), ("low", -0.25)])
def test_the_twins_of_a_linear_reward_spend_the_radius_evenly(side, shift):
    app = opened(LINEAR, within=0.5, side=side)
    gaps = drawn(app, 1, "Worst twin") - drawn(app, 1, "Reference")
    assert gaps[np.isfinite(gaps)] == pytest.approx(shift, rel=0.01)


@pytest.mark.parametrize("contract", ["call", "put"])
def test_an_asian_option_has_bacheliers_price(contract):
    low, value, high = ends(opened(BROWNIAN, contract=contract, T=3.0))
    assert value == pytest.approx(norm.pdf(0), abs=0.002)  # The average has the variance T/3.
    assert 0 < low < value < high


def test_a_bond_reads_a_rate_as_it_is_quoted():
    fraction, per_cent = (
        ModelChoice.of("ou", {"kappa": 1.0, "eta": 0.05 * u, "sigma": 0.01 * u, START: 0.05 * u})
        for u in (1, 100)
    )
    for rate in (fraction, per_cent):
        _, value, _ = ends(opened(SMALL, reference=rate, contract="bond"))
        assert value == pytest.approx(np.exp(-0.05), abs=1e-4)


@at_scale
def test_the_slider_and_the_option_suit_the_models_unit(scenario):
    app = opened(scenario)
    assert_sound(app)
    low, value, high = ends(app)
    assert 0.05 < (high - low) / value < 5
    assert 0 < dials_of(app)["within"].value < dials_of(app)["within"].high


@at_scale
def test_degree_days_are_capped_for_some_paths_but_not_for_most(scenario):
    payoff, level, _ = terms_of("degree_days", "", scenario.mu, scenario.T, None)
    cap = float(payoff.split(",")[-1].strip(" )"))
    value = worst_scene.solve(worst_scene.Problem(scenario.mu, payoff, scenario.T, level), 0).value
    assert 0.5 * cap < value < 0.95 * cap


def test_a_refused_reward_can_be_mended_and_a_contract_forgets_its_level():
    app = opened(BROWNIAN)
    labelled(app.text_input, "Reward").input("a^2").run()
    assert_sound(app, refusals=["Lipschitz"])
    assert app.error
    labelled(app.text_input, "Reward").input("a + 1").run()
    assert ends(app)[1] == pytest.approx(1, abs=0.005)
    labelled(app.selectbox, "Reward").select("call").run()
    assert scenario_of(app).strike is None
    assert labelled(app.text_input, "Reward").value == "max(a, 0)"


def test_a_typed_radius_widens_the_slider_and_another_family_forgets_it():
    app = gesture(opened(LINEAR), "within", typed=40.0)
    assert dials_of(gesture(app, "within", slid=1.0))["within"].high == 50
    scenario = scenario_of(app)
    assert links.read(parsed(links.write(scenario))) == (scenario, [])
    other = scenario.with_family("reference", "cev")
    assert (other.within, other.widest, other.strike) == (None, None, None)


def test_a_refused_perturbation_costs_only_its_dot():
    app = opened(LINEAR, compare="other", other=ModelChoice(TYPED, "k(", "1", ()))
    assert_sound(app)
    assert "has no dot" in text_of(app)


def test_from_the_treasury_bills_to_a_bonds_range_without_typing():
    app = open_page("Your data", Scenario(series="tbill", candidate="ou", paths=64, steps=32))
    press(press(app, "Use as"), "Its range for a price")
    app = opened(scenario_of(app), contract="bond")
    assert_sound(app)
    scenario = scenario_of(app)
    radius = scenario.region.radius(scenario.T, 2)
    assert drawn(app, 0, "At the radius", "x") == pytest.approx(radius)
    assert "95% confidence" in text_of(app).replace("\\", "")
    low, value, high = ends(app)
    assert 0.8 < low < value < high <= 1

    gesture(app, "within", slid=0.0)
    assert "confidence" not in text_of(app)
    assert ends(press(app, "Take the radius from the data")) == [low, value, high]
