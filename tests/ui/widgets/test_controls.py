"""What the widgets do."""

from aw_core import SDE
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario
from tests.support.app import assert_sound, dials_of, open_page, scenario_of, text_of
from tests.ui.shared import (
    SMALL,
    press,
)


def test_a_mistake_in_a_formula_is_shown_and_kept():
    app = open_page("Explore", SMALL.changed(seed=7))
    app.selectbox("reference_family").select(TYPED).run()
    app.text_input("reference_drift").input("0,5*x").run()
    assert "drift" in app.error[0].value
    assert app.code[0].value == "0,5*x\n ^"
    assert app.text_input("reference_drift").value == "0,5*x"

    app.text_input("reference_drift").input("-λ x").run()
    assert_sound(app)
    assert dials_of(app)["reference.λ"].label == "Parameter, λ"
    assert scenario_of(app).seed == 7


def test_a_pasted_equation_fills_both_boxes_and_an_ambiguity_is_mended_in_one_click():
    app = open_page("Explore", SMALL.changed(reference=ModelChoice(TYPED, "0", "1", ())))
    app.text_input("reference_drift").input(r"dr = \theta(t) dt + e^{-r^2} dW, r_0 = 2").run()
    assert app.text_input("reference_diffusion").value == "e^{-x^2}"
    assert "the parameter theta times t" in text_of(app)
    press(app, "Make theta a constant")
    assert scenario_of(app).mu == SDE(r"\theta", "e^{-x^2}", 2, {"theta": 1})

    app.text_input("reference_drift").input("dr = 1 - r dt").run()
    assert "brackets" in app.error[0].value
    assert app.text_input("reference_drift").value == "dr = 1 - r dt"


def test_the_sidebar_holds_values_up_to_the_largest():
    model = ModelChoice(TYPED, "K - x", "1", (("K", 1e9), ("x(0)", 1e6)))
    app = open_page("Explore", SMALL.changed(reference=model))
    assert_sound(app)
    dial = dials_of(app)["reference.K"]
    assert dial.low < dial.value == 1e9 <= dial.high


def test_typed_text_is_never_markup():
    model = ModelChoice(TYPED, "a_1_ + b__c__", "1", ())
    app = open_page("Explore", SMALL.changed(reference=model))
    assert_sound(app)
    assert "b__c__" not in text_of(app)


def test_too_coarse_a_grid_is_mended_in_one_click():
    app = open_page("Explore", SMALL.changed(scheme="transformed", steps=8))
    assert not app.metric
    press(app, "Use ")
    assert app.metric
    fewer = scenario_of(app).changed(steps=scenario_of(app).steps - 1)
    assert open_page("Explore", fewer).error


def test_too_much_work_is_refused():
    app = open_page("Explore", Scenario(steps=2**14, paths=2**16))
    assert "Lower one of them" in app.error[0].value


def test_fresh_noise_changes_the_seed_alone_and_reset_undoes_all():
    start = SMALL.changed(reference=ModelChoice.of("ou"), p=3.0)
    app = open_page("Explore", start)
    press(app, "Fresh noise")
    assert scenario_of(app) != start
    assert scenario_of(app).changed(seed=0) == start
    press(app, "Reset")
    assert scenario_of(app) == Scenario()
