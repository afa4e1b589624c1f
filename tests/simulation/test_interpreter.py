"""Formulas past the bound on compiled code."""

import ctypes

import numpy as np
import pytest

from aw_core import SDE, simulate
from aw_core.formulas.expression import evaluate
from aw_core.formulas.operations import OPERATIONS
from aw_core.models.families import FAMILIES
from aw_core.models.sde import bound
from aw_core.simulation.kernel import BLOCK, DIFFUSION, DRIFT, codegen, interpreter
from tests.support.formulas import form_of

FORMS = [*map(form_of, OPERATIONS), "({})^3", "({})^-1.5", "(x + ({})^0)"]
POINTS = np.r_[np.random.default_rng(0).normal(size=BLOCK - 8), 0, 1, -1, 1e200, np.nan]


@pytest.fixture
def room(monkeypatch):
    """Start again from no compiled code, with room for so many functions."""

    def leave(functions):
        monkeypatch.setattr(codegen, "_compiled", {})
        monkeypatch.setattr(codegen, "MAX_COMPILED", functions)

    return leave


def random_formula(rng, depth):
    if not depth:
        return rng.choice(["x", "x", "t", f"({rng.uniform(0.1, 2):.2f}*x)"])
    form = rng.choice([*FORMS, *["({} + {})", "({} * {})"] * 12])
    return form.format(*(random_formula(rng, depth - 1) for _ in range(2)))


def coefficients(model, wanted=DRIFT | DIFFUSION):
    code, out = codegen.code_for(model, interpreter.euler), np.full((4, BLOCK), 7.0)
    row, points, blocks = (
        array.ctypes.data_as(ctypes.POINTER(ctypes.c_double))
        for array in (np.array([*code.constants, 0.0]), POINTS, out)
    )
    code.coefficients.ctypes(row, 0.3, len(POINTS), points, blocks, wanted)
    return out[:, : len(POINTS)]


@pytest.mark.parametrize("form", FORMS)
def test_each_operation_matches_numpy(form, room):
    room(0)
    model = SDE(form.format("(x + t)", "(0.7*x)"), "1")
    expected = evaluate(bound(model).drift, x=POINTS[:-2], t=0.3)
    np.testing.assert_allclose(coefficients(model)[0, :-2], expected, rtol=1e-13)


def test_each_operation_is_compiled_as_it_is_interpreted(room):
    """In one sum, since each formula takes a while to compile."""
    terms = []
    for op, operation in OPERATIONS.items():
        inside = operation.restriction.inside if operation.restriction else 0.5
        terms.append(form_of(op).format(f"x+{inside:g}", "t"))
    model = SDE("+".join(terms[::2]), "+".join(terms[1::2]))
    room(1)
    compiled = coefficients(model)
    assert np.isfinite(compiled).all(axis=0).sum() > 20
    room(0)
    np.testing.assert_allclose(coefficients(model), compiled, rtol=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_random_formulas_match_compiled_code(seed, room):
    rng = np.random.default_rng(seed)
    model = SDE(f"{random_formula(rng, 4)} - x", f"x*{random_formula(rng, 3)}")
    room(1)
    compiled = [coefficients(model, wanted) for wanted in (DRIFT, DIFFUSION, DRIFT | DIFFUSION)]
    assert (compiled[0][2:] == 7).all()
    assert (compiled[1][:2] == 7).all()
    room(0)
    interpreted = [coefficients(model, wanted) for wanted in (DRIFT, DIFFUSION, DRIFT | DIFFUSION)]
    np.testing.assert_allclose(interpreted, compiled, rtol=1e-12)


@pytest.mark.parametrize(
    ("diffusion", "schemes"),
    [("1.5*sqrt(x)", ["auto", "symmetrised"]), ("-cos(x)", ["euler", "milstein", "semi_implicit"])],
)
def test_paths_do_not_depend_on_the_route(diffusion, schemes, room):
    model = SDE("0.2 + sin(t)^2 - x", diffusion, 0.1)

    def paths(functions):
        room(functions)
        return [simulate(model, steps=30, paths=300, scheme=scheme) for scheme in schemes]

    compiled = paths(2)
    np.testing.assert_allclose(paths(0), compiled, 1e-9)
    assert not codegen._compiled


def test_compiled_code_is_bounded_and_kept_and_families_always_get_it(room):
    room(1)
    first = codegen.code_for(SDE("tanh(x)", "1")).stepper
    assert first is not interpreter.euler
    assert codegen.code_for(SDE("atan(x)", "1")).stepper is interpreter.euler
    assert codegen.code_for(FAMILIES["ou"].model({"kappa": 0.0})).stepper is not interpreter.euler
    assert codegen.code_for(SDE("tanh(x)", "2")).stepper is first
    assert len(codegen._compiled) == 2
