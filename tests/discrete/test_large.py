"""Processes that are large enough for the compiled solver."""

import subprocess
import sys

import numpy as np
import ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aw_core import AWError
from aw_core.discrete import Process, adapted_wasserstein, antitone, induction, knothe_rosenblatt

generators = st.integers(0, 10**6).map(np.random.default_rng)


def chain(rng, states, steps=3):
    """Values and matrices, with zeros, and with ties in both if the draw says so."""
    values = np.sort(rng.normal(size=(steps, states)))
    rows = rng.random((steps, states, states)) * (rng.random((steps, states, states)) < 0.7)
    if rng.random() < 0.5:
        values, rows = np.tile(np.arange(float(states)), (steps, 1)), np.ceil(rows)
    rows += np.eye(states)
    return values, rows / rows.sum(axis=2, keepdims=True)


def process(values, rows):
    return Process.from_markov(values, rows[0, 0], rows[1:])


def by_pot(first, second, cost):
    value = 0.0
    for x, ours, y, theirs in reversed(list(zip(*first, *second, strict=True))):
        table = cost(x[:, None], y) + value
        low = table.min()
        value = low + np.array([[ot.emd2(a, b, table - low) for b in theirs] for a in ours])
    return value[0, 0]


@pytest.fixture
def handed_over(monkeypatch):
    """The steps of the problems that compiled code left unsolved."""
    steps, exactly = [], induction.Induction._exactly

    def spy(self, step, pair):
        steps.append(step)
        return exactly(self, step, pair)

    monkeypatch.setattr(induction.Induction, "_exactly", spy)
    return steps


@settings(max_examples=10)
@given(generators, st.sampled_from([1, 2, 3.5, None]))
def test_chains_match_an_induction_by_another_solver(rng, p):
    first, second = chain(rng, rng.integers(6, 14)), chain(rng, rng.integers(6, 14))
    cost = (lambda x, y: abs(x - y) ** p) if p else (lambda x, y: np.sin(3 * x * y))
    coupling = adapted_wasserstein(
        process(*first), process(*second), **({"p": p} if p else {"cost": cost})
    )
    assert coupling.cost == pytest.approx(by_pot(first, second, cost), rel=1e-9)
    for plan, x, y, paid in zip(
        coupling.state_plans,
        coupling.first.states,
        coupling.second.states,
        coupling.cost_by_step,
        strict=True,
    ):
        assert np.vdot(plan, cost(x[:, None], y)) == pytest.approx(paid)


@pytest.mark.parametrize("p", [1, 2, 8])
def test_ordinary_problems_are_all_proved_on_any_number_of_tasks(p, handed_over, monkeypatch):
    rng = np.random.default_rng(p)
    a, b = (process(*chain(rng, 20, steps=5)) for _ in range(2))
    whole = adapted_wasserstein(a, b, p=p).cost_by_step
    monkeypatch.setattr(induction, "_TASK", 5000)
    assert adapted_wasserstein(a, b, p=p).cost_by_step == pytest.approx(whole, rel=1e-12)
    assert adapted_wasserstein(a, a, p=p).cost == 0
    assert not handed_over


@settings(max_examples=25)
@given(generators, st.sampled_from([1, 2, 8]), st.sampled_from([0, 8, 20, 60]))
def test_rare_branches_and_far_values_cost_the_same_on_both_routes(rng, p, decades):
    values = np.sort(rng.choice([-1, 1], (3, 4)) * 10 ** rng.uniform(-3, 3, (3, 4)))
    rows = 10 ** rng.uniform(-decades, 0, (2, 3, 4, 4))
    rows = rows[[0, rng.integers(2)]]
    rows /= rows.sum(axis=3, keepdims=True)
    a, b = process(values, rows[0]), process(values + 1e-5 * rng.random((3, 4)), rows[1])
    for solve in (adapted_wasserstein, knothe_rosenblatt, antitone):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(induction, "MAX_PATH_PAIRS", 1)  # As if there were too many to list.
            patch.setattr(induction, "_FEW_PATH_PAIRS", 0)
            compiled = solve(a, b, p=p).cost
            patch.setattr(induction, "_FEW_PATH_PAIRS", np.inf)
            assert compiled == pytest.approx(solve(a, b, p=p).cost, rel=1e-8, abs=0)


def test_a_hundred_thousand_paths_have_a_cost_but_no_tables():
    # With independent steps, the best coupling sorts each step's values.
    rng = np.random.default_rng(0)
    steps = [[np.sort(rng.normal(size=n)) for n in (10, 20, 500)] for _ in range(2)]
    tables = [np.stack(np.meshgrid(*values), axis=-1).reshape(-1, 3) for values in steps]
    a, b = (Process.from_paths(rng.permutation(table)) for table in tables)
    assert a.paths.shape == (100_000, 3)
    np.testing.assert_allclose(a.weights, 1e-5)
    shares = []
    coupling = adapted_wasserstein(a, b, progress=shares.append)
    expected = [np.mean((x - y) ** 2) for x, y in zip(*steps, strict=True)]
    assert coupling.cost_by_step == pytest.approx(expected, rel=1e-9)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    with pytest.raises(AWError, match="state_plans would need"):
        _ = coupling.state_plans
    with pytest.raises(AWError, match="too many to list"):
        _ = coupling.plan


def test_ten_million_pairs_of_nodes():
    paths = np.random.default_rng(0).normal(size=(3200, 2))
    coupling = knothe_rosenblatt(Process.from_paths(paths), Process.from_paths(paths + 0.5))
    assert coupling.cost_by_step == pytest.approx([0.25, 0.25])


def test_the_limit_on_paths_counts_them_after_duplicates_merge():
    process = Process.from_paths(np.arange(1_200_000)[:, None] % 3)
    assert process.states[0].tolist() == [0, 1, 2]


def test_paths_are_sorted_again_after_their_pasts_merge():
    process = Process.from_paths([[0.3, 2, 0], [0.1 + 0.2, 1, 5], [0.1 + 0.2, 2, 0], [1, 0, 0]])
    assert process.paths.tolist() == [[0.3, 1, 5], [0.3, 2, 0], [1, 0, 0]]
    assert process.weights.tolist() == [0.25, 0.5, 0.25]


def test_small_processes_do_not_load_numba():
    code = (
        "import sys; from aw_core.discrete import Process, adapted_wasserstein;"
        "a = Process.from_paths([[0, 1], [0, -1]]); adapted_wasserstein(a, a).plan;"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
