import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings

from aw_core import SDE, AWError
from aw_core.models.analysis.coefficient import analyse
from aw_core.models.analysis.intervals import LINE
from aw_core.models.expression import evaluate
from aw_core.models.families import FAMILIES
from aw_core.models.sde import bound
from aw_core.models.verdict import verdict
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
    assert obstacle in found.summary


@pytest.mark.parametrize("key", sorted(FAMILIES.keys() - {"cev", "ckls", "gompertz"}))
def test_every_family_is_covered_in_every_corner_of_its_sliders(key):
    family = FAMILIES[key]
    for corner in itertools.product(*((s.low, s.default, s.high) for s in family.sliders.values())):
        model = family.model(dict(zip(family.sliders, corner, strict=True)))
        assert verdict(model, 1.0).covered, model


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


@settings(max_examples=600)
@given(formulas(leaves=("x",)))
def test_what_is_shown_survives_sampling(text):
    try:
        tree = bound(SDE(text, "1")).drift
    except AWError:
        return
    known = analyse(tree, 1.0)
    if not known.defined(LINE):
        return
    x = np.linspace(-2.5, 2.5, 20001) + 1e-5
    values, far = evaluate(tree, x=x), evaluate(tree, x=[-1e15, 1e15])
    assert not np.isnan(values).any()
    if known.bounded(LINE):
        assert not np.any(np.abs(far) > 1e6 * (1 + np.abs(values).max()))
    if known.continuous(LINE) and known.holder(LINE, 1.0) and np.isfinite(values).all():
        # Over a jump the largest difference stays. Over a slope it shrinks with the spacing.
        worst = np.abs(np.diff(values)).argmax()
        closer = evaluate(tree, x=np.linspace(x[worst], x[worst + 1], 1001))
        rise = abs(values[worst + 1] - values[worst])
        assert np.abs(np.diff(closer)).max() <= rise / 2 + 1e-9 * (1 + abs(values[worst]))


@settings(max_examples=300)
@given(formulas(), formulas())
def test_any_model_gets_a_verdict(drift, diffusion):
    try:
        model = SDE(drift, diffusion, 0.5)
    except AWError:
        return
    assert verdict(model, 1.0).summary.endswith(".")
