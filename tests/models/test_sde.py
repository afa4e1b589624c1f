import itertools
import math
import pickle
from pathlib import Path

import pytest

from aw_core import SDE, AWError
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import START, bound, shifted
from aw_core.notes import Term
from tests.support.formulas import SCRIBBLES

PICKLES = Path(__file__).parent / "pickles"
MU = SDE("kappa*(eta - x)", "1", 1.0, {"kappa": 1.0, "eta": 0.1})


def test_is_an_immutable_hashable_picklable_value():
    twin = SDE("kappa*(eta - x)", "1", 1, {"eta": 0.1, "kappa": 1})
    assert {MU: "found"}[twin] == "found"
    assert pickle.loads(pickle.dumps(MU)) == MU
    assert eval(repr(MU)) == MU
    with pytest.raises(AttributeError):
        MU.x0 = 2.0
    with pytest.raises(TypeError):
        MU.params["kappa"] = 2.0


@pytest.mark.parametrize("protocol", [2, 5])
def test_a_pickle_of_an_earlier_release_loads(protocol):
    """The releases 85221fd and 7c96ee8 both write exactly these bytes."""
    model = pickle.loads((PICKLES / f"sde_protocol_{protocol}.pickle").read_bytes())
    expected = SDE("κ*(eta - x)", "0.5*sqrt(x)", 0.03, {"κ": 2.0, "eta": 0.04})
    assert {expected: "found"}[model] == "found"
    assert evaluate(bound(model.with_params(kappa=3)).drift, x=1.0) == pytest.approx(-2.88)


@pytest.mark.parametrize(
    ("make", "key"),
    [
        (lambda: SDE("-z", "1"), "give_in_params"),
        (lambda: SDE.parse("dX = z dW"), "give_in_params"),
        (lambda: SDE("0", "1").with_params(k=1), "declare_in_params"),
        (lambda: SDE.parse("dX = dW, X_0 = x"), "pass_x0"),
    ],
)
def test_a_phrase_about_arguments_is_a_term(make, key):
    with pytest.raises(AWError) as caught:
        make()
    assert [part.key for part in caught.value.message.parts if isinstance(part, Term)] == [key]


def test_keeps_its_own_copy_of_the_parameters():
    params = {"k": 1.0}
    model = SDE("k", "1", params=params)
    params["k"] = 2.0
    assert model.params == {"k": 1.0}


def test_changed_copies_leave_the_original_alone():
    assert MU.with_params(κ=2).params == {"kappa": 2.0, "eta": 0.1}
    assert shifted(MU, "eta", 0.2).params["eta"] == 0.3
    assert shifted(MU, START, 0.5).x0 == 1.5
    assert MU.params["kappa"] == 1.0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: MU.with_params(gamma=1), "kappa, eta"),
        (lambda: MU.with_params(kappa=math.nan), "finite"),
        (lambda: SDE("0", "1", x0="one"), "x0"),
        (lambda: SDE("0", "1", x0=10**400), "too large"),
        (lambda: SDE(lambda x: x, "1"), "formula"),
        (lambda: SDE("0", "1", params={"x": 1}), "cannot name"),
        (lambda: SDE("0", "1", params={"a b": 1}), "cannot name"),
        (lambda: SDE("0", "1", params=[1]), "params"),
        (lambda: SDE("x/k", "1", params={"k": 0}), "k = 0"),
        (lambda: SDE("0", "exp(k)*x", params={"k": 1000}), "diffusion overflows"),
    ],
)
def test_refuses_nonsense(make, message):
    with pytest.raises(AWError, match=message):
        make()


PARAMS = {"kappa": 2.0, "theta": 3.0, "sigma": 0.5, "mu": 0.1, "a": 7.0}


@pytest.mark.parametrize(
    ("equation", "drift", "diffusion"),
    [
        (r"dr = \kappa(\theta - r) dt + \sigma \sqrt{r} dW", -2, 1),
        (r"$$\mathrm{d}S_t = \mu S_t\,\mathrm{d}t + \sigma S_t\,\mathrm{d}B_t.$$", 0.4, 2),
        (r"d X_{t}=\left(a-X_{t}\right) d t+\sigma d W_{t}^{\mathbb{Q}}", 3, 0.5),
        (r"\frac{dS_t}{S_t} = (\mu - 1) dt + \sigma dW_t", -3.6, 2),
        (r"d\lambda_t = -\lambda_t dt + \ln \lambda_t dW_t", -4, math.log(4)),
        ("dS/S = mu dt + sigma dW", 0.4, 2),
        ("dS = S(mu dt + sigma dW)", 0.4, 2),
        ("dY(t) = sigma*Y(t)*dB(t) - Y(t)^2*dt", -16, 2),
        ("dXt = aXtdt + σdWt", 28, 0.5),
        ("dN_t = aN_tdt - N_t^2 dt + |N_t - 5|dW_t", 12, 1),
        ("𝑑𝑉 = 𝜅(𝜃 − 𝑉)𝑑𝑡 + 𝜎√𝑉 𝑑𝑊", -2, 1),
        (r"dv_t = v^2_t dt + a dW^v_t, t \in [0, T], v_0 = 1", 16, 7),
        ("dX = -dW", 0, -1),
        ("du = dt/u - mu*1e-1 dt", 0.24, 0),
        ("dX = 0", 0, 0),
    ],
)
def test_reads_a_whole_equation(equation, drift, diffusion):
    model = SDE.parse(equation, x0=1, params=PARAMS)
    assert [evaluate(tree, x=4.0) for tree in bound(model)] == pytest.approx([drift, diffusion])


def test_an_equation_may_give_its_start():
    assert SDE.parse(r"dr = (1 - r) dt + dW, \quad r_0 = 0.03") == SDE("1 - x", "1", 0.03)
    assert SDE.parse("dX = dW; X(0) = x_0", x0=2).x0 == 2


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        ("X = 1", "begins with"),
        ("dX = 1 - X dt", "brackets"),
        ("dX = dt dW", "exactly one"),
        ("dX = sqrt(dt)", "exactly one"),
        ("dX = dW^1 + dW^2", "one Brownian"),
        (r"dX = X \circ dW", "Stratonovich"),
        ("dY = X_t dt", "state is Y"),
        ("dr = (theta(t) - r) dt", "function"),
        ("dS = sqrt(V_t) S dW", "V_t"),
        ("dX = dW, X_0 = x", "pass x0"),
        (None, "text"),
    ],
)
def test_refuses_an_equation_that_is_not_one_scalar_sde(equation, message):
    with pytest.raises(AWError, match=message):
        SDE.parse(equation, params=PARAMS)


def test_any_equation_is_read_or_refused():
    for first, second in itertools.pairwise(SCRIBBLES[:400]):
        try:
            model = SDE.parse(f"dS = {first} dt + {second} dW", params={"k": 2})
        except AWError:
            continue
        assert SDE(model.drift, model.diffusion, params={"k": 2}) == model


def test_the_state_may_have_a_function_s_name():
    assert SDE.parse("dH = H(1-H)dt").drift.replace(" ", "") == "x(1-x)"


@pytest.mark.parametrize("text", ["1_{x>0}(x)", r"\mathbf{1}_{\{x>0\}}(X_t)"])
def test_an_indicator_s_argument_is_no_factor(text):
    assert bound(SDE(text, "1")) == bound(SDE("x > 0", "1"))
