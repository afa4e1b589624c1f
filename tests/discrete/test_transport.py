import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from aw_core import AWError
from aw_core.discrete import (
    Process,
    adapted_wasserstein,
    antitone,
    is_bicausal,
    is_stochastically_monotone,
    knothe_rosenblatt,
    stopping_value,
    wasserstein,
)
from aw_ui.why_adapted.numbers import Counterexample, early_hint

pytestmark = pytest.mark.usefixtures("either_route")

SOLVERS = [wasserstein, adapted_wasserstein, knothe_rosenblatt, antitone]
generators = st.integers(0, 10**6).map(np.random.default_rng)
orders = st.sampled_from([1, 1.5, 2, 3])


def tree(rng, steps=3):
    count = rng.integers(1, 9)
    return Process.from_paths(
        rng.integers(-1, 2, (count, steps)) * rng.uniform(0.5, 2), rng.dirichlet(np.ones(count))
    )


def markov(rng, steps=3, states=3, increasing=False):
    matrices = rng.dirichlet(np.ones(states), (steps - 1, states))
    if increasing:
        matrices = np.diff(-np.sort(-matrices.cumsum(axis=2), axis=1), prepend=0).clip(0)
    values = np.sort(rng.normal(size=(steps, states)))
    return Process.from_markov(values, rng.dirichlet(np.ones(states)), matrices)


def linear_programme(a, b, costs, bicausal=True):
    """The bicausal optimum over whole paths, with each causality constraint written out."""
    shape, rows, sides = (len(a.paths), len(b.paths)), [], []
    for own, other, turn in ((a, b, lambda m: m), (b, a, np.transpose)):
        for i, (path, weight) in enumerate(zip(own.paths, own.weights, strict=True)):
            chosen = np.eye(len(own.paths))[i]
            rows.append(turn(np.outer(chosen, np.ones(len(other.paths)))))
            sides.append(weight)
            for k, their_path in itertools.product(range(1, own.steps * bicausal), other.paths):
                past = (own.paths[:, :k] == path[:k]).all(axis=1)
                their_past = (other.paths[:, :k] == their_path[:k]).all(axis=1)
                rows.append(
                    turn(np.outer(chosen - past * weight / own.weights[past].sum(), their_past))
                )
                sides.append(0)
    return linprog(costs.ravel(), A_eq=np.reshape(rows, (-1, shape[0] * shape[1])), b_eq=sides).fun


@settings(max_examples=20)
@given(generators, orders)
def test_backward_induction_matches_one_linear_programme(rng, p):
    a, b = tree(rng), tree(rng) if rng.random() < 0.7 else markov(rng, states=2)
    least = linear_programme(a, b, (np.abs(a.paths[:, None] - b.paths) ** p).sum(axis=2))
    assert adapted_wasserstein(a, b, p=p).cost == pytest.approx(least, abs=1e-6)


COSTS = {
    "x*y": lambda t, x, y: x * y,
    "min(abs(x - y), 1) - 5": lambda t, x, y: np.minimum(abs(x - y), 1) - 5,
    "(t - 0.5)*max(X - Y, 0)": lambda t, x, y: (t - 0.5) * np.maximum(x - y, 0),
    "sin(3*x*y + t)": lambda t, x, y: np.sin(3 * x * y + t),
}


@settings(max_examples=20)
@given(generators, st.sampled_from(list(COSTS)), st.integers(1, 3))
def test_any_cost_matches_the_linear_programmes(rng, text, steps):
    a, b = tree(rng, steps), tree(rng, steps) if steps < 3 else markov(rng, states=2)
    costs = COSTS[text](np.arange(steps), a.paths[:, None], b.paths)
    couplings = [solve(a, b, cost=text) for solve in SOLVERS]
    for coupling, bicausal in zip(couplings, (False, True), strict=False):
        least = linear_programme(a, b, costs.sum(axis=2), bicausal)
        assert coupling.cost == pytest.approx(least, abs=1e-6)
    for coupling in couplings:
        assert np.einsum("ij,ijk", coupling.plan, costs) == pytest.approx(coupling.cost_by_step)
    assert all(is_bicausal(a, b, coupling.plan) for coupling in couplings[1:])


@pytest.mark.parametrize("solve", SOLVERS)
def test_a_function_is_a_cost_and_gives_no_distance(solve):
    rng = np.random.default_rng(0)
    a, b = markov(rng), markov(rng)
    coupling = solve(a, b, cost=lambda x, y: abs(x - y) ** 3)
    assert coupling.cost == pytest.approx(solve(a, b, p=3).cost)
    with pytest.raises(AWError, match="Read `cost`"):
        _ = coupling.distance


@pytest.mark.parametrize("solve", [wasserstein, adapted_wasserstein])
def test_a_huge_gain_or_a_shared_cost_does_not_hide_the_rest(solve):
    a = Process.from_paths([[-1], [1]])
    b = Process.from_paths([[-1], [1], [9]], [0.5, 0.5, 1e-30])
    assert solve(a, b, cost="x*y - 1e30*(y > 5)").cost == pytest.approx(-2)
    assert solve(b, a, cost="x*y - 1e30*(x > 5)").cost == pytest.approx(-2)
    assert solve(a, a, cost="x*y + 1e14").cost == 1e14 - 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cost": "1/(x - y)"}, "not finite at t = 0, x = 1, y = 1"),
        ({"cost": lambda x, y: np.log(-x)}, "not finite"),
        ({"cost": "1e300*x"}, "too large"),
        ({"cost": "x + z"}, "In the cost"),
        ({"cost": [1]}, "must be a formula"),
        ({"cost": lambda x, y: max(x - y, 0)}, "failed on two arrays"),
        ({"cost": lambda x, y: np.linalg.norm(x - y)}, "one real number for each pair"),
        ({"cost": lambda x, y: 1j * x}, "one real number for each pair"),
        ({"cost": "x*y", "p": 1}, "only one of the two"),
    ],
)
def test_a_bad_cost_is_refused(arguments, message):
    a = Process.from_paths([[1], [2]])
    for solve in SOLVERS:
        with pytest.raises(AWError, match=message):
            solve(a, a, **arguments)


@settings(max_examples=20)
@given(generators, orders)
def test_costs_are_ordered_and_belong_to_their_plans(rng, p):
    a, b = tree(rng), tree(rng) if rng.random() < 0.5 else markov(rng)
    couplings = [solve(a, b, p=p) for solve in SOLVERS]
    plain, adapted, *bicausal = (coupling.cost for coupling in couplings)
    assert plain - 1e-9 <= adapted <= min(bicausal) + 1e-9
    for coupling in couplings:
        gaps = np.abs(a.paths[:, None] - b.paths) ** p
        assert np.einsum("ij,ijk", coupling.plan, gaps) == pytest.approx(coupling.cost_by_step)
        assert coupling.plan.sum(axis=0) == pytest.approx(b.weights)
    assert all(is_bicausal(a, b, coupling.plan) for coupling in couplings[1:])
    assert plain > adapted - 1e-9 or not is_bicausal(a, b, couplings[0].plan)


@settings(max_examples=20)
@given(generators, orders)
def test_knothe_rosenblatt_is_optimal_for_co_monotone_chains(rng, p):
    a, b = (markov(rng, 4, 4, increasing=True) for _ in range(2))
    assert all(is_stochastically_monotone(c, order=k) for c in (a, b) for k in (1, 2))
    assert adapted_wasserstein(a, b, p=p).cost == pytest.approx(knothe_rosenblatt(a, b, p=p).cost)


@settings(max_examples=20)
@given(generators, orders)
def test_the_adapted_distance_is_a_metric(rng, p):
    a, b, c = tree(rng), tree(rng), markov(rng)
    ab, ba, bc, ac, aa = (
        adapted_wasserstein(*pair, p=p) for pair in ((a, b), (b, a), (b, c), (a, c), (a, a))
    )
    assert (ab.cost, aa.cost) == pytest.approx((ba.cost, 0))
    assert ac.distance <= ab.distance + bc.distance + 1e-9


@settings(max_examples=6)
@given(generators)
def test_a_chain_and_its_tree_are_the_same_process(rng):
    a, b = markov(rng), markov(rng)
    unfolded = Process.from_paths(a.paths, a.weights)
    for solve in SOLVERS:
        assert solve(a, b).cost == pytest.approx(solve(unfolded, b).cost)
    assert stopping_value(a, sense="min") == pytest.approx(stopping_value(unfolded, sense="min"))


def test_a_long_chain_is_solved_on_its_states():
    rng = np.random.default_rng(0)
    a, b = markov(rng, steps=60), markov(rng, steps=60)
    coupling = adapted_wasserstein(a, b)
    assert [plan.sum() for plan in coupling.state_plans] == pytest.approx([1] * 60)
    with pytest.raises(AWError, match="too many to list"):
        _ = coupling.plan


@pytest.mark.parametrize("p", [1, 2, 3])
@pytest.mark.parametrize("epsilon", [1e-6, 0.1, 0.9])
def test_figure_1(epsilon, p):
    blind, hinted = early_hint(epsilon)
    assert wasserstein(blind, hinted, p=p).cost == pytest.approx(epsilon**p)
    assert adapted_wasserstein(blind, hinted, p=p).cost == pytest.approx(epsilon**p + 2 ** (p - 1))
    assert (stopping_value(hinted), stopping_value(blind)) == pytest.approx(((1 - epsilon) / 2, 0))


@pytest.mark.parametrize("scale", [1, 1e-12, 1e12])
def test_figure_3_in_any_units(scale):
    a, b = (Process.from_paths(scale * c.paths, c.weights) for c in Counterexample().processes())
    for solve, by_step in (
        (knothe_rosenblatt, [0, 3]),
        (antitone, [1, 1]),
        (adapted_wasserstein, [1, 1]),
    ):
        assert np.array(solve(a, b).cost_by_step) / scale**2 == pytest.approx(by_step)
    assert [is_stochastically_monotone(c, order=k) for c in (a, b) for k in (1, 2)] == [
        False,
        True,
        True,
        True,
    ]


def test_monotonicity_sees_direction_and_path_dependence():
    falling = Process.from_paths([[0, 1], [1, 0]])
    assert is_stochastically_monotone(falling, decreasing=True)
    assert not is_stochastically_monotone(falling, order=2)
    assert not is_stochastically_monotone(Process.from_paths([[0, 5, 0], [1, 5, 1]]))


def test_duplicates_merge_zero_weights_go_and_rounded_weights_are_scaled():
    process = Process.from_paths([[1, 2], [0.0, 0], [9, 9], [1, 2]], [0.333, 0.333, 0, 0.333])
    assert process.paths.tolist() == [[0, 0], [1, 2]]
    assert process.weights == pytest.approx([1 / 3, 2 / 3])
    assert process.notes[0].code == "scaled_weights"
    assert "0.999" in process.notes[0]
    assert Process.from_paths([[1]] * 7).notes == ()
    chain = Process.from_markov([[5, 1], [2, 0]], [0, 1], [[[0, 0], [0.25, 0.75]]])
    assert (chain.paths.tolist(), chain.weights.tolist()) == ([[1, 0], [1, 2]], [0.75, 0.25])


ONE = Process.from_paths([[0, 1]])
WIDE = Process.from_paths(np.arange(16000).reshape(8000, 2))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Process.from_paths([[0], [1]], [1.5, -0.5]), "negative"),
        (lambda: Process.from_paths([[0], [1]], [0.5, 0.45]), "sum to 1, not 0.95"),
        (lambda: Process.from_paths([[0], [1]], [0, 0]), "sum to 1"),
        (lambda: Process.from_paths([[0], [1]], [1]), "2 paths but 1 weights"),
        (lambda: Process.from_paths([[0, 1], [1]]), "same length"),
        (lambda: Process.from_paths([[0, None]]), "row 1, column 2"),
        (lambda: Process.from_paths([["a"]]), "text"),
        (lambda: Process.from_paths([]), "at least one"),
        (lambda: Process.from_paths(np.arange(1_000_001)[:, None]), "limit is 1,000,000"),
        (lambda: Process.from_markov([[0], [0, 1]], [1], [[[1]]]), "1 × 2"),
        (lambda: Process.from_markov([[0, 0]], [0.5, 0.5], []), "repeat"),
        (lambda: Process.from_markov([[0]], [1], [[[1]]]), "one transition matrix fewer"),
        (lambda: wasserstein(ONE, Process.from_paths([[0]])), "2 and 1 steps"),
        (lambda: antitone(ONE, [[0, 1]]), "Expected a Process"),
        (lambda: adapted_wasserstein(ONE, ONE, p=0.5), "at least 1"),
        (lambda: adapted_wasserstein(ONE, WIDE, p=500), "overflows"),
        (lambda: adapted_wasserstein(WIDE, WIDE), "limit is 50,000,000"),
        (lambda: is_bicausal(ONE, ONE, [[0.5, 0.5]]), "1 × 1"),
        (lambda: stopping_value(ONE, sense="sup"), "'max' or 'min'"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(AWError, match=message):
        make()
