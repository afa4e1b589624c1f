import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings

from aw_core import SDE, AWError
from aw_core.analysis.coefficient import analyse
from aw_core.analysis.dynamics import dynamics_of
from aw_core.analysis.intervals import LINE
from aw_core.analysis.verdict import is_covered, verdict
from aw_core.formulas.expression import Call, call, evaluate, substitute
from aw_core.models.families import FAMILIES
from aw_core.models.sde import bound
from tests.support.formulas import formulas


def classes(drift, diffusion, x0=0.5):
    found = verdict(SDE(drift, diffusion, x0), 1.0).classes
    return "".join(letter for letter, entry in zip("RJZ", found, strict=True) if entry.holds)


@pytest.mark.parametrize(
    ("drift", "diffusion", "expected"),
    [
        ("0", "-1", "RJZ"),
        ("sin(x)", "2 + cos(x)", "RJZ"),
        ("x - x^3", "1", "J"),
        ("x² − x³", "√(1 + x²)", "J"),
        ("-x|x|", "1", "J"),
        ("-sinh(x)", "1", "J"),
        ("-x exp(x^2)", "1", "J"),
        ("x(1 - x)", "0.3x", "J"),
        ("sign(x^2 - 2) - x^3", "1", "J"),
        ("(exp(x) > 2) - x", "1", "J"),
        ("x(x > 0)", "|x|", "RJ"),
        ("x tanh(x)", "1 + exp(-x^2)", "RJ"),
        ("|sin(x)| - x", "1", "RJ"),
        ("x/(1 + x^2)", "1/(1 + x^2)", "RJ"),
        ("exp(x)/(1 + exp(x)) - x", "1", "RJ"),
        ("0.5 - x", "sqrt(x(1 - x))", "R"),
        ("1 - x", "sqrt(max(x, 0))", "R"),
        ("1 - x", "sqrt(|x|)", "R"),
        ("0", "x^0.75", "R"),
        ("sqrt(|x|)", "1", "R"),
        ("-x", "sqrt(t)", "R"),
        ("t*x*(x > 0)", "1", ""),
        ("sin(t) + x*(x > 0)", "exp(-t)", "R"),
        ("sign(x - t)", "1", "Z"),
        ("(t > 0.5)", "1", "Z"),
        ("sign(sin(x))", "2 + cos(x)", "Z"),
        ("sign(x)", "1 + sqrt(|x|)(|x| <= 4) + 2(|x| > 4)", "Z"),
    ],
)
def test_classes_of_typed_models(drift, diffusion, expected):
    assert classes(drift, diffusion) == expected


@pytest.mark.parametrize(
    ("drift", "diffusion", "obstacle"),
    [
        ("x^2", "1", "one-sided Lipschitz between its jumps” fails"),
        ("1e-12 x^3 - x", "1", "linear growth” fails"),
        ("x^3(x > 1e9) - x", "1", "one-sided Lipschitz between its jumps” fails"),
        ("sign(x)", "x", "not zero at any jump of the drift” fails"),
        ("sign(x)^2", "x", "not zero at any jump of the drift” fails"),
        ("sign(x^2 - 2)", "x^2/(1 + x^2) - 2/3", "not zero at any jump of the drift” fails"),
        ("-x", "1 + (x > 0)", "the diffusion is continuous” fails"),
        ("-x", "1 + (3 < x < 3.000001)", "the diffusion is continuous” fails"),
        ("0", "|x|^0.25", "uniqueness holds” could not be established"),
        ("sqrt(|x|)", "0", "uniqueness holds” could not be established"),
        ("0", "x^1.5", "linear growth” fails"),
        ("-1", "sqrt(x)", "defined and finite wherever the process can go” fails"),
        ("1/(x - 1000)", "1", "defined and finite wherever the process can go” fails"),
        ("1/(x^2 - 2x + 0.99999999)", "1", "defined and finite"),
        ("0", "|x/1e9 - 0.3|^0.25", "uniqueness holds” could not be established"),
        ("1/(x/1e9 - 0.3)^2", "1", "defined and finite wherever the process can go” fails"),
        ("1/(t - 0.5)", "1", "defined and finite"),
        ("tan(x)", "1", "defined and finite"),
        ("sign(sin(x)) - x", "1", "finitely many jumps” could not be established"),
        ("sign(x - t) - x", "1", "depends on t” fails"),
        ("sin(t) - x^3", "1", "depends on t” fails"),
        ("-exp(exp(x))", "1", "at most exponentially” could not be established"),
        ("sign(x)", "2 + sin(x^2)", "Hölder in x” could not be established"),
    ],
)
def test_never_overclaims_and_names_the_obstacle(drift, diffusion, obstacle):
    found = verdict(SDE(drift, diffusion, 0.5), 1.0)
    assert not found.covered
    assert any(obstacle in entry.obstacle for entry in found.classes)


@pytest.mark.parametrize(
    ("drift", "diffusion", "nearest", "unmet"),
    [
        ("20*x*(0.2 - x)", "8*x^1.5", "Jumps and growth", "the diffusion is Lipschitz” fails"),
        ("0", "|x|^0.25", "Regular", "pathwise uniqueness holds” could not be established"),
        ("sin(t) - x^3", "1", "Regular", "the drift has linear growth” fails"),
        ("(t > 0.5)*x", "x^1.5", "Regular between switching times", "linear growth” fails"),
    ],
)
def test_the_summary_names_only_the_nearest_class(drift, diffusion, nearest, unmet):
    summary = verdict(SDE(drift, diffusion, 0.05), 1.0).summary
    assert summary.startswith(f"is not shown to be in any class. The nearest is {nearest} (")
    assert summary.endswith(f"{unmet}.")
    assert summary.count("Assumption") == 1


@pytest.mark.parametrize("key", FAMILIES)
def test_a_family_is_covered_in_every_corner_unless_its_noise_outgrows_x(key):
    family = FAMILIES[key]
    for corner in itertools.product(*((s.low, s.default, s.high) for s in family.sliders.values())):
        model = family.model(dict(zip(family.sliders, corner, strict=True)))
        power = {"cev": "beta", "ckls": "gamma"}.get(key)
        outgrows = power and model.params[power] > 1 and model.params["sigma"] > 0
        assert verdict(model, 1.0).covered == (not outgrows), model


SWITCHING, LOG = "Regular between switching times", "Regular in log x"


@pytest.mark.parametrize(
    ("drift", "diffusion", "expected"),
    [
        ("(t > 0.5) - x", "1", SWITCHING),
        ("0", "1 + (t > 0.5)", SWITCHING),
        ("0.05x", "(0.2(t < 0.3) + 0.4(t >= 0.3))*x", SWITCHING),
        ("0.04 + 0.02(0.2 < t < 0.4) - x", "(1 + (t > 0.7))*sqrt(x)", SWITCHING),
        ("sign(sin(20t))*x", "|x|", SWITCHING),
        ("(t > 0.5)*(x*(x > 0))", "1", SWITCHING),
        ("0.3x log(1e9/x)", "0.1x", LOG),
        ("x log(3000/x) - (t > 0.5)*x", "0.1x", LOG),
        ("0.05x", "x^0.25", "Regular"),
        ("-x", "max(x, 0)^0.25", "Regular"),
        ("0", "(x(1 - x))^0.3", "Regular"),
        ("1 - x", "x^0.25", None),
        ("sqrt(x)", "x^0.25", None),
        ("(t > 0.5)", "x^0.25", None),
        ("(t > 0.5) - x^3", "1", None),
        ("(t > 0.7)*sign(x) - x", "1", None),
        ("sign(x)", "1 + (t > 0.5)", None),
        ("0", "1 + (x > t)", None),
        ("-(t > 0.7)", "sqrt(x)", None),
        ("(t > 0.7)*sqrt(|x|)", "(t < 0.7)", None),
        ("sign(sin(1/(t - 0.3))) - x", "1", None),
        ("x log(x)^2", "x", None),
        ("x log(1/x)", "x^1.5", None),
        ("x log(1/x)", "sqrt(x)", None),
        ("x log(1/x) + x*(x > 2)", "x", None),
        ("x(1 + (t > 0.5) - x)", "x", None),
    ],
)
def test_switching_times_logarithms_and_absorbing_edges(drift, diffusion, expected):
    found = verdict(model := SDE(drift, diffusion, 0.5), 1.0)
    names = [entry.name for entry in found.classes + found.extensions if entry.holds]
    assert next(iter(names), None) == expected
    assert found.covered == is_covered(dynamics_of(model, 1.0)) == bool(expected)


# Each term is labelled from its mathematics: whether Assumption 3.7 allows it on the whole line.
DRIFTS = {"1": True, "-x": True, "sin(x)": True, "|x - 1|": True, "max(x, 0)": True}
DRIFTS |= {"sign(x - 1)*x": False, "x^2": False, "-x^3": False, "x*(x > t + 1)": False}
NOISES = {"1": True, "x": True, "sqrt(|x|)": True, "2 + cos(x)": True}
NOISES |= {"1 + (x > 2)": False, "1 + x^2": False, "|x|^0.25": False}


def test_a_switching_model_is_covered_just_if_each_of_its_regimes_is_regular():
    rng = np.random.default_rng(0)
    outcomes = []
    a, b = np.sort(rng.uniform(0.01, 0.99, 2))
    windows = f"(t < {a})", f"({a} <= t < {b})", f"(t >= {b})"
    for _ in range(60):
        formulas_, regular = [], True
        for terms in (DRIFTS, NOISES):
            odds = np.where(list(terms.values()), 6.0, 1.0)
            chosen = rng.choice(list(terms), 3, p=odds / odds.sum())
            formulas_.append(" + ".join(map("{}*({})".format, windows, chosen)))
            regular &= all(terms[term] for term in chosen)
        found = verdict(SDE(*formulas_, 0.5), 1.0)
        # On a half-line that paths cannot leave, a term may be tamer than its label says.
        if found.states == LINE:
            assert found.covered == regular, formulas_
            outcomes.append(regular)
    assert 12 < sum(outcomes) < len(outcomes) - 12


IN_ANY_UNIT = [
    *(family.model() for family in FAMILIES.values()),
    *(
        SDE(drift, diffusion, 0.5)
        for drift, diffusion in [
            ("(exp(x) > 2) - x", "1"),
            ("sign(exp(x) - 2 - x)", "1"),
            ("sign(exp(x) - 1 - x - x^2)", "1"),
            ("sign(x exp(-x^2))", "1 + exp(-x^2)"),
            ("sign(tanh(x) - x/2)", "1"),
            ("sign(x^3 - 6x^2 + 11x - 6)", "2 + cos(x)"),
            ("sign((x + 1)^2 - x^2)", "1"),
            ("(x^2 - 2)*(x^2 > 2)/(1 + x^2)", "1"),
            ("sign(x)^2", "x"),
            ("1e-9sign(x)^2", "x"),
            ("sign(x^2 - 2)", "x^2/(1 + x^2) - 2/3"),
            ("exp(x)/(1 + exp(x)) - x", "1"),
            ("exp(x/3)^2*exp(x/3)/(1 + exp(x)) - x", "1"),
            ("x*exp(1e-5x)^2", "1"),
            ("-sinh(x)", "1"),
            ("x(0.7 - x)", "x(0.7 - x)"),
            ("0.3 - x", "sqrt(x - 0.3)"),
            ("log(3/x)*x", "x*log(3/x)"),
            ("1/(x - 3)", "1"),
            ("1/(x - 0.3)^2", "1"),
            ("0", "|x - 0.3|^0.25"),
            ("0.3 - x", "(x - 0.3)^0.25"),
            ("-atanh(x)", "1"),
            ("(exp(x) > 40)", "(exp(x) > 40) - 1"),
            ("(t > 0.3) - x", "(1 + (t > 0.6))*sqrt(x)"),
            ("sign(x - t)", "1 + t"),
        ]
    ),
]


def rescaled(model, length, time):
    """The equation of length·X(t/time)."""
    units = {"x": call("/", "x", length), "t": call("/", "t", time)}
    drift, diffusion = (substitute(tree, units) for tree in bound(model))
    trees = call("*", length / time, drift), call("*", length / time**0.5, diffusion)
    return SDE(*map(spelled, trees), length * model.x0)


def spelled(tree):
    if not isinstance(tree, Call):
        return f"({tree})"
    args = list(map(spelled, tree.args))
    if tree.op.isalpha():
        return f"({tree.op.replace('neg', '-')}({', '.join(args)}))"
    return f"({tree.op.join(args)})"


@pytest.mark.parametrize("model", IN_ANY_UNIT, ids=lambda model: model.drift)
def test_units_change_nothing(model):
    def facts(length, time):
        other = rescaled(model, length, time)
        found = verdict(other, time)
        jumps = np.reshape(found.jumps, (-1, 3)) / length * [1, time, time]
        roots = [sorted(analyse(tree, time).roots) for tree in bound(other)]
        places = np.concatenate([*roots, found.states]) / length
        return (found.classes, found.extensions), [*jumps.ravel(), *places]

    answers, numbers = facts(1.0, 1.0)
    drawn = 10 ** np.random.default_rng(1).uniform([-6, -4], [9, 4], (2, 2))
    for length, time in [(1e-6, 1.0), (1e9, 1.0), (1.0, 365.0), *drawn.tolist()]:
        assert facts(length, time) == (answers, pytest.approx(numbers, rel=1e-9, abs=1e-13)), length


@pytest.mark.parametrize(
    ("drift", "jumps"),
    [
        ("sign(x^2 - 1)", [(-1, 1, -1), (1, -1, 1)]),
        ("k*(x >= k) + x", [(3, 3, 6)]),
        ("(k - 3)*sign(x)", []),
        ("x*sign(x) + max(x, 1)", []),
        ("sign(x) - 2(x > 0)", []),
        ("sign(x^2)", []),
        ("(|x - 1| < 2)", [(-1, 0, 1), (3, 1, 0)]),
        ("sign(x^3 - 6x^2 + 11x - 6)", [(1, -1, 1), (2, 1, -1), (3, -1, 1)]),
        ("(exp(x) > 2)", [(math.log(2), 0, 1)]),
        ("sign(x - t)", [(0.5, -1, 1)]),
    ],
)
def test_finds_jumps_with_their_limits(drift, jumps):
    found = verdict(SDE(drift, "1", params={"k": 3}), 1.0).jumps
    assert np.array(found) == pytest.approx(np.array(jumps))


@settings(max_examples=300)
@given(formulas(leaves=("x",)))
def test_what_is_shown_survives_sampling(text):
    try:
        tree = bound(SDE(text, "1")).drift
    except AWError:
        return
    drift = analyse(tree, 1.0)
    if not drift.defined(LINE):
        return
    x = np.linspace(-2.5, 2.5, 20001) + 1e-5
    values, far = evaluate(tree, x=x), evaluate(tree, x=[-1e20, 1e20])
    assert not np.isnan(values).any()
    if drift.bounded(LINE):
        nearer = np.r_[values, evaluate(tree, x=[-1e5, 1e5])]
        assert not np.any(np.abs(far) > 1e6 * (1 + np.abs(nearer).max()))
    if drift.continuous(LINE) and drift.holder(LINE, 1.0) and np.isfinite(values).all():
        # Over a jump the largest difference stays. Over a slope it shrinks with the spacing.
        worst = np.abs(np.diff(values)).argmax()
        closer = evaluate(tree, x=np.linspace(x[worst], x[worst + 1], 1001))
        rise = abs(values[worst + 1] - values[worst])
        assert np.abs(np.diff(closer)).max() <= rise / 2 + 1e-9 * (1 + abs(values[worst]))


@settings(max_examples=100)
@given(formulas(), formulas())
def test_any_model_gets_a_verdict(drift, diffusion):
    try:
        model = SDE(drift, diffusion, 0.5)
    except AWError:
        return
    assert verdict(model, 1.0).summary.endswith(".")
    assert is_covered(dynamics_of(model, 1.0)) == verdict(model, 1.0).covered
