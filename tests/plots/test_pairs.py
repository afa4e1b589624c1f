"""The picture of a coupling says what the solver found."""

import csv
import re

import numpy as np
import pytest

from aw_core.discrete import Process, adapted_wasserstein, antitone, knothe_rosenblatt
from aw_core.plots.export import to_csv
from aw_core.plots.pairs import MOST_PAIRS, coupled_trees, pair_count
from aw_ui.why_adapted.numbers import Counterexample


def headings(figure):
    text = " ".join(note.text for note in figure.layout.annotations)
    return [(float(c), p) for c, p in re.findall(r"cost (\S+)</b><br>chance (\S+)", text)]


@pytest.mark.parametrize(
    ("solve", "costs"), [(knothe_rosenblatt, [0, 4, 4, 4]), (antitone, [1, 1, 5, 1])]
)
def test_the_pairs_of_the_counterexample_cost_what_they_do_on_paper(solve, costs):
    figure = coupled_trees(solve(*Counterexample().processes()))
    assert headings(figure) == [(cost, "¼") for cost in costs]


@pytest.mark.parametrize("seed", range(5))
def test_the_saved_pairs_add_up_to_the_cost(seed):
    rng = np.random.default_rng(seed)
    pair = (Process.from_paths(rng.integers(-2, 3, (n, 3)), rng.dirichlet([1] * n)) for n in (2, 4))
    coupling = adapted_wasserstein(*pair, p=3)
    figure = coupled_trees(coupling)
    rows = list(csv.DictReader(to_csv({"": figure}).splitlines()))
    assert {row["x"] for row in rows} == {"0.0", "1.0", "2.0", "3.0"}
    paths = np.reshape([float(row["y"]) for row in rows], (-1, 2, 4))
    costs = (np.abs(paths[:, 0] - paths[:, 1]) ** 3).sum(axis=1)
    chances = [float(row["series"].split()[-1]) for row in rows[::8]]
    assert costs @ chances == pytest.approx(coupling.cost, rel=1e-5)
    assert [cost for cost, _ in headings(figure)] == pytest.approx(costs)


def test_only_the_likeliest_pairs_are_drawn():
    weights = np.arange(1, 13) / 78
    first = Process.from_paths(np.arange(12.0)[:, None], weights)
    coupling = knothe_rosenblatt(first, Process.from_paths([[0.0]]), p=1)
    assert pair_count(coupling) == 12
    assert [cost for cost, _ in headings(coupled_trees(coupling))] == [*range(12)][-MOST_PAIRS:]
