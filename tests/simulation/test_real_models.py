"""Properties that `auto` must have on any model: units, order, domain and time."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from aw_core import SDE, AWError, aw_distance, aw_sweep, simulate
from aw_core.models.families import FAMILIES
from aw_core.models.sde import shifted
from aw_core.simulation.planning import make_plan
from tests.support.plain import SIGMAS, codes

pytestmark = [
    pytest.mark.filterwarnings("ignore::UserWarning"),
    pytest.mark.usefixtures("interpreted"),
]

BROWNIAN = SDE("0", "1")
MODELS = [
    ("2*(0.3 - x)", "0.5", 1.0),
    ("0.05*x", "0.4*x", 1.0),
    ("0.5*(0.04 - x)", "sqrt(x)", 0.04),
    ("0.1*x", "0.8*x^0.3", 0.5),
    ("0.7*x*log(30/x)", "0.1*x", 0.2),
    ("x*(1 - x)", "0.8*x", 0.5),
    ("0.1*(0.4 - x)", "sqrt(x*(1 - x))", 0.3),
    ("x - x^3", "0.7", 0.1),
    ("sign(x) - x^3", "1", 0.0),
    ("0.5 - 2*sign(x - 1)", "abs(x)", 1.2),
    ("1 - exp(x) - (x >= 0)", "1", 0.3),
    ("sign(x - t) - x^3", "1", 0.5),
    ("1/x", "1", 0.7),
    ("0.1*x^2", "0.1", 0.5),
    ("-70*x + cos(9*t)", "1 + (t > 0.37)", 0.3),
    ("-300*x*(0.3 < t < 0.31)", "1", 1.0),
]


def rescaled(drift, diffusion, x0, unit, clock):
    """The model of unit·X(t/clock)."""

    def inner(formula):
        return re.sub(r"\bt\b", f"(t/{clock})", re.sub(r"\bx\b", f"(x/{unit})", formula))

    b, sigma = f"{unit / clock}*({inner(drift)})", f"{unit / clock**0.5}*({inner(diffusion)})"
    return SDE(b, sigma, unit * x0)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model[0])
def test_units_do_not_matter(model):
    def run(unit, clock, scheme):
        mu, nu = (rescaled(*model[:2], x0, unit, clock) for x0 in (model[2], model[2] + 0.1))
        grid = {"T": clock, "steps": 100, "paths": 64, "scheme": scheme}
        return aw_distance(mu, nu, **grid).distance / clock**0.5 / unit, simulate(mu, **grid) / unit

    for scheme in ("auto", "tamed") if "x^3" in model[0] else ("auto",):
        distance, paths = run(2.0, 2.0, scheme)
        for unit, clock in [(1e-6, 365.0), (1e9, 1e-3), (37.0, 1e7)]:
            found = run(unit, clock, scheme)
            assert found[0] == pytest.approx(distance, rel=1e-6)
            np.testing.assert_allclose(found[1], paths, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize(
    "diffusion",
    ["sqrt(x)", "0.3*sqrt(x)", "0.9*x^0.7", "1.4*x", "2*x^1.5", "sqrt(x*(1 - x))", "3*x*(1 - x)"],
)
def test_ordered_drifts_keep_order_and_give_the_closed_form(diffusion):
    rng = np.random.default_rng(len(diffusion))
    kappa, level, shift = rng.uniform(0.3, 2), rng.uniform(0.03, 0.3), rng.uniform(0.02, 0.1)
    mu, nu = (SDE(f"{kappa}*({eta} - x)", diffusion, 0.1) for eta in (level, level + shift))
    found = aw_distance(mu, nu, p=1, steps=256, paths=4096)
    exact = shift * (1 - (1 - math.exp(-kappa)) / kappa)
    assert abs(found.cost - exact) < SIGMAS * found.cost_stderr + 1e-3 * exact
    low, high = (simulate(model, steps=1024, paths=300) for model in (mu, nu))
    assert (high - low).min() >= -1e-6


@pytest.mark.parametrize("steps", [1, 4, 256])
@pytest.mark.parametrize(
    ("model", "low", "high"),
    [
        (SDE("1 - x", "1.4x", 1), 0, math.inf),
        (SDE("0", "2x", 1), 0, math.inf),
        (SDE("0", "2x", -1), -math.inf, 0),
        (SDE("3x*(1 - x)", "2x", 40), 0, math.inf),
        (SDE("1 - x", "1.4*sqrt(x)", 0.01), 0, math.inf),
        (SDE("0", "3*(x - 2)*(5 - x)", 3), 2, 5),
        (SDE("0", "x^1.5", 4), 0, math.inf),
        (SDE("-x*log(x)", "x*(1 + (x > 1))", 1), 0, math.inf),
    ],
)
def test_an_edge_that_cannot_be_reached_never_is(model, low, high, steps):
    paths = simulate(model, T=5, steps=steps, paths=500)
    assert low < paths.min()
    assert paths.max() < high


def test_logistic_growth_reaches_its_stationary_mean():
    ends = simulate(SDE("x*(1-x)", "0.8*x", 0.5), T=50, paths=4096)[:, -1]
    assert abs(ends.mean() - 0.68) < SIGMAS * ends.std() / 64


def test_an_absorbing_edge_takes_its_share_of_paths():
    ends = simulate(SDE("0", "sqrt(x)", 0.5), steps=256, paths=8192)[:, -1]
    share = math.exp(-1)  # Feller's branching diffusion: exp(−2·x₀/T).
    assert abs((ends == 0).mean() - share) < SIGMAS * math.sqrt(share * (1 - share) / 8192)


def forcing_cost(integral, breaks=()):
    return quad(lambda t: integral(t) ** 2, 0, 1, points=breaks, limit=200)[0]


@pytest.mark.parametrize(("seed", "turns"), [(0, 16), (1, 27), (2, 45), (3, 256)])
def test_a_forcing_has_its_closed_form_wherever_it_switches(seed, turns):
    rng = np.random.default_rng(seed)
    a, width = rng.uniform(0.01, 0.9), 10 ** rng.uniform(-6, -2)
    forcings = {
        f"(t > {a})": (1 - a) ** 3 / 3,
        f"({a} < t < {a + width})/{width}": 1 - a - 2 * width / 3,
        f"(abs(t - {a}) < {width / 2})/{width}": 1 - a - width / 6,
        f"exp(-((t - {a})/{width})^2/2)/{width * math.sqrt(math.tau)}": forcing_cost(
            lambda t: norm.cdf(t, a, width) - norm.cdf(0, a, width), [a - 9 * width, a + 9 * width]
        ),
        f"cos(2*pi*{turns}*t)": 1 / (8 * (math.pi * turns) ** 2),
        f"sign(sin(2*pi*{turns}*t))": 1 / (12 * turns**2),
    }
    for drift, exact in forcings.items():
        quick = aw_distance(BROWNIAN, SDE(drift, "1"), steps=256, paths=2)
        assert quick.cost == pytest.approx(exact, rel=0.02), drift
        low, high = aw_distance(BROWNIAN, SDE(drift, "1"), rtol=0.001, budget=2e6).cost_interval
        assert low * (1 - 1e-9) <= exact <= high * (1 + 1e-9), drift


def test_a_short_pulse_of_noise_or_of_damping_is_followed():
    found = aw_distance(BROWNIAN, SDE("0", "1 + 100*(0.3 < t < 0.3001)"), steps=64)
    assert abs(found.cost - 0.7) < SIGMAS * found.cost_stderr
    (path,) = simulate(SDE("-3e4*x*(0.3 < t < 0.3001)", "0", 1), steps=4, paths=1)
    assert path[-1] == pytest.approx(math.exp(-3), rel=0.06)


def test_added_times_leave_the_noise_as_it_was():
    pulsed = simulate(SDE("50*(0.31 < t < 0.33)", "1"), steps=10, paths=300, seed=3)
    plain = simulate(BROWNIAN, steps=10, paths=300, seed=3)
    np.testing.assert_allclose(pulsed - plain - (np.arange(11) > 3), 0, atol=1e-12)


def test_a_formula_too_fast_to_follow_is_refused():
    with pytest.raises(AWError, match="too fast in t"):
        aw_distance(BROWNIAN, SDE("sin(1e8*t)", "1"))


@pytest.mark.parametrize("drift", ["1/t", "t^(-0.9)", "1/(t - 0.5)", "(t - 0.3)^-2", "(1 - t)^-2"])
def test_a_pole_in_t_is_refused(drift):
    with pytest.raises(AWError, match="blows up at t"):
        simulate(SDE(drift, "1"))


def test_a_pole_in_t_that_does_no_harm_is_followed():
    assert simulate(SDE("1/sqrt(t)", "0"), paths=1)[0, -1] == pytest.approx(2, rel=0.005)
    assert np.abs(simulate(SDE("-x/(1 - t)", "1", 1))[:, -1]).max() < 1e-3


def test_a_fall_from_far_out_is_followed():
    found = aw_distance(SDE("-x^3", "0", 1000), SDE("0", "0"), steps=256, paths=2)
    assert found.cost == pytest.approx(math.log(2e6) / 2, rel=0.04)


def test_the_families_need_no_warning():
    for family in FAMILIES.values():
        found = aw_distance(family.model(), shifted(family.model(), *family.perturb), steps=256)
        assert set(codes(found, "warning")) <= {"upper_bound"}, family


@pytest.mark.parametrize(("kappa", "T"), [(50, 30), (3, 400), (2000, 1)])
def test_a_stiff_model_is_right_on_few_steps(kappa, T):
    others = [SDE(f"-{kappa}*x", "2"), SDE(f"-{1.5 * kappa}*x", "1")]
    noisier, faster = aw_sweep(SDE(f"-{kappa}*x", "1"), others, T=T, steps=256, paths=256)
    assert noisier.cost == pytest.approx(T / (2 * kappa), rel=0.02)
    assert faster.cost == pytest.approx(T / kappa * (1 / 2 + 1 / 3 - 2 / 2.5), rel=0.02)


@pytest.mark.parametrize(
    ("mu", "nu", "scheme", "code"),
    [
        (SDE("-1e7*x", "1"), SDE("-2e7*x", "1"), "auto", "coarse_grid"),
        (SDE("-500*sign(x)", "1"), SDE("-505*sign(x)", "1"), "auto", "coarse_grid"),
        (BROWNIAN, SDE("0.02 - x/2", "sqrt(max(x, 1e-10))", 0.04), "auto", "dying_noise"),
        (BROWNIAN, SDE("0.02 - x/2", "sqrt(abs(x))", -0.04), "auto", "dying_noise"),
        (BROWNIAN, SDE("0.02cos(6t) - x/2", "sqrt(max(x, 0))", 0.04), "auto", "dying_noise"),
        (BROWNIAN, SDE("0.12 + t/20 - x/2", "sqrt(max(x - t/10, 0))", 0.04), "auto", "dying_noise"),
        (BROWNIAN, SDE("0.1 - x", "min(1, 50*abs(x - t/10))", 0.3), "auto", "dying_noise"),
        (BROWNIAN, SDE("-x^3", "1"), "milstein", "may_diverge"),
        (BROWNIAN, SDE("0", "1 + 9*(x > 0)"), "auto", "diffusion_jump"),
        (BROWNIAN, SDE("0", "2x", 1), "auto", "few_paths"),
        (BROWNIAN, SDE("(0.3 < t < 0.301)", "1"), "euler", "missed_times"),
        (SDE("0.1 - x", "sqrt(x)", 0.1), BROWNIAN, "full_truncation", "crossing_at_edge"),
        (SDE("0.02 - x", "sqrt(x)", 0.1), SDE("0.020001 - x", "sqrt(x)", 0.1), "auto", "few_paths"),
    ],
)
def test_what_cannot_be_right_is_said(mu, nu, scheme, code):
    found = aw_distance(mu, nu, steps=256, paths=1024, scheme=scheme)
    assert codes(found, "warning").count(code) == 1


@pytest.mark.parametrize(("unit", "clock"), [(1.0, 1.0), (1e-6, 365.0), (1e4, 0.01)])
@pytest.mark.parametrize(
    ("drift", "diffusion", "x0", "dies"),
    [
        ("20*x*(0.2 - x)", "8*x^1.5", 0.05, False),
        ("0", "2*x^1.5", 1, False),
        ("0", "3*x^2", 1, False),
        ("0", "20*x", 1, False),
        ("-1", "12*x", 1, False),
        ("0", "x*(1 + 20*(0.3 < t < 0.4))", 1, False),
        ("5*(0.5 - x)", "12*x*(1 - x)", 0.5, False),
        ("-x", "3*(1 + x^2)^0.75", 0, False),
        ("-x", "2*exp(x)", 0, False),
        ("0.02 - x/2", "sqrt(max(x, 1e-4))", 0.04, True),
        ("0.12 + t/20 - x/2", "max(x - t/10, 0)^0.3", 0.04, True),
    ],
)
def test_noise_that_grows_or_fades_is_not_said_to_die(drift, diffusion, x0, dies, unit, clock):
    plan = make_plan([rescaled(drift, diffusion, x0, unit, clock)], clock, 256, "auto")
    assert any(note.code == "dying_noise" for note in plan.warnings(0)) == dies


def test_what_holds_of_both_models_is_said_once_and_warnings_come_first():
    mu = SDE("20*x*(0.2 - x)", "s*x^1.5", 0.05, {"s": 8})
    found = aw_distance(mu, mu.with_params(s=7), steps=256, paths=256)
    assert codes(found) == ["upper_bound", "few_paths", "chosen_scheme", "added_times"]
    assert "each model" in found.notes[0]


def test_what_holds_of_one_model_names_it():
    found = aw_distance(SDE("-x^3", "1"), SDE("-x", "1"), steps=64, paths=256)
    first, second = (note for note in found.notes if note.code == "chosen_scheme")
    assert "reference model" in first
    assert "perturbed model" in second


@pytest.mark.parametrize("diffusion", ["1", "0.1*x + 1"])
def test_a_refusal_names_the_real_remedy(diffusion):
    with pytest.raises(AWError, match="cbrt"):
        simulate(SDE("-x^(1/3)", diffusion, 0.5), paths=100)
