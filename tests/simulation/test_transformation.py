import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aw_core import SDE, AWError, Transformation
from aw_core.analysis.dynamics import dynamics_of
from aw_core.simulation.transformation import constants, derivatives, widest_radius

SIZES = st.floats(0.1, 3) | st.floats(-3, -0.1)


@st.composite
def models_with_jumps(draw):
    places = draw(st.lists(st.integers(-20, 20), min_size=1, max_size=3, unique=True))
    steps = [
        f"({draw(SIZES)})*"
        + draw(st.sampled_from(["sign(x - {})", "(x >= {})", "(x > {})"])).format(place / 10)
        for place in places
    ]
    growth = draw(st.sampled_from(["0", "x^3", "exp(x)"]))
    return SDE(f"{' + '.join(steps)} - {growth}", draw(st.sampled_from(["1", "-0.5", "3 + x"])))


def around(G):
    return np.sort(
        np.concatenate([xi + G.c0 * np.linspace(-0.9999, 0.9999, 201) for xi in G.jumps])
    )


@settings(max_examples=30)
@given(models_with_jumps())
def test_g_has_its_properties_for_any_jumps(model):
    G = Transformation.of(model)
    increases_and_its_inverse_inverts(G)
    drift_is_continuous_even_on_the_jump(G)
    derivatives_match_differences(G)


def increases_and_its_inverse_inverts(G):
    x = around(G)
    assert np.all(np.diff(G(x)) > 0)
    assert np.all(G.derivative(x) > 0)
    assert G.inverse(G(x)) == pytest.approx(x, abs=1e-13)


def drift_is_continuous_even_on_the_jump(G):
    assert np.ptp(G.drift(np.add.outer(G.jumps, [-1e-10, 0.0, 1e-10])), axis=1).max() < 1e-5


def derivatives_match_differences(G):
    x, d = around(G)[1::7] + G.c0 / 1000, G.c0 * 1e-6
    x = x[np.abs(np.subtract.outer(x, G.jumps)).min(axis=1) > 2 * d]
    above, at, below = (derivatives(x + s, G.jumps, G.alphas, G.c0) for s in (d, 0, -d))
    assert (above - below)[:3] / (2 * d) == pytest.approx(at[1:], rel=1e-4, abs=1e-4 / G.c0)


def test_constants_follow_the_paper():
    G = Transformation.of(SDE("0.5 - 2*sign(x - 1)", "abs(x)", 1.0))
    assert (G.jumps, G.alphas) == ((1.0,), (2.0,))
    assert 0.99 / 12 < G.c0 < 1 / 12
    assert Transformation.of(SDE("-sign(x)", "1"), c0=1 / 6).second_derivative(
        1e-12
    ) == pytest.approx(2)
    assert widest_radius(1.0) == pytest.approx(2.77, abs=0.005)


@pytest.mark.parametrize(
    ("drift", "diffusion", "L"), [("sign(x)", "1", 144), ("0.5 - 2*sign(x - 1)", "|x|", 262)]
)
def test_one_sided_lipschitz_constant(drift, diffusion, L):
    model = SDE(drift, diffusion, 1.0)
    G = Transformation.of(model)
    z = G.jumps[0] + G.c0 * np.linspace(-1.1, 1.1, 100001)
    found = constants(dynamics_of(model, 1.0), True).one_sided
    assert found == pytest.approx(L, rel=0.01)
    assert found == pytest.approx(np.max(np.diff(G.drift(z)) / np.diff(z)), rel=0.002)


def test_without_a_jump_g_is_the_identity():
    G = Transformation.of(SDE("k*sign(x) - x^3", "2", params={"k": 0}))
    assert G.jumps == ()
    assert (G(1.5), G.inverse(1.5), G.derivative(1.5), G.drift(2.0), G.diffusion(2.0)) == (
        1.5,
        1.5,
        1,
        -8,
        2,
    )


@pytest.mark.parametrize(
    ("drift", "diffusion", "c0", "message"),
    [
        ("sign(x)", "x", None, "not zero"),
        ("sign(x - t)", "1", None, "fixed places"),
        ("sign(x)", "1 + t", None, "depend on t"),
        ("-sign(x)", "1", 2.8, "below 2.77"),
        ("sign(x^2 - 1)", "1", 1.1, "overlap"),
        ("sign(x)", "1", 0, "greater than 0"),
    ],
)
def test_refusals(drift, diffusion, c0, message):
    with pytest.raises(AWError, match=message):
        Transformation.of(SDE(drift, diffusion), c0=c0)
