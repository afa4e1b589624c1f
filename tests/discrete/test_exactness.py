"""The solvers against rational arithmetic, where floating point alone would not do."""

import itertools
from fractions import Fraction
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aw_core import AWError
from aw_core.discrete import Process, adapted_wasserstein, knothe_rosenblatt, wasserstein

pytestmark = pytest.mark.usefixtures("either_route")

SOLVERS = [wasserstein, adapted_wasserstein, knothe_rosenblatt]
generators = st.integers(0, 10**6).map(np.random.default_rng)
orders = st.sampled_from([1, 2, 3, 5, 8])


def close(expected, rel=1e-8):
    return pytest.approx(float(expected), rel=rel, abs=0)


def transport(a, b, cost):
    """The least cost in fractions: start from any plan, and cancel negative cycles."""
    spans = [
        dict(zip(law, itertools.pairwise([0, *itertools.accumulate(law.values())]), strict=True))
        for law in ({key: w / sum(law.values()) for key, w in law.items()} for law in (a, b))
    ]
    plan = {
        (i, j): max(0, min(x[1], y[1]) - max(x[0], y[0]))
        for i, x in spans[0].items()
        for j, y in spans[1].items()
    }
    while True:
        arcs = [((0, i), (1, j), cost(i, j)) for i, j in plan]
        arcs += [((1, j), (0, i), -cost(i, j)) for i, j in plan if plan[i, j]]
        level, before = {tail: 0 for arc in arcs for tail in arc[:2]}, {}
        for _ in range(len(level) + 1):
            moved = None
            for tail, head, length in arcs:
                if level[tail] + length < level[head]:
                    level[head], before[head], moved = level[tail] + length, tail, head
            if moved is None:
                return sum(mass * cost(*pair) for pair, mass in plan.items())
        walk = [moved]
        while walk[-1] not in walk[:-1]:
            walk.append(before[walk[-1]])
        cycle = list(itertools.pairwise(walk[walk.index(walk[-1]) :]))
        less = [(head[1], tail[1]) for head, tail in cycle if tail[0]]
        amount = min(plan[pair] for pair in less)
        for pair in less:
            plan[pair] -= amount
        for pair in [(tail[1], head[1]) for head, tail in cycle if head[0]]:
            plan[pair] += amount


def exact(first, second, p, stride):
    """Backward induction, `stride` steps at a time. One stride over all steps is not adapted."""

    def onward(process, past):
        law = {}
        for path, weight in zip(*process, strict=True):
            if tuple(path[: len(past)]) == past:
                longer = tuple(path[: len(past) + stride])
                law[longer] = law.get(longer, 0) + Fraction(weight)
        return law

    @cache
    def value(x, y):
        if len(x) == len(first[0][0]):
            return sum(abs(Fraction(u) - Fraction(v)) ** p for u, v in zip(x, y, strict=True))
        return transport(onward(first, x), onward(second, y), value)

    return value((), ())


def wild_pair(rng, count, steps, decades_of_weight):
    """Two trees on nearly the same values, which span twelve decades."""
    values = rng.choice([-1, 1], 4) * 10 ** rng.uniform(-6, 6, 4)
    paths, pair = rng.choice(values, (count, steps)), []
    for _ in range(2):
        if rng.random() < 0.5 or not pair:
            weights = 10 ** rng.uniform(-decades_of_weight, 0, count)
        moved = paths + 1e-5 * rng.integers(-1, 2, paths.shape)
        pair.append((moved, weights / weights.sum()))
    return pair


@settings(max_examples=30)
@given(generators, orders, st.sampled_from([0, 1, 12, 40]))
def test_optima_match_rational_arithmetic(rng, p, decades):
    steps = rng.integers(1, 4)
    pair = wild_pair(rng, 4, steps, decades)
    a, b = (Process.from_paths(*process) for process in pair)
    assert adapted_wasserstein(a, b, p=p).cost == close(exact(*pair, p, 1))
    assert wasserstein(a, b, p=p).cost == close(exact(*pair, p, steps))


@settings(max_examples=15)
@given(generators, st.floats(1, 8), st.sampled_from([0, 1, 12, 100]))
def test_no_optimum_costs_more_than_knothe_rosenblatt(rng, p, decades):
    a, b = (Process.from_paths(*process) for process in wild_pair(rng, 12, 3, decades))
    plain, adapted, monotone = couplings = [solve(a, b, p=p) for solve in SOLVERS]
    assert max(plain.cost, adapted.cost) <= monotone.cost * (1 + 1e-12)
    assert plain.cost <= adapted.cost * (1 + 1e-8)
    for coupling in couplings:
        np.testing.assert_allclose(coupling.plan.sum(axis=1), a.weights, rtol=1e-8)
        np.testing.assert_allclose(coupling.plan.sum(axis=0), b.weights, rtol=1e-8)


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("steps", [1, 2])
def test_a_far_point_does_not_hide_the_near_ones(solve, steps):
    a, b = (
        Process.from_paths([[x] * steps for x in xs]) for xs in ([1, 3, 5, 1e3], [2, 3, 6, 1e3])
    )
    assert solve(a, b, p=8).cost == close(steps / 2)
    points = np.random.default_rng(0).normal(size=(200, steps))
    shifted = solve(Process.from_paths(points), Process.from_paths(points + 0.01), p=8)
    assert shifted.distance == close(0.01 * steps ** (1 / 8))


@pytest.mark.parametrize("solve", SOLVERS)
def test_a_tiny_weight_counts_and_a_rounded_one_does_not(solve):
    rare = Process.from_paths([[0, 0], [1e6, 0]], [1, 1e-30])
    assert solve(rare, Process.from_paths([[0, 0]]), p=8).cost == close(1e18)
    split = Process.from_paths([[0, 0], [2, 0], [1e9, 0]], [0.1, 0.2, 0.7])
    joined = Process.from_paths([[1, 0], [1e9, 0]], [0.3, 0.7])
    assert solve(split, joined, p=8).cost == close(0.3)
    ninths = Process.from_paths([[0, 0], [2, 0], [1e9, 0]], [1 / 9, 2 / 9, 2 / 3])
    thirds = Process.from_paths([[1, 0], [1e9, 0]], [1 - 2 / 3, 2 / 3])
    assert solve(ninths, thirds, p=8).cost == close(1 / 3)
    # The rare path's mass has to cross the gap, if only by displacing that of the others.
    left, right = (
        Process.from_paths([[0, 0], [1e6, 0], [x, 0]], [0.5, 0.5, 1e-30]) for x in (-1, 1e6 + 1)
    )
    assert solve(left, right, p=8).cost == close(1e18)


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("unit", [1e-200, 1e-45, 1e-6, 1e30])
def test_the_distance_follows_the_unit(solve, unit):
    paths = np.random.default_rng(1).normal(size=(2, 6, 2))
    paths[:, 0] = 1e12
    plain, scaled = (solve(*map(Process.from_paths, paths * k), p=8) for k in (1, unit))
    assert scaled.distance == close(plain.distance * unit)
    assert scaled.cost == close(plain.cost * unit**8)


def test_costs_that_no_unit_can_hold_are_refused():
    with pytest.raises(AWError, match="smallest costs vanish"):
        wasserstein(Process.from_paths([[0], [1e6]]), Process.from_paths([[1], [1e6]]), p=200)


def test_pasts_that_differ_by_rounding_are_one_node_or_get_a_note():
    blind = Process.from_paths([[0.3, 1], [0.3, -1]])
    rounded = Process.from_paths([[0.1 + 0.2, 1], [0.3, -1]])
    assert adapted_wasserstein(rounded, blind).cost == 0
    assert "0.3 and 0.30000000000000004" in rounded.notes[0]
    near = Process.from_paths([[0.1 + 0.2 - 0.3, 1], [0, -1]])
    chain = Process.from_markov([[0.1 + 0.2, 0.3], [0, 1]], [0.5, 0.5], [np.eye(2)])
    kinds = [(note.code, note.severity) for one in (rounded, near, chain) for note in one.notes]
    assert kinds == [("merged_values", "info"), *[("near_values", "warning")] * 2]
    assert blind.notes == Process.from_paths([[1e-20, 1e-20], [2e-20, 0]]).notes == ()


MASKED = np.ma.masked_equal([[0, 1], [2, -999]], -999)


@pytest.mark.parametrize(
    "paths",
    [
        MASKED,
        list(MASKED),
        [list(row) for row in MASKED],
        [[0, 1], [2, pd.NA]],
        np.array([[0, 1], [2, pd.NA]]),
        pd.DataFrame([[0, 1], [2, None]], dtype="Int64"),
        [pd.Series([0, 1]), pd.array([2, None])],
    ],
)
def test_masked_values_are_refused(paths):
    with pytest.raises(AWError, match="row 2, column 2 is missing, masked"):
        Process.from_paths(paths)


def test_a_mask_matters_only_where_it_hides_something():
    assert Process.from_paths(MASKED[:1]).paths.tolist() == [[0, 1]]
    with pytest.raises(AWError, match="entry 2 is missing, masked"):
        Process.from_paths([[0], [1]], np.ma.array([0.5, 0.5], mask=[False, True]))
