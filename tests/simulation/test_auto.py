import math

import numpy as np
import pytest
from hypothesis import given, settings

from aw_core import SDE, AWError, aw_distance, simulate
from aw_core.errors import StepSizeError
from aw_core.notes import Term
from aw_core.simulation.schemes import SCHEMES
from tests.support.formulas import formulas
from tests.support.plain import SIGMAS, codes

pytestmark = pytest.mark.usefixtures("interpreted")

BROWNIAN = SDE("0", "1")


@pytest.mark.parametrize(
    ("drift", "diffusion", "scheme"),
    [
        ("sign(x)", "1", "euler"),
        ("0.1 - x", "2sqrt(x)", "linearised"),
        ("-1000x", "1", "linearised"),
        ("-x^3", "1", "semi_implicit"),
        ("x(1 - x)", "sqrt(x)", "linearised"),
        ("1/x", "1", "semi_implicit"),
        ("sign(x) - 1000x", "1", "linearised"),
        ("sign(x) - x^3", "1", "transformed"),
        ("-sign(x) - x^3", "0.01", "bridge"),
        ("sign(x - t) - x^3", "1", "linearised"),
    ],
)
def test_picks_a_scheme_and_says_why(drift, diffusion, scheme):
    found = aw_distance(BROWNIAN, SDE(drift, diffusion, 0.5), steps=64, paths=256)
    assert found.schemes[1] == scheme
    assert any(repr(scheme) in note for note in found.notes if note.code == "chosen_scheme")
    assert math.isfinite(found.distance)
    assert (found.steps != 64) == ("refined_grid" in codes(found))


@pytest.mark.parametrize(
    ("drift", "x0"), [("-x^3", 50), ("-x^3", -1e60), ("-exp(x)", 600), ("-1e9x", 1)]
)
def test_comes_in_from_far_out(drift, x0):
    with pytest.warns(UserWarning, match="refined"):
        paths = simulate(SDE(drift, "1", x0), steps=16, paths=100)
    assert np.abs(paths[:, -1]).max() < 8


def test_a_start_on_the_jump_favours_neither_side():
    ends = simulate(SDE("sign(x) - x^3", "1", 0.0), steps=512, paths=1024)[:, -1]
    assert abs(ends.mean()) < SIGMAS * ends.std() / 32


def test_an_implicit_step_stays_on_its_side_of_a_pole():
    squares = simulate(SDE("1/x", "1", 0.2), steps=256, paths=4096)[:, -1] ** 2
    assert abs(squares.mean() - 3.04) < SIGMAS * squares.std() / 64  # A Bessel process in 3-D.


@pytest.mark.parametrize("steps", [1, 4, 16, 4096])
@pytest.mark.parametrize(
    "model",
    [
        SDE("x^2", "1", 1),
        SDE("x^2", "0", 1),
        SDE("-x^2", "0.1", -2),
        SDE("exp(x)", "1"),
        SDE("x^3 + sign(x)", "1", 1),
    ],
)
def test_never_hides_an_explosion(model, steps):
    with pytest.raises(AWError, match="explodes"):
        aw_distance(BROWNIAN, model, steps=steps, paths=256)


def test_a_model_that_has_not_yet_exploded_gets_a_warning():
    found = aw_distance(SDE("0", "0", 0.5), SDE("x^2", "0", 0.5), p=1, paths=2)
    assert found.cost == pytest.approx(math.log(2) - 0.5, rel=1e-3)
    assert not found.optimal
    assert "may_explode" in codes(found, "warning")


@pytest.mark.parametrize(
    ("drift", "explodes"),
    [("x*log(x)/4", False), ("x*log(1 + x^2)/9", False), ("x*log(x)^2/4", True), ("x^1.1/4", True)],
)
def test_only_a_drift_that_fails_osgood_s_test_may_explode(drift, explodes):
    found = aw_distance(SDE(drift, "0.2*x", 2), SDE(drift, "0.3*x", 2), steps=64, paths=256)
    assert ("may_explode" in codes(found)) == explodes
    assert "may_diverge" not in codes(found)


@pytest.mark.parametrize(
    ("scheme", "model", "T", "least"),
    [
        ("transformed", SDE("sign(x)", "1"), 1.0, 145),
        ("semi_implicit", SDE("20x - x^3", "1"), 1.01, 21),
        ("monotone_euler", BROWNIAN, 7.0, 8),
    ],
)
def test_a_refusal_names_the_least_steps_that_work(scheme, model, T, least):
    with pytest.raises(StepSizeError, match=f"at least {least} steps") as caught:
        aw_distance(BROWNIAN, model, T=T, steps=least - 1, paths=256, scheme=scheme)
    assert caught.value.least_steps == least
    assert aw_distance(BROWNIAN, model, T=T, steps=least, paths=256, scheme=scheme).steps == least


@pytest.mark.parametrize("drift", ["sign(x)", "x^2", "sqrt(|x|)"])
def test_an_implicit_scheme_refuses_a_drift_that_is_not_one_sided_lipschitz(drift):
    with pytest.raises(AWError, match="one-sided Lipschitz"):
        simulate(SDE(drift, "1"), scheme="semi_implicit")


@pytest.mark.parametrize(
    ("model", "scheme"),
    [
        (SDE("sign(x)", "1"), "semi_implicit"),
        (SDE("sign(x)", "1"), "transformed"),
        (SDE("sign(x)", "1 + t"), "transformed"),
        (SDE("sign(x)", "x"), "transformed"),
        (SDE("-x^3", "1", 50), "euler"),
        (SDE("1 - x", "2*sqrt(x)", 0.3), "euler"),
    ],
)
def test_a_refusal_names_schemes_by_terms_that_the_app_can_reword(model, scheme):
    with pytest.raises(AWError) as caught:
        simulate(model, steps=16, scheme=scheme)
    parts = caught.value.message.parts
    assert {part.value for part in parts if isinstance(part, Term)} >= {"auto"}
    plain = "".join(part for part in parts if not isinstance(part, Term))
    assert not any(repr(name) in plain for name in ["auto", *SCHEMES])


def test_simulate_warns_of_a_finer_grid_and_keeps_its_shape():
    model = SDE("sign(x) - x^3", "1")
    with pytest.warns(UserWarning, match="from 16 to 512"):
        coarse = simulate(model, steps=16, paths=3)
    assert np.array_equal(coarse, simulate(model, steps=512, paths=3)[:, ::32])


@pytest.mark.parametrize("scheme", ["auto", *SCHEMES])
def test_equal_models_give_exactly_zero(scheme):
    model = SDE("1 - exp(x) - (x >= 0)", "1")
    found = aw_distance(model, model, steps=128, paths=300, scheme=scheme)
    assert (found.distance, found.interval) == (0, (0, 0))


@settings(max_examples=25)
@given(formulas(), formulas())
def test_any_model_gives_a_number_or_a_refusal(drift, diffusion):
    try:
        found = aw_distance(BROWNIAN, SDE(drift, diffusion, 0.5), steps=16, paths=16)
    except AWError:
        return
    assert np.isfinite([found.distance, *found.interval]).all()
