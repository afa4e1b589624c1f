import math
import pickle

import pytest

from aw_core import SDE, AWError
from aw_core.models.sde import START, shifted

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
