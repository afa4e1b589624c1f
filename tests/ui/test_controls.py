"""What the widgets do."""

import subprocess
import sys

import pytest
from hypothesis import given

from aw_core import SDE, AWError, aw_distance
from aw_core.formulas.ambiguities import ambiguities
from aw_ui.explore.view import python_lines
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario
from aw_ui.why_adapted.view import apply_edits
from tests.support.app import ROOT, assert_sound, dials_of, gesture, open_page, scenario_of, text_of
from tests.support.formulas import scribbles


def labelled(widgets, start):
    (widget,) = (w for w in widgets if w.label.replace("\\", "").startswith(start))
    return widget


def test_a_slider_gives_the_closed_form():
    """Two drifts that differ by d, with equal noise, are d/√3 apart."""
    app = open_page("Explore", Scenario().changed(reference=ModelChoice.of("brownian"), vary="mu"))
    gesture(app, "shift", slid=1.5)
    assert float(app.metric[0].value) == pytest.approx(1.5 / 3**0.5, abs=1e-3)


def test_a_mistake_in_a_formula_is_shown_and_kept():
    app = open_page("Explore", Scenario(seed=7))
    app.selectbox("reference_family").select(TYPED).run()
    app.text_input("reference_drift").input("0,5*x").run()
    assert "drift" in app.error[0].value
    assert app.code[0].value == "0,5*x\n ^"
    assert app.text_input("reference_drift").value == "0,5*x"

    app.text_input("reference_drift").input("-λ x").run()
    assert_sound(app)
    assert dials_of(app)["reference.λ"].label == "Parameter, λ"
    assert scenario_of(app).seed == 7


def test_a_pasted_equation_fills_both_boxes_and_a_doubt_is_mended_in_one_click():
    app = open_page("Explore", Scenario().changed(reference=ModelChoice(TYPED, "0", "1", ())))
    app.text_input("reference_drift").input(r"dr = \theta(t) dt + e^{-r^2} dW, r_0 = 2").run()
    assert app.text_input("reference_diffusion").value == "e^{-x^2}"
    assert "the parameter theta times t" in text_of(app)
    labelled(app.button, "Make theta a constant").click().run()
    assert scenario_of(app).mu == SDE(r"\theta", "e^{-x^2}", 2, {"theta": 1})

    app.text_input("reference_drift").input("dr = 1 - r dt").run()
    assert "brackets" in app.error[0].value
    assert app.text_input("reference_drift").value == "dr = 1 - r dt"


def test_the_sidebar_holds_values_up_to_the_largest():
    model = ModelChoice(TYPED, "K - x", "1", (("K", 1e9), ("x(0)", 1e6)))
    app = open_page("Explore", Scenario().changed(reference=model))
    assert_sound(app)
    dial = dials_of(app)["reference.K"]
    assert dial.low < dial.value == 1e9 <= dial.high


def offered(choice):
    found = ambiguities((choice.drift, choice.diffusion), 0, frozenset(choice.names()[:-1]))
    return [choice.mended(mending) for ambiguity in found for mending in ambiguity.mendings]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (("mu*S", "sigma*S"), ("mu*x", "sigma*x")),
        (("k(theta - r)", "sqrt(r)"), ("k(theta - x)", "sqrt(x)")),
        (("a*Y_t", "x"), ("a*x", "x")),
        (("e*S", "1"), ("e*x", "1")),
        (("-kx", "1"), ("-k*x", "1")),
        (("1/kx^2", "1"), ("1/(k*x^2)", "1")),
        (("sinx", "1"), ("sin(x)", "1")),
        (("sqr(1 + x)", "1"), ("sqrt(1 + x)", "1")),
        (("-x dt + 2 dW", "1"), ("-x", "2")),
    ],
)
def test_the_first_mending_is_the_likely_one(typed, meant):
    mended = offered(ModelChoice(TYPED, *typed, ()).tidied())[0]
    assert (mended.drift, mended.diffusion) == meant


@pytest.mark.parametrize("drift", ["r*x*(1 - x/K)", "kappa(eta - x)", "mu", "a*sin(t)", "rate*x"])
def test_a_plain_formula_raises_no_doubt(drift):
    assert not offered(ModelChoice(TYPED, drift, "sigma", ()).tidied())


def test_e_becomes_a_parameter_and_a_number_again():
    choice = ModelChoice(TYPED, "e*x", "1", ()).tidied()
    (slider,) = offered(choice)
    assert (choice.model().params, slider.model().params) == ({}, {"e": 1})
    assert offered(slider) == [choice]


@given(scribbles)
def test_any_text_can_be_typed_and_mended(text):
    choice = ModelChoice(TYPED, "0", "S", ()).with_text("drift", text)
    try:
        choice.model()
    except AWError:
        return
    assert choice not in offered(choice)


def test_typed_text_is_never_markup():
    model = ModelChoice(TYPED, "a_1_ + b__c__", "1", ())
    app = open_page("Explore", Scenario().changed(reference=model))
    assert_sound(app)
    assert "b__c__" not in text_of(app)


def test_too_coarse_a_grid_is_mended_in_one_click():
    app = open_page("Explore", Scenario(scheme="transformed", steps=8))
    assert not app.metric
    labelled(app.button, "Use ").click().run()
    assert app.metric
    fewer = scenario_of(app).changed(steps=scenario_of(app).steps - 1)
    assert open_page("Explore", fewer).error


def test_too_much_work_is_refused():
    app = open_page("Explore", Scenario(steps=2**14, paths=2**16))
    assert "Lower one of them" in app.error[0].value


def test_fresh_noise_changes_the_seed_alone_and_reset_undoes_all():
    start = Scenario().changed(reference=ModelChoice.of("ou"), p=3.0)
    app = open_page("Explore", start)
    labelled(app.button, "Fresh noise").click().run()
    assert scenario_of(app) != start
    assert scenario_of(app).changed(seed=0) == start
    labelled(app.button, "Reset").click().run()
    assert scenario_of(app) == Scenario()


def test_a_model_without_a_jump_is_offered_one():
    app = open_page("Transformations", Scenario().changed(reference=ModelChoice.of("ou")))
    labelled(app.button, "Switch to").click().run()
    assert "share" in dials_of(app)


@pytest.mark.parametrize(
    "changes",
    [
        {"reference": ModelChoice(TYPED, "λ(1 − X_t) − sign(x)", "0.5", ()), "p": 3.0, "seed": 5},
        {"compare": "other", "rtol": "0.01", "T": 0.5},
    ],
)
def test_the_python_lines_print_the_number_on_the_page(changes):
    app = open_page("Explore", Scenario().changed(tab=5, **changes))
    command = [sys.executable, "-c", app.code[0].value]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    shown = app.metric[0].value
    assert round(float(printed.split()[0]), len(shown.split(".")[1])) == float(shown)


def test_the_python_lines_rebuild_the_models_exactly():
    scenario = Scenario().changed(
        reference=ModelChoice.of("cir", {"eta": 0.1}), vary="eta", shift=0.2
    )
    names = {}
    exec(python_lines(scenario, refined=False), names)
    assert (names["mu"], names["nu"]) == (scenario.mu, scenario.nu)
    assert names["estimate"] == aw_distance(scenario.mu, scenario.nu, steps=256, paths=2048)


def test_edits_to_a_table():
    edits = {
        "edited_rows": {"1": {"B": 7}},
        "deleted_rows": [0],
        "added_rows": [{"A": 0.5}, {"A": float("nan"), "B": "text"}],
    }
    assert apply_edits(((1.0, 2.0), (3.0, 4.0)), ["A", "B"], edits) == (
        (3.0, 7.0),
        (0.5, None),
        (None, None),
    )


def test_a_table_with_a_hole_is_refused_by_name():
    app = open_page("Why adapted?", Scenario(tab=2, table_y=((1.0, 2.0, None),)))
    assert "table of Y" in app.error[0].value
