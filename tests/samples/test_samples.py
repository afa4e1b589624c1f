import numpy as np
import pandas as pd
import pytest

from aw_core import SDE, AWError, aw_distance, aw_samples, simulate
from aw_core.discrete import Process, adapted_wasserstein
from aw_core.notes import Term
from aw_core.samples.law import fit_law
from tests.support.gaussian import Gaussian, autoregression, exact_distance
from tests.support.plain import SIGMAS

SLOW, FAST = autoregression(0.95, 0.22, 1, times=9), autoregression(0.7, 0.4, 1, times=9)


def drawn(*laws, paths=4000, seed=0):
    rng = np.random.default_rng(seed)
    return [law.draw(paths, rng) for law in laws]


def noted(found, code):
    """The note with this code, or an empty text."""
    return next((note for note in found.notes if note.code == code), "")


def terms(message):
    return {part.key: part.value for part in message.parts if isinstance(part, Term)}


def assert_near(found, truth):
    # By the triangle inequality, the error is at most each fit's distance from its own law.
    assert abs(found.distance - truth) < found.noise_floor < truth / 3


@pytest.mark.parametrize("seed", range(6))
def test_random_gaussian_chains_of_either_sign(seed):
    rng = np.random.default_rng(seed)
    laws = [
        autoregression(rng.uniform(-1, 1), rng.uniform(0.3, 2), rng.normal(), 7, seed % 2)
        for _ in range(2)
    ]
    found = aw_samples(laws[0].draw(3000, rng), laws[1].draw(7000, rng))
    assert_near(found, exact_distance(*laws))
    assert not noted(found, "not_markov")
    assert sum(found.cost_by_time) == pytest.approx(found.cost)


@pytest.mark.parametrize("seed", range(4))
def test_random_gaussian_paths_with_memory(seed):
    rng = np.random.default_rng(seed)
    laws = [Gaussian(np.zeros(4), np.tril(rng.normal(size=(4, 4)))) for _ in range(2)]
    assert_near(aw_samples(*drawn(*laws), markov=False), exact_distance(*laws))


def test_where_low_with_low_loses():
    # Y's second value is three times its first, and X's is minus that. Sorted plans cost 36.
    x, y = np.random.default_rng(0).normal(size=(2, 4000, 1))
    assert_near(aw_samples(x * [1, -3], y * [1, 3]), 2.0)


@pytest.mark.parametrize("markov", [True, False])
@pytest.mark.parametrize("copies", [1, 500])
def test_few_distinct_paths_are_solved_exactly(markov, copies):
    x = [[-0.5, -2], [-0.5, 2], [0.5, 0], [0.5, 0]]
    y = [[-0.5, -2], [-0.5, 0], [0.5, -2], [0.5, 2]]
    exact = adapted_wasserstein(Process.from_paths(x), Process.from_paths(y), p=3).cost
    assert aw_samples(x * copies, y * copies, 3, markov).cost == pytest.approx(exact)


def test_memory_that_no_line_shows():
    # X's last value is a function of its first two, and Y's has the same law but is a surprise.
    z = np.random.default_rng(0).normal(size=(6, 20_000))
    x, y = np.c_[z[0], z[1], np.sign(z[0] * z[1])], np.c_[z[2], z[3], np.sign(z[4])]
    assert_near(aw_samples(x, y, markov=False), 2**0.5)
    assert "paths of X look" in noted(aw_samples(x, y), "not_markov")


def test_a_bounded_chaotic_map_against_fresh_draws():
    x, y = np.sin(np.random.default_rng(0).uniform(0, np.pi, (2, 5000, 8))) ** 2
    for k in range(7):
        x[:, k + 1] = 4 * x[:, k] * (1 - x[:, k])
    # Each step after the first costs twice the variance of the arcsine law.
    assert aw_samples(x, y).distance == pytest.approx((7 / 4) ** 0.5, rel=0.05)


def test_a_lattice_walk_with_memory_allowed():
    steps, fresh = np.random.default_rng(0).choice([-1.0, 1.0], (2, 2000, 10))
    # Step k costs the variance of the walk before it. The spreads err by about 1/√(2·2000).
    found = aw_samples(steps.cumsum(axis=1), fresh, markov=False)
    assert found.distance == pytest.approx(45**0.5, rel=SIGMAS / 4000**0.5)


def test_the_bins_follow_fine_dependence_or_a_note_says_that_they_cannot():
    z, other = np.random.default_rng(0).normal(size=(2, 10_000))

    def against_unrelated(w):
        return aw_samples(np.c_[z, np.sin(w * z)], np.c_[z, np.sin(w * other)])

    assert_near(against_unrelated(8), 1.0)
    assert noted(against_unrelated(100), "coarse_cells")


def test_paths_with_a_jump_in_the_drift_approach_the_distance():
    mu, nu = SDE("0", "1"), SDE("sign(x)", "1")
    x, y = (simulate(m, steps=256, paths=30_000, seed=k)[:, ::16] for k, m in enumerate((mu, nu)))
    found = aw_samples(x, y, T=1.0)
    assert_near(found, aw_distance(mu, nu, rtol=0.01).distance)
    assert not found.notes


@pytest.mark.parametrize(("unit", "offset"), [(1e-90, 0), (3e9, 0), (1, 1e7)])
def test_units_and_order_do_not_matter(unit, offset):
    x, y = drawn(SLOW, FAST, paths=500)
    plain, other = aw_samples(x, y), aw_samples(pd.DataFrame(y * unit + offset), x * unit + offset)
    assert other.distance == pytest.approx(unit * plain.distance, rel=1e-3)


def test_a_shift_and_the_weights_of_the_times():
    (x,) = drawn(SLOW, paths=300)
    assert aw_samples(x, x).distance == 0
    assert aw_samples(x, x + 2, p=3).cost == pytest.approx(9 * 8)
    assert aw_samples(x, x + 2, p=3, T=5).cost == pytest.approx(5 * 8)
    assert aw_samples(np.ones((5, 3)), np.zeros((9, 3))).cost == pytest.approx(3)


def test_the_noise_floor_is_about_the_95th_percentile():
    law = autoregression(0.9, 1, times=4)
    runs = [aw_samples(*drawn(law, law, paths=300, seed=seed)) for seed in range(40)]
    ratios = np.array([found.distance / found.noise_floor for found in runs])
    # Of 40 runs, 2 ± 1.4 should exceed it.
    assert (ratios > 1).sum() <= 7
    assert ratios.max() > 0.85
    assert all(noted(f, "under_noise_floor") for f, r in zip(runs, ratios, strict=True) if r < 1)


def test_a_fitted_law_goes_on_past_a_thin_tail_but_not_past_a_hard_edge():
    sample = np.random.default_rng(0).normal(size=(1, 300)).clip(0)
    (step,) = fit_law(sample, markov=True, smaller=300).steps
    low, high = step.possible(np.array([-100.0, 100.0]))
    assert low == 0
    assert sample.max() < high < 2 * sample.max()


def test_the_noise_floor_shrinks_like_the_root_of_the_size():
    small, large = (
        aw_samples(*np.random.default_rng(0).normal(size=(2, n, 1))) for n in (1000, 100_000)
    )
    assert 7 < small.noise_floor / large.noise_floor < 14


def test_notes_on_memory_and_on_few_paths():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(2000, 10))
    moving_average, volatile = (
        noise[:, 1:] + noise[:, :-1],
        noise * np.exp(rng.normal(size=(2000, 1))),
    )
    memory = noted(aw_samples(moving_average, volatile[:, 1:].cumsum(axis=1)), "not_markov")
    assert terms(memory) == {"samples": "X and Y", "not_markov": None}
    assert not noted(aw_samples(np.tanh(noise[:, :1] * range(9)), noise[:, 1:]), "not_markov")
    assert noted(aw_samples(np.tile(noise, (3, 1)), noise), "copied_paths")
    assert noted(aw_samples(noise[:40], noise[40:]), "few_paths")


def test_a_transposed_sample_is_named_with_its_shape():
    walks = np.random.default_rng(0).normal(size=(100, 40)).cumsum(axis=1)
    with pytest.raises(AWError) as refusal:
        aw_samples(walks, walks.T)
    assert terms(refusal.value.message) == {"samples": "Y", "transposed": (40, 100)}


X, Y = drawn(SLOW, FAST, paths=200)
HOLED = np.where((np.arange(200) == 17)[:, None] & (np.arange(9) == 3), np.nan, X)
TIMES = np.arange(9) / 8


@pytest.mark.parametrize(
    ("x", "y", "settings", "words"),
    [
        (HOLED, Y, {}, "In X, the value in row 17, column 3 is missing"),
        (X, np.ma.masked_invalid(HOLED), {}, "In Y, the value in row 17, column 3"),
        (pd.DataFrame(HOLED, columns=list("abcdefghi")).astype("Float64"), Y, {}, "17, column d"),
        (X, [[1, 2], [1, "two"]], {}, "row 1, column 1"),
        (X, [*Y[:5], Y[5, :4]], {}, "ragged: row 5 has 4"),
        (X, Y[:, :5], {}, "X has 9 times .* Y has 5"),
        (X.T, Y, {}, "[Tt]ranspose"),
        (X.T, Y.T, {}, "[Tt]ranspose"),
        (pd.DataFrame(X).reset_index(), Y, {}, "numbers its rows"),
        (X[0], Y, {}, "table"),
        (X[:1], Y, {}, "too few"),
        (None, Y, {}, "table"),
        (pd.DataFrame(X, columns=TIMES), pd.DataFrame(Y, columns=2 * TIMES), {}, "at column 1"),
        (pd.DataFrame(X, columns=TIMES**2), Y, {"T": 1}, "uneven"),
        (np.c_[X, X], np.c_[Y, Y], {"markov": False}, "at most 12"),
        (X, Y, {"p": 0.5}, "at least 1"),
        (X, Y, {"T": -1}, "T must"),
        (X * 1e200, Y, {}, "overflows"),
    ],
)
def test_bad_input_is_refused_with_its_place(x, y, settings, words):
    with pytest.raises(AWError, match=words):
        aw_samples(x, y, **settings)
