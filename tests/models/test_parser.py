import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings

from aw_core import SDE, AWError
from aw_core.errors import FormulaError
from aw_core.models import latex
from aw_core.models.calculus import derivative
from aw_core.models.expression import evaluate
from aw_core.models.parser import parameter_names, parse
from aw_core.models.sde import bound, written
from aw_core.models.vocabulary import FUNCTIONS
from tests.support.formulas import formulas, scribbles

X, T, K = 0.7, 0.2, 3.0
PARAMS = {"k": K, "lambda": 2.0, "beta": 5.0, "σ": 0.5, "kappa": 4.0, "Δt": 7.0, "E": 9.0}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2 + x**3", X**2 + X**3),
        ("2x", 2 * X),
        ("2x^2", 2 * X**2),
        ("-x^2", -(X**2)),
        ("2^-x", 2**-X),
        ("2^3^2", 512),
        ("1/2x", X / 2),
        ("k(1 - x)", K * (1 - X)),
        ("x(1 - x)(2 + t)", X * (1 - X) * (2 + T)),
        ("2|x - 1|", 0.6),
        ("||x| - 1|", 0.3),
        ("|x||t|", X * T),
        ("|x| - |t|", X - T),
        ("X + X_t + X_{t} + X(t)", 4 * X),
        ("1e-3 + .5 + 2E2 + 1e−1", 200.601),
        ("lambda*x + beta + E", 2 * X + 14),
        ("σx + κ + sigma", 0.5 * X + 4.5),
        ("Δt", 7.0),
        ("sin(2πt)", math.sin(2 * math.pi * T)),
        ("−k·x²\u00a0×\u202f2", -2 * K * X**2),
        ("x⁻¹ + ½√x", 1 / X + math.sqrt(X) / 2),
        ("(x ≥ 0.7) + 2(x > 0.7) + 4(x <= 1) + 8(x < 0)", 5),
        ("(0 < x < 1) + (0 < x < 0.5)", 1),
        ("ln(x) - log(x) + sign(-x) + sign(0)", -1),
        ("max(x, t, 0.1) + min(x,0)", X),
        ("[x + 1]^{2}", (X + 1) ** 2),
        ("sec(x) + arctan(x)", 1 / math.cos(X) + math.atan(X)),
    ],
)
def test_reads_formulas_as_people_write_them(text, expected):
    drift = bound(SDE(text, "1", params=PARAMS)).drift
    assert evaluate(drift, x=X, t=T) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "position", "advice"),
    [
        ("x + y", 4, "unknown"),
        ("kx", 0, "k\\*x"),
        ("sqr(x)", 0, "sqrt"),
        ("e^x", 0, "exp"),
        ("0,5*x", 1, "point"),
        ("sqrt(0,5)", 6, "point"),
        ("max(x, 0,5)", 8, "point"),
        ("x + 1e999", 4, "overflows"),
        ("x*10^400", 2, "overflows"),
        ("x + 9^9^9^9", 6, "overflows"),
        ("x + sqrt(-1)", 4, "undefined"),
        ("x/0", 0, "zero"),
        ("", 0, "empty"),
        ("x +", 3, "too early"),
        ("(x", 0, "never closed"),
        ("x)", 1, "no partner"),
        ("2 3", 2, "operator"),
        ("sin x", 4, "brackets"),
        ("x == 1", 2, "Compare"),
        ("|2|x| - 1|", 4, "abs"),
        ("__import__('os')", 0, "no meaning"),
        ("x" + "+x" * 300, 500, "500 characters"),
        ("(" * 21 + "x" + ")" * 21, 20, "nested"),
        ("-" * 400 + "x", 61, "nested"),
    ],
)
def test_refusals_point_at_the_place(text, position, advice):
    with pytest.raises(FormulaError, match=advice) as caught:
        SDE(text, "1", params={"k": 1})
    assert caught.value.position == position
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_free_names_become_parameters_but_unsupported_functions_do_not():
    assert parameter_names("κ(eta - x)", "kappa*σx + t") == ("κ", "eta", "σ")
    with pytest.raises(AWError, match="not supported"):
        parameter_names("floor(x)")


@settings(max_examples=1500)
@given(scribbles)
def test_any_text_is_read_or_refused(text):
    try:
        model = SDE(text, "1", params=dict.fromkeys(parameter_names(text), 1.5))
    except AWError:
        return
    typeset = latex.equation(*written(model), 0.0)
    assert typeset.count("{") == typeset.count("}")
    assert "$" not in typeset
    assert evaluate(bound(model).drift, x=[0.5, 2.0], t=0.1).shape == (2,)


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS.values()) - {"min", "max"}))
def test_derivative_of_each_function_matches_a_difference(name):
    tree = parse(f"{name}(x^2 + {1.2 if name == 'acosh' else 0.1})", frozenset())
    difference = (evaluate(tree, x=X + 1e-6) - evaluate(tree, x=X - 1e-6)) / 2e-6
    assert evaluate(derivative(tree), x=X) == pytest.approx(difference, rel=1e-7)


@given(formulas())
def test_derivative_of_any_formula_matches_a_difference(text):
    try:
        tree = parse(text, frozenset())
    except AWError:
        return
    around = evaluate(tree, x=0.731 + np.array([-1e-6, 1e-6]), t=T)
    exact = evaluate(derivative(tree), x=0.731, t=T)
    if np.all(np.abs([*around, exact]) < 1e3):
        assert exact == pytest.approx((around[1] - around[0]) / 2e-6, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("kappa*(1 - x)", r"\kappa \,\left(1 - X_t\right)"),
        ("1 - (x - 1)", r"\left(1 - \left(X_t - 1\right)\right)"),
        ("(-x)^2", r"\left(-X_t\right)^{2}"),
        ("2*3", r"2\cdot 3"),
        ("(x >= 1e-7)", r"\mathbf{1}_{\{X_t \ge 1\cdot 10^{-7}\}}"),
    ],
)
def test_typesetting_keeps_the_meaning(text, expected):
    assert expected in latex.equation(*written(SDE(text, "1", params=PARAMS)), 0.0)
