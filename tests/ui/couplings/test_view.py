"""Couplings says what its numbers are worth, whatever the cost and the models."""

import pytest

from aw_core.models.sde import START
from aw_ui.settings import pages
from aw_ui.settings.costs import PRESETS
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario
from tests.support.app import (
    assert_sound,
    charts_of,
    dials_of,
    gesture,
    open_link,
    open_page,
    scenario_of,
    text_of,
)
from tests.ui.shared import (
    open_tab,
)

ANY_COST = Scenario(steps=64, paths=256, tab=pages.ANY_COST.number)


def typed(drift, diffusion, start=0.0):
    return ModelChoice(TYPED, drift, diffusion, ((START, start),))


def check(reference, other):
    app = open_tab(pages.INDEPENDENT_CHECK, Scenario(reference, other, compare="other"))
    assert_sound(app)
    return text_of(app)


def test_a_link_counts_the_map_s_time_in_twentieths_and_the_slider_goes_between():
    app = open_link("Couplings", "v=2&tab=2&T=2&steps=64&paths=256&moment=5")
    assert dials_of(app)["moment"].value == 0.5
    gesture(app, "moment", slid=0.14)
    assert scenario_of(app).moment == 1.4
    assert charts_of(app)[-1]["layout"]["shapes"][0]["x0"] == 0.14


@pytest.mark.parametrize("cost", PRESETS)
def test_each_cost_on_offer(cost):
    app = open_page("Couplings", ANY_COST.changed(cost=cost, goal="max"))
    assert_sound(app)
    assert "Every coupling without foresight" in text_of(app)


def test_typing_starts_from_the_cost_on_show_and_a_mistake_is_kept():
    app = open_page("Couplings", ANY_COST.changed(cost="exchange"))
    app.selectbox("set_cost").select(TYPED).run()
    assert app.text_input("set_terminal").value == "max(x - y, 0)"
    app.text_input("set_running").input("min(x").run()
    assert app.error
    assert_sound(app, refusals=["never closed"])
    assert scenario_of(app).running == "min(x"


def test_an_end_that_is_only_a_bound_is_called_one():
    scenario = ANY_COST.changed(other=typed("-1000x", "1"), compare="other", cost="capped")
    app = open_page("Couplings", scenario)
    assert_sound(app)
    assert "gives a bound" in text_of(app)
    assert "Every coupling" not in text_of(app)


def test_the_check_agrees_for_a_share_against_a_cev_model():
    share = ModelChoice.of("gbm", {START: 100.0})
    assert "The two agree" in check(share, ModelChoice.of("cev"))


def test_outside_the_theorem_the_check_measures_the_upper_bound():
    text = check(typed("0", "1 + (x > 0)"), typed("1", "1 + (x > 0)"))
    assert "upper bound" in text
    assert "exceeds the optimum by" in text


def test_the_check_says_why_it_has_no_answer():
    assert "has no noise" in check(typed("0", "1"), typed("1", "0"))
