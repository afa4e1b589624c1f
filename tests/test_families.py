"""The app's families, from Python."""

import inspect
import pickle
import pydoc

import pytest

from aw_core import SDE, AWError, families
from aw_core.models.families import FAMILIES


def test_given_values_replace_the_defaults():
    params = {"kappa": 0.5, "eta": 1, "gamma": 1}
    expected = SDE("kappa*(eta - x)", "gamma*sqrt(x)", 0.03, params)
    assert families.cir(kappa=0.5, x0=0.03) == expected


@pytest.mark.parametrize("key", FAMILIES)
def test_each_family_of_the_app_is_a_documented_function(key):
    function, model = getattr(families, key), FAMILIES[key].model()
    assert key in families.names()
    assert key in dir(families)
    assert function() == model
    defaults = {name: p.default for name, p in inspect.signature(function).parameters.items()}
    assert defaults == {**model.params, "x0": model.x0}
    assert model.drift in pydoc.render_doc(families)
    assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: families.heston(), "no family 'heston'.*brownian, ou"),
        (lambda: families.cir(theta=1), "no parameter 'theta'.*kappa, eta, gamma, x0"),
        (lambda: families.cir(x0=-1), "x0 must be zero or more"),
        (lambda: families.cir(kappa="1"), "kappa must be a finite number"),
        (lambda: families.cir(0.5), "by name"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(AWError, match=words):
        call()


def test_probing_finds_nothing():
    assert not hasattr(families, "_repr_html_")
