import numpy as np
import pytest

from aw_core import SDE
from aw_core.analysis.dynamics import dynamics_of
from aw_core.pde.lamperti import lamperti


@pytest.mark.parametrize(
    ("model", "x", "exact"),
    [
        (SDE(0, "0.2x", 1e9), np.geomspace(1, 1e18, 9), lambda x: 5 * np.log(x / 1e9)),
        (SDE("1 - x", "sqrt(x)", 1), np.linspace(0, 9, 9), lambda x: 2 * np.sqrt(x) - 2),
        (
            SDE("0.5 - x", "sqrt(x(1 - x))", 0.5),
            np.linspace(0, 1, 9),
            lambda x: np.arcsin(2 * x - 1),
        ),
        (SDE(0, "(t > 0.75)"), np.linspace(-3, 3, 9), lambda x: 2 * x),
    ],
)
def test_the_lamperti_transform(model, x, exact):
    transform = lamperti(dynamics_of(model, 1.0))
    assert transform.forward(x) == pytest.approx(exact(x), rel=2e-4, abs=2e-4)
    assert transform.inverse(transform.forward(x)) == pytest.approx(x, rel=1e-9, abs=1e-8)
