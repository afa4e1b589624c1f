import math
import pickle

import numpy as np
import pytest
from hypothesis import given

from aw_core import SDE, AWError, aw_distance
from aw_core.analysis.coefficient import analyse
from aw_core.analysis.intervals import LINE
from aw_core.errors import FormulaError
from aw_core.formulas import latex
from aw_core.formulas.ambiguities import ambiguities
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import evaluate
from aw_core.formulas.parser import parameter_names, parse
from aw_core.formulas.remedies import remedy
from aw_core.models.sde import bound, written
from tests.support.formulas import SCRIBBLES, formulas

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
        ("x(t - 1) + X(t + 1) + X*(t - 1) + X(t - X)", X * (4 * T - 1 - X)),
        (r"I_{t - 0.1 > 0} + \mathbb I_{t - \frac{1}{2} < 0}", 2),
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
        ("e^(-x) + e", math.exp(-X) + math.e),
        ("cbrt(-x) + H(x) + 2H(-x)", 1 - X ** (1 / 3)),
        ("sqrt(Xt) + 𝑥 + 𝜎𝑋_𝑡", math.sqrt(X) + 1.5 * X),
        ("sin^2(x) + cos²(x) + tan^-1(x)", 1 + math.atan(X)),
        ("np.exp(-x)*math.pi + np.maximum(x, 1) + np.e", math.exp(-X) * math.pi + 1 + math.e),
        ("np.where(x < 0, np.sqrt(-x), pow(x, 2)) + log10(100)", X**2 + 2),
        ("np.heaviside(x - 0.7, 0.5) + np.clip(x, 0, 0.25)", 0.75),
        (r"\kappa\left(\beta - X_t^{2}\right)", 4 * (5 - X**2)),
        (r"\frac{\sigma^2}{2}x + \frac12 + \tfrac1x", X / 8 + 0.5 + 1 / X),
        (r"\sqrt{x} + \sqrt[3]{-8} + \sqrt x \cdot 2", 3 * math.sqrt(X) - 2),
        (r"2\left|-x\right| + \lvert t \rvert", 2 * X + T),
        (r"1_{x>0} + 2\mathbb{1}_{\{X_t \leq 0\}} + 4\,𝟙_{0 \le t \lt 1}", 5),
        (r"\sin 2\pi t \cos^2 x", math.sin(2 * math.pi * T) * math.cos(X) ** 2),
        (r"x\ln\frac{k}{x} - \operatorname{sign}(x)", X * math.log(K / X) - 1),
        (r"$kX_{t}\,\mathrm{e}^{-t}$", K * X * math.exp(-T)),
        ("(x - 1)^+ + (1 - x)^{+} + x^+2", 0.3 + X**2),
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
        (r"\int x", 0, "not supported"),
        ("np.floor(x)", 0, "not supported"),
        ("1_{x}", 0, "condition"),
        ("1_{[0, 1]}(x)", 5, "condition"),
        ("b(t, x)", 3, "not a known function"),
        ("log^-1(x)", 3, "1/log"),
        ("dX = dt", 3, "SDE.parse"),
        ("cbrt(" * 19 + "x" + ")" * 19, 55, "nested"),
        ("hypot(sin(x) + 1, 2)", 16, "not a known function"),
        ("math.log(x, 10)", 10, r"one argument, not 2\. For the base 10, write log10\(x\)\. \("),
        ("np.log(1 + x, 2)", 12, r"write log2\(1 \+ x\)"),
        ("ln(x, k)", 4, r"write log\(x\)/log\(k\)"),
        ("log_3(x)", 0, r"write log\(x\)/log\(3\)"),
        ("log(x, base=10)", 11, "without their names"),
        ("sin(x, t)", 5, r"one argument, not 2\. Write it as in sin\(x\)\. \("),
        ("max(x)", 0, "two arguments, not 1"),
        ("np.clip(x, 0)", 0, r"three arguments, not 2\. Write it as in clip\(x, 0, 1\)"),
        ("heaviside(x, 1, 2)", 14, "at most two arguments, not 3"),
        ("exp()", 4, "nothing in its brackets"),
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


@pytest.mark.parametrize(
    "value",
    [
        *("X_{t-1}", "X_{t + 1}", r"X_{t-\tau}", r"X_{t-\frac{1}{2}}", "X_(t-1)", "x_{n-1}"),
        *("Xₜ₋₁", "X(t-1)", r"X\left(t - \tau\right)", "x[t-1]", "X[t+1]"),
    ],
)
def test_the_state_at_another_time_is_refused_by_name(value):
    other = value.replace("X", "S").replace("x", "S")
    for read, typed in [
        (lambda: SDE(f"1 - 2{value}", "1"), value),
        (lambda: parameter_names(f"k*{value}"), value),
        (lambda: SDE.parse(f"dS_t = -{other} dt + dW_t"), other),
        (lambda: SDE.parse(f"dS = dt + sqrt({other}) dW"), other),
    ]:
        with pytest.raises(FormulaError) as caught:
            read()
        assert f"{typed} is a value at another time" in caught.value.reason
        assert caught.value.text[caught.value.position :].startswith(typed)


def test_a_recursion_and_a_delay_in_small_letters_are_refused():
    for equation in ["X_{t+1} = 0.9 X_t + W_t", "dx = -x(t - 1) dt + dW"]:
        with pytest.raises(FormulaError, match="another time"):
            SDE.parse(equation)
    with pytest.raises(FormulaError, match="another time"):
        SDE("x(t)*(1 - x(t - 1))", "1")


def test_a_product_that_looks_like_a_delay_is_pointed_out():
    (found,) = ambiguities(("-x(t - 1)", "1"), 0, frozenset())
    assert "read as a product" in found.sentence
    assert found.mendings[0].formulas == ("-x*(t - 1)", "1")


def test_free_names_become_parameters_but_unsupported_functions_do_not():
    assert parameter_names("κ(eta - x)", "kappa*σx + t") == ("κ", "eta", "σ")
    with pytest.raises(AWError, match="not supported"):
        parameter_names("floor(x)")


def test_subscripts_and_accents_are_part_of_a_name():
    found = parameter_names(r"\kappa_{1} + σ_{\text{max}} + a_{2} \bar{x} + \varepsilon_0 + H")
    assert found == ("kappa_1", "σ_max", "a_2", "x_bar", "epsilon_0", "H")


@pytest.mark.parametrize("name", ["e", "H", "cbrt", "Xt", "np", "𝑥", "pow", "aX_t", "a_", "I_"])
def test_a_declared_name_keeps_its_meaning(name):
    model = SDE(f"{name}(x) + {name}{{2}} + σ{name}^2", "1", params={name: 3, "σ": 1})
    assert evaluate(bound(model).drift, x=X) == pytest.approx(3 * X + 15)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(x > 0)*sqrt(x)", [0, 0, 2]),
        ("-log(x)*2*(x > 0)/2", [0, 0, -math.log(4)]),
        ("(x > 0)/x + (1 - (x >= 0))*(-x)^k", [1, 0, 0.25]),
        ("(log(x) > 0)*(x > 0)*sqrt(log(x))", [0, 0, math.sqrt(math.log(4))]),
        ("(0 < x < 5)*(1 + x^1.5)", [0, 0, 9]),
        ("(x > -2)*sqrt(x)", [math.nan, 0, 2]),
    ],
)
def test_an_indicator_guards_its_factor(text, expected):
    drift = bound(SDE(text, "1", params={"k": 0.3})).drift
    np.testing.assert_allclose(evaluate(drift, x=[-1.0, 0.0, 4.0]), expected)


def test_the_kernel_and_the_analysis_see_the_guard():
    guarded, plain = (SDE("-1", s, 0.5) for s in ("1 + (x > 0)*sqrt(x)", "1 + sqrt(max(x, 0))"))
    assert aw_distance(guarded, plain, scheme="euler", steps=32, paths=64).distance < 1e-12
    diffusion = analyse(bound(guarded).diffusion, 1.0)
    assert diffusion.defined(LINE)
    assert diffusion.continuous(LINE)


@pytest.mark.parametrize(
    ("text", "advice"),
    [("-x^(1/3)", "cbrt(x)"), ("x^0.7", "sign(x)*abs(x)^0.7"), ("sqrt(x)/x", "sqrt(max(x, 0))")],
)
def test_the_remedy_is_defined_where_the_formula_is_not(text, advice):
    assert advice in remedy(bound(SDE(text, "1")).drift)
    assert np.isfinite(evaluate(parse(advice, None), x=-1.0))


def test_any_text_is_read_or_refused():
    for text in SCRIBBLES:
        try:
            model = SDE(text, "1", params=dict.fromkeys(parameter_names(text), 1.5))
        except AWError:
            continue
        typeset = latex.equation(*written(model), 0.0)
        assert typeset.count("{") == typeset.count("}"), text
        assert "$" not in typeset, text
        assert evaluate(bound(model).drift, x=[0.5, 2.0], t=0.1).shape == (2,)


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
        ("(x > 0)*sqrt(x)", r"\sqrt{X_t}"),
        ("2*3", r"2\cdot 3"),
        ("(x >= 1e-7)", r"\mathbf{1}_{\{X_t \ge 1\cdot 10^{-7}\}}"),
    ],
)
def test_typesetting_keeps_the_meaning(text, expected):
    assert expected in latex.equation(*written(SDE(text, "1", params=PARAMS)), 0.0)


@pytest.mark.parametrize("text", ["x[t]", "0.9*X[-1]"])
def test_the_state_is_no_array(text):
    with pytest.raises(AWError, match="picks from an array"):
        SDE(text, "1")
