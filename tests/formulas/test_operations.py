"""Every entry of the table of operations, against itself. The kernel's side of it is checked in
tests/simulation/test_interpreter.py."""

import math
import re

import numpy as np
import pytest

from aw_core import SDE
from aw_core.analysis.canonical import canonical
from aw_core.analysis.coefficient import analyse
from aw_core.analysis.cost_verdict import judge_cost
from aw_core.analysis.intervals import LINE, Interval, enclose
from aw_core.analysis.verdict import verdict
from aw_core.formulas import latex
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import Call, call, evaluate, substitute
from aw_core.formulas.operations import OPERATIONS, Operation
from aw_core.formulas.parser import parse
from aw_core.formulas.remedies import remedy
from aw_core.formulas.vocabulary import FUNCTIONS
from tests.support.formulas import form_of

X = np.linspace(-3.03, 3.1, 200)
RESTRICTED = [op for op, operation in OPERATIONS.items() if operation.restriction]
each_operation = pytest.mark.parametrize("op", OPERATIONS)


def read(text):
    return substitute(parse(text, frozenset()), {})


def sample(op):
    """The operation on arguments that have slopes other than 1, and cross each other."""
    return read(form_of(op).format("(0.8*x + 0.1)", "(0.9 - 0.3*x)"))


@each_operation
def test_it_is_read_under_each_name_and_typeset(op):
    operation = OPERATIONS[op]
    for name in (op, *operation.spellings):
        tree = parse(form_of(op).replace(op, name).format("x", "t"), frozenset())
        assert tree == Call(op, ("x", "t")[: operation.arguments])
    typeset = latex.formula(Call(op, ("p", "q")[: operation.arguments]))
    assert typeset.count("{") == typeset.count("}")
    assert not re.search(r"\{[uv]\}", typeset)
    assert re.findall(r"(?<![a-z])[pq](?![a-z])", typeset) == ["p", "q"][: operation.arguments]


@each_operation
def test_it_passes_nan_on(op):
    count = OPERATIONS[op].arguments
    for arguments in np.where(np.eye(count), math.nan, 0.5):
        assert math.isnan(call(op, *arguments.tolist()))


@each_operation
def test_its_derivative_matches_a_difference(op):
    tree = sample(op)
    with np.errstate(invalid="ignore"):
        difference = (evaluate(tree, x=X + 1e-6) - evaluate(tree, x=X - 1e-6)) / 2e-6
    inside = np.isfinite(difference)
    assert inside.sum() > 20
    exact = evaluate(derivative(tree), x=X[inside])
    np.testing.assert_allclose(exact, difference[inside], rtol=1e-6, atol=1e-8)


@each_operation
def test_the_analysis_sees_the_same_function_and_bounds_it(op):
    tree = sample(op)
    values = evaluate(tree, x=X)
    np.testing.assert_allclose(evaluate(canonical(tree), x=X), values, rtol=1e-11)
    for xs, found in zip(X.reshape(10, -1), values.reshape(10, -1), strict=True):
        low, high = enclose(canonical(tree), Interval(xs[0], xs[-1]), Interval(0.0, 1.0))
        slack = 1e-11 * (1 + np.abs(found))
        assert not np.any((found + slack < low) | (found - slack > high))


@each_operation
def test_what_is_shown_of_it_is_true(op):
    coefficient = analyse(sample(op), 1.0)
    x = np.linspace(-30, 30, 6001) + 1e-4
    values = evaluate(sample(op), x=x)
    if coefficient.defined(LINE):
        assert np.isfinite(values).all()
    if OPERATIONS[op].increasing:
        assert (np.diff(values) >= 0).all()
        assert coefficient.defined(LINE)
    if OPERATIONS[op].jumps:
        assert coefficient.continuous(LINE) is False
    assert verdict(SDE(form_of(op).format("x", "t"), "1", 0.5), 1.0).summary


@each_operation
def test_it_has_a_restriction_if_it_is_undefined_somewhere(op):
    assert op in RESTRICTED or not np.isnan(evaluate(sample(op), x=X)).any()


@pytest.mark.parametrize("op", RESTRICTED)
def test_a_guard_keeps_it_inside_its_domain_and_a_remedy_is_given(op):
    restriction = OPERATIONS[op].restriction
    text = form_of(op).format(*(("t", "x") if restriction.argument else ("x", "t")))
    x = np.r_[X, 0.0]
    assert not np.isfinite(evaluate(read(text), x=x, t=0.3)).all()
    for tree in (guarded := read(f"(x > 9)*{text}"), derivative(guarded)):
        assert not evaluate(tree, x=x, t=0.3).any()
    if restriction.allows_positive:
        assert np.isfinite(evaluate(read(text), x=np.geomspace(1e-9, 1e9), t=0.3)).all()
    assert re.search(r"needs .*x.*\. Write .*\.$", remedy(read(text)))


@pytest.fixture
def add(monkeypatch):
    """Put an entry into the table. Trees are remembered, so each needs a name of its own."""

    def add(name, operation):
        monkeypatch.setitem(OPERATIONS, name, operation)
        monkeypatch.setitem(FUNCTIONS, name, name)

    return add


def flags(cost):
    found = judge_cost(substitute(parse(cost, None, ("x", "y")), {}), 0.0, LINE, LINE, 1.0)
    return found.submodular, found.supermodular, found.regular


def test_nothing_is_shown_of_a_function_whose_entry_says_nothing(add):
    add("stairs", Operation(np.floor, "0"))
    for drift in ["stairs(x)", "tanh(stairs(x))", "stairs(t) - x", "sign(stairs(x) - x/2)"]:
        found = verdict(SDE(drift, "1"), 1.0)
        assert not found.covered
        assert found.regular.conditions[1] == ("the drift is continuous", None)
    assert flags("stairs(x - y)") == (False, False, False)


def test_an_increasing_function_is_bounded_by_its_limits(add):
    add("gd", Operation(lambda u: np.arctan(np.sinh(u)), "du/cosh(u)", increasing=True))
    add("fast", Operation(lambda u: np.exp(u) + u, "(exp(u) + 1)*du", increasing=True))
    assert verdict(SDE("gd(x) - x", "2 + gd(x)"), 1.0).regular.holds
    assert not verdict(SDE("fast(x)", "1"), 1.0).covered
    assert flags("gd(x)*y") == (False, True, True)
    assert flags("fast(x - y)") == (True, False, False)
