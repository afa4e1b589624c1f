"""Typed formulas, and the mendings that are offered for them."""

import pytest
from hypothesis import given

from aw_core import AWError
from aw_core.formulas.ambiguities import ambiguities
from aw_ui.settings.model_choice import TYPED, ModelChoice
from tests.support.formulas import scribbles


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
def test_a_plain_formula_is_not_ambiguous(drift):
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
