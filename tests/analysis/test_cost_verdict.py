import math
import re

import numpy as np
import pytest

from aw_core import AWError
from aw_core.analysis.cost_verdict import check_finite, judge_cost
from aw_core.analysis.intervals import LINE, Interval
from aw_core.formulas.expression import evaluate
from aw_core.models.cost import read_cost

POSITIVE = Interval(0.0, math.inf)

SUBMODULAR = """
abs(x-y); abs(x-y)^1.5; abs(y-x)^3; (x-y)^2; (x-y)^4; (x-y)*(x-y); (x-y)*(x-y)*(x-y)*(x-y)
sqrt((x-y)^2); sqrt((x-y)*(x-y)); sqrt(1+(x-y)^2); sqrt(4+3*(x-y)^2)-2; (1+abs(x-y)^3)^(1/3)
abs(2x-3y); x^2-2*x*y+y^2; (x-y)^2+x*y; -x*y; max(x-y-1,0); max(1-(x-y),0); max(x-y,0)^2
(x-y)*(x>y); max(abs(x-y)-1,0); max(x-y,y-x); max(x,y); max(max(x,y)-1,0); max(x-1, y-1, 0)
max(0, x-1, y-1); max(1-min(x,y),0); exp(-0.05t)*max(x-y,0); (x-y)^2/(1+t); (t<0.5)*abs(x-y)
(t-1)*x*y; 3*abs(x-y)+sin(x)-y^3; abs(tanh(x)-y^3); max(x-exp(t)*y,0); max(x,y)-min(x,y)
"""
SUPERMODULAR = """
x*y; (x-1)*(y-2); max(x-1,0)*max(y-1,0); max(0.5x+0.5y-1,0); max(1-(x+y)/2,0); (x+y)^2; min(x,y)
max(min(x,y)-1,0); max(1-max(x,y),0); -abs(x-y); exp(-t)*x*y/2; (x-y)*(y-x); min(x-y,1); x^3*y
"""
NEITHER = """
min(abs(x-y),1); sqrt(abs(x-y)); sin(x*y); (t-0.5)*x*y; (x>y); (x-y)^3; x^2*y; abs(x*y); 1/(x-y)
min((x-y)^2,1); (1+(x-y)^2)^0.4; log(1+(x-y)^2); max(x*y,1); sqrt(x*y); x/y; abs(x-y)+x*y
"""


def listed(text):
    return re.split(r"; |\n", text.strip())


def judge(running, terminal="0", states=LINE, T=1.0):
    return judge_cost(read_cost(running), read_cost(terminal, "terminal cost"), states, states, T)


def flags(*args, **settings):
    found = judge(*args, **settings)
    return found.submodular, found.supermodular, found.regular


def in_units(text, unit):
    return re.sub(r"(?<![a-z])[xy](?![a-z])", lambda state: f"({state[0]}/{unit})", text)


@pytest.mark.parametrize("unit", [1, 1e-9, 3e11])
def test_usual_costs_are_recognised_in_any_unit(unit):
    for text in listed(SUBMODULAR):
        assert flags(in_units(text, unit)) == (True, False, True), text
    for text in listed(SUPERMODULAR):
        assert flags(in_units(text, unit)) == (False, True, True), text
    for text in listed(NEITHER):
        assert flags(in_units(text, unit))[:2] == (False, False), text


@pytest.mark.parametrize(
    ("text", "states", "expected"),
    [
        ("x^2*y", POSITIVE, (False, True, True)),
        ("sqrt(x*y)", POSITIVE, (False, True, True)),
        ("max(sqrt(x*y)-1,0)", POSITIVE, (False, True, True)),
        ("x/y", POSITIVE, (True, False, False)),
        ("x/y", Interval(1.0, math.inf), (True, False, True)),
        ("(log(x)-log(y))^2", POSITIVE, (True, False, False)),
        ("log(x/y)^2", POSITIVE, (True, False, False)),
        ("log(x*y)", POSITIVE, (True, True, False)),
        ("y/max(x-1,0)", POSITIVE, (False, False, False)),
        ("sqrt(x)^2", LINE, (False, False, False)),
        ("exp(x-y)", LINE, (True, False, False)),
        ("exp(x-y)", Interval(0.0, 1.0), (True, False, True)),
        ("(x>1)*(y>1)", LINE, (False, True, False)),
        ("x^2+sin(y)+t", LINE, (True, True, True)),
        ("x*y/t", LINE, (False, False, False)),
        ("(1e-200*x)*(2e-200*y+1e-200)", LINE, (False, True, True)),
        ("sinh(" * 18 + "x*y" + ")" * 18, LINE, (False, False, False)),
    ],
)
def test_the_verdict_follows_the_states(text, states, expected):
    assert flags(text, states=states) == expected


def test_running_and_terminal_costs_are_judged_together():
    assert flags("abs(x-y)", "max(x,y)") == (True, False, True)
    assert flags("abs(x-y)", "x*y") == (False, False, True)
    assert flags("x", "(t-0.5)*x*y") == (False, True, True)
    assert flags("(1-t)*x*y", T=2.0) == (False, False, True)


def test_the_summary_says_what_is_missing():
    assert judge("-x*y").summary == "The cost is submodular, continuous and of polynomial growth."
    assert judge("exp(x-y)").summary.endswith("not shown to be of polynomial growth.")
    assert "Nor is it shown to be continuous" in judge("(x>y)").summary


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["x", "y", "x", "y", "(x-y)", "(x+y)", "t", "0.5", "(-1)", "2"])
    forms = (
        "(A+B) (A-B) (A*B) (A/B) max((A),B) min((A),B) max((A),0) min((A),1) (A>B) (-A) "
        "(A)^1.5 (A)^(-2) sqrt(A) sqrt(1+(A)^2) exp(A) log(A) tanh(A) atan(A) sin(A) sign(A) "
        "abs(A) (A)^2 (A)^3 (A*A) (A*(A>0)) cosh(A)"
    )
    a, b = (random_formula(rng, rng.integers(depth)) for _ in range(2))
    return rng.choice(forms.split()).replace("A", a).replace("B", b)


def test_every_claim_holds_for_mixed_differences():
    rng, strict = np.random.default_rng(0), 0
    ranges = [LINE, POSITIVE, Interval(0.5, 2.0), Interval(-math.inf, 0.0), Interval(-1.0, 1.0)]
    for _ in range(700):
        text = random_formula(rng, 4)
        xs, ys = (ranges[i] for i in rng.integers(len(ranges), size=2))
        try:
            cost = read_cost(text)
        except AWError:
            continue  # A constant in it is undefined.
        found = judge_cost(cost, 0.0, xs, ys, 1.0)
        x, y = (np.sort(rng.uniform(*np.clip(side, -2.5, 2.5), 14)) for side in (xs, ys))
        values = evaluate(cost, x=x[:, None, None], y=y[:, None], t=rng.uniform(size=3))
        assert not found.regular or np.isfinite(values).all(), text
        if not (found.submodular or found.supermodular) or np.isinf(values).any():
            continue
        mixed, rounding = np.diff(np.diff(values, axis=0), axis=1), 1e-11 * (1 + abs(values).max())
        assert not found.submodular or mixed.max() <= rounding, (text, xs, ys)
        assert not found.supermodular or mixed.min() >= -rounding, (text, xs, ys)
        strict += found.submodular != found.supermodular
    assert strict > 35  # Enough of the claims are not the easy ones about separable costs.


BROWNIAN = LINE, LINE, Interval(-3.1, 3.3), Interval(-2.17, 4.4)
SHARES = POSITIVE, POSITIVE, Interval(1e-14, 190.0), Interval(31.0, 260.0)


@pytest.mark.parametrize(
    "text",
    listed(
        "1/(x-y); log(x); x/y; 1/(x-y)^2; log(abs(x-y-0.123)); 1/(x^2+y^2); tan(x); sqrt(x+4)\n"
        "sqrt(abs(x-y-0.1)-1e-4); x/(t-0.37); 1/(x*y-1.234); exp(1000x); 1/(exp(x)-exp(y))"
    ),
)
def test_a_cost_that_is_not_finite_is_refused(text):
    with pytest.raises(AWError, match=r"(?i)cost"):
        check_finite(read_cost(text), 0.0, *BROWNIAN, 1.0)


def test_a_refusal_names_the_place():
    with pytest.raises(AWError, match=r"terminal cost is not finite at y = 1\.234, .*Change"):
        check_finite(0.0, read_cost("1/(y-1.234)"), *BROWNIAN, 1.0)
    with pytest.raises(AWError, match="at x = 0,"):
        check_finite(read_cost("log(x)"), 0.0, POSITIVE, LINE, *[Interval(0.0, 1.0)] * 2, 1.0)


def test_a_cost_that_is_finite_where_paths_go_is_taken():
    for text in listed("log(x); x/y; y/x; log(x/y)^2; sqrt(x*y); x*log(x); x^t; 1/(x+y)"):
        assert check_finite(read_cost(text), read_cost(text), *SHARES, 1.0) is None
    for text in listed(
        "sqrt(abs(x-y)); 1/(1+(x-y)^2); (x>y); log(x+100); min(1/abs(x-y),5); 1/exp(-x^2)\n"
        "1/(x^2-2*x*y+y^2+0.01); 1/max(x,0.01); abs(x-y)^(1+t)"
    ):
        assert check_finite(read_cost(text), 0.0, *BROWNIAN, 1.0) is None


@pytest.mark.parametrize("text", ["x - 2y", "X - 2Y", "X_t - 2 Y_t"])
def test_states_may_be_spelled_as_in_a_paper(text):
    assert evaluate(read_cost(text), x=5, y=1) == 3


@pytest.mark.parametrize("text", ["", "x +", "max(x - K, 0)", "X_T - Y_T", None, True, math.nan])
def test_bad_text_is_refused(text):
    with pytest.raises(AWError, match="cost"):
        read_cost(text)
