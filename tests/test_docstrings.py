"""Each public function describes its arguments, and has an example that works."""

import doctest
import inspect
import re

import pytest

import aw_core
from aw_core import SDE, Fit, Transformation, discrete, families

EXPORTED = [
    getattr(module, name) for module in (aw_core, discrete, families) for name in module.__all__
]
FUNCTIONS = [
    *filter(inspect.isfunction, EXPORTED),
    SDE.parse,
    SDE.with_params,
    Fit.radius,
    Transformation.of,
    discrete.Process.from_paths,
    discrete.Process.from_markov,
]


def name(documented):
    return documented.__name__


@pytest.mark.parametrize("function", FUNCTIONS, ids=name)
def test_the_arguments_and_the_result_are_described(function):
    text = inspect.getdoc(function)
    described = re.findall(r"\w+", " ".join(re.findall(r"^(\S.*) : ", text, re.MULTILINE)))
    assert described == [one for one in inspect.signature(function).parameters if one != "self"]
    assert "\nReturns\n-------\n" in text


@pytest.mark.parametrize("documented", [*FUNCTIONS, SDE, families], ids=name)
def test_the_example_works(documented):
    example = doctest.DocTestParser().get_doctest(documented.__doc__, {}, name(documented), None, 0)
    failed, tried = doctest.DocTestRunner(verbose=False).run(example)
    assert tried
    assert not failed
