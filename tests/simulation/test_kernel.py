import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from aw_core import SDE, AWError, Transformation, aw_distance, aw_sweep, simulate, threads
from aw_core.formulas.expression import evaluate
from aw_core.formulas.vocabulary import FUNCTIONS
from aw_core.models.sde import bound
from aw_core.simulation.engine import Noise, record
from aw_core.simulation.kernel import codegen, vector_math
from aw_core.simulation.planning import make_plan
from tests.support.plain import SIGMAS, bisect, increments, loop

BROWNIAN = SDE("0", "1")
SETTLING = 1 / (1 / 1.5 + 12)  # Of 1 − x³ from 2, up to T = 1.5.
SCALE = 7 * SETTLING + SETTLING**0.5
CIR = SDE("1 - x", "2*sqrt(x)", 0.3)


def test_noise_is_standard_normal_and_independent():
    z = increments(512, 2048) * math.sqrt(512)
    limit = SIGMAS / math.sqrt(z.size)
    assert stats.kstest(z.ravel(), "norm").pvalue > 1e-4
    assert abs(np.mean(z**4) - 3) < limit * math.sqrt(96)
    for a, b in ((z[:, 1:], z[:, :-1]), (z[1:], z[:-1]), (z[:, ::2] ** 2 - 1, z[:, 1::2] ** 2 - 1)):
        assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < SIGMAS / math.sqrt(a.size)
    assert abs(np.mean(z * increments(512, 2048, seed=1) * math.sqrt(512))) < limit


def test_noise_of_a_seed_never_changes():
    """Shared links promise the same numbers. SplitMix64 and Box–Muller in plain Python."""
    key = int(np.random.SeedSequence(7, spawn_key=[0]).generate_state(1, np.uint64)[0])

    def term(index):
        z = (key + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    for path, pair in enumerate(increments(2, 300, seed=7, T=2.0)):
        u, v = (((term(2 * path + i) >> 12) + 0.5) / 2**52 for i in (0, 1))
        z = math.sqrt(-2 * math.log(u)) * np.exp(1j * (v - 0.5) * math.pi / 2)
        quadrant = term(2 * path + 1)
        expected = np.array([z.imag, z.real] if quadrant & 2 else [z.real, z.imag])
        assert pair == pytest.approx(-expected if quadrant & 1 else expected, abs=1e-13)


def test_a_path_does_not_depend_on_the_number_of_paths_or_threads(monkeypatch):
    many = simulate(CIR, steps=33, paths=3000)
    estimate = aw_distance(CIR, BROWNIAN, steps=33, paths=3000)
    assert np.array_equal(simulate(CIR, steps=33, paths=257), many[:257])
    for workers in (1, 5):
        monkeypatch.setattr(threads, "WORKERS", workers)
        assert np.array_equal(simulate(CIR, steps=33, paths=3000), many)
        assert aw_distance(CIR, BROWNIAN, steps=33, paths=3000) == estimate


def test_coarse_increments_are_sums_of_fine_ones():
    runs = make_plan([BROWNIAN], 1.0, 6, "euler").runs
    coarse = record(runs, Noise(1.0, 6, 300, 0, substeps=4), range(7))[0].T
    assert coarse == pytest.approx(simulate(BROWNIAN, steps=24, paths=300)[:, ::4])


def cubic(x):
    return 1 - x**3


@pytest.mark.parametrize(
    ("scheme", "model", "step"),
    [
        (
            "euler",
            SDE("sign(x) - t", "-x", 0.5),
            lambda t, x, h, w: x + (np.sign(x) - t) * h + abs(x) * w,
        ),
        ("symmetrised", CIR, lambda t, x, h, w: abs(x + (1 - x) * h + 2 * np.sqrt(x) * w)),
        (
            "full_truncation",
            CIR,
            lambda t, x, h, w: x + (1 - np.maximum(x, 0)) * h + 2 * np.sqrt(np.maximum(x, 0)) * w,
        ),
        (
            "tamed",
            SDE("1 - x^3", "1", 2),
            lambda t, x, h, w: (
                x + h * cubic(x) / (1 + h * abs(cubic(x) / (SCALE + abs(x - 2)))) + w
            ),
        ),
        (
            "milstein",
            SDE("0", "-2 - sin(x)"),
            lambda t, x, h, w: x + (2 + np.sin(x)) * (w + np.cos(x) * (w * w - h) / 2),
        ),
        (
            "semi_implicit",
            SDE("1 - x^3", "1", 2),
            lambda t, x, h, w: bisect(lambda y: y - h * cubic(y), x + w),
        ),
        (
            "semi_implicit",
            SDE("-3sign(x)", "1"),
            lambda t, x, h, w: bisect(lambda y: y + 3 * h * np.sign(y), x + w),
        ),
    ],
)
def test_schemes_match_a_plain_loop(scheme, model, step):
    expected = loop(step, model.x0, increments(37, 300, T=1.5), T=1.5)
    if scheme == "full_truncation":
        assert expected.min() < 0
        expected = np.maximum(expected, 0)
    actual = simulate(model, T=1.5, steps=37, paths=300, scheme=scheme)
    assert actual == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("drift", ["1 - exp(x) - (x >= 0)", "sign(x) - x^3", "sign(x^2 - 0.1)"])
@pytest.mark.usefixtures("interpreted")
def test_transformed_scheme_matches_its_definition(drift):
    model = SDE(drift, "1 + x/4")
    G, steps = Transformation.of(model), 256
    path = simulate(model, steps=steps, paths=20, scheme="transformed")
    z = G(path)
    expected = (
        z[:, :-1] + G.drift(z[:, 1:]) / steps + G.diffusion(z[:, :-1]) * increments(steps, 20)
    )
    assert z[:, 1:] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("p", "steps"), [(1, 8), (2, 13), (2, 16), (2.7, 1)])
def test_cost_is_the_trapezoid_rule_on_the_simulated_paths(p, steps):
    other = SDE("-x", "0.5", 1.0)
    x, y = (
        simulate(m, T=2.0, steps=steps, paths=700, scheme="full_truncation") for m in (CIR, other)
    )
    costs = np.trapezoid(abs(x - y) ** p, dx=2.0 / steps)
    found = aw_distance(CIR, other, p=p, T=2.0, steps=steps, paths=700, scheme="full_truncation")
    assert (found.cost, found.cost_stderr) == pytest.approx((costs.mean(), stats.sem(costs)))


@pytest.mark.parametrize(
    "drift",
    [
        " + ".join(f"{f}(x)" for f in sorted(set(FUNCTIONS.values()) - {"min", "max", "acosh"})),
        "acosh(1 + x) + min(x, 0.2) + max(x, 0.6)",
        "(x < 0.4) + 2(x <= 0.4) + 4(x > 0.4) + 8(x >= 0.4)",
        "x^-2 + x^1.5 + x^0.3 + 2^x + x^x + (-x)^k + x^0 + 1/x",
    ],
)
def test_compiled_formulas_match_numpy(drift):
    model = SDE(drift, "0", 0.4, {"k": 3})
    moved = simulate(model, T=1e-3, steps=1, paths=1, scheme="euler")[0, 1] - 0.4
    assert 1e3 * moved == pytest.approx(evaluate(bound(model).drift, x=0.4), rel=1e-12)


def test_vectorisable_functions_match_the_c_library():
    import numba

    both = numba.njit(lambda x: (vector_math.exp(x), vector_math.log(x)))
    rng = np.random.default_rng(0)
    special = [0.0, 1.0, -1.0, np.inf, -np.inf, np.nan, 709.7, 710.0, -800.0, 5e-324, 1e308]
    x = np.concatenate(
        [special, rng.uniform(-700, 700, 2000), np.exp(rng.uniform(-700, 700, 2000))]
    )
    with np.errstate(all="ignore"):
        expected = np.column_stack([np.exp(x), np.log(x)])
    np.testing.assert_allclose([both(value) for value in x], expected, rtol=1e-15, atol=1e-300)


def test_new_numbers_do_not_compile(monkeypatch):
    monkeypatch.setattr(codegen, "MAX_COMPILED", math.inf)
    simulate(SDE("2*(1 - x) + sin(k)", "0.3*x^2", 0.1, {"k": 1}), steps=4, scheme="euler")
    before = len(codegen._compiled)
    simulate(SDE("a*(5 - x) + 0", "(a + 1)*x^2", 0.0, {"a": 0}), steps=9, scheme="symmetrised")
    assert len(codegen._compiled) == before


def test_parameter_names_cannot_reach_the_generated_code():
    names = ["lambda", "state", "h", "z", "c0", "v0", "math", "exec"]
    model = SDE(f"({' + '.join(names)})*x/8 + h", "0", 1.0, dict.fromkeys(names, 1.0))
    assert simulate(model, steps=1, paths=1, scheme="euler")[0, 1] == 3.0


@pytest.mark.parametrize(
    ("model", "scheme", "message"),
    [
        (
            CIR,
            "euler",
            r"perturbed model .*sqrt.* left the domain of its diffusion at t = .*'auto'",
        ),
        (SDE("-1", "sqrt(x)", 0.1), "auto", "left the domain of its diffusion"),
        (SDE("sign(log(x))", "1", 0.1), "auto", "left the domain of its drift"),
        (SDE("(sqrt(x) > 1) + max(0, sqrt(x))", "1", 0.1), "auto", "left the domain of its drift"),
        (SDE("log(x)", "1", -1.0), "auto", "left the domain of its drift at t = 0,"),
        (SDE("-1/x", "1", 0.1), "auto", "crossed a pole"),
        (SDE("-x^3", "1", 50.0), "euler", r"overflowed at t = .*'auto'"),
        (SDE("1e200", "1"), "auto", "overflows"),
    ],
)
@pytest.mark.usefixtures("interpreted")
def test_a_lost_path_is_an_error(model, scheme, message):
    with pytest.raises(AWError, match=message):
        aw_distance(BROWNIAN, model, steps=64, paths=600, scheme=scheme)


def test_progress_can_stop_a_run():
    class MovedOn(Exception):
        pass

    def progress(share):
        if share > 0:
            raise MovedOn

    with pytest.raises(MovedOn):
        aw_distance(CIR, BROWNIAN, steps=2**12, paths=2**26, progress=progress)


def test_overlapping_runs_do_not_disturb_each_other():
    def run(seed):
        return aw_sweep(CIR, [BROWNIAN, SDE("-x^3", "1")], steps=64, paths=1024, seed=seed)

    with ThreadPoolExecutor(8) as users:
        assert list(users.map(run, range(16))) == [run(seed) for seed in range(16)]
