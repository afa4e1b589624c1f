"""A real-valued process with finitely many steps and values, and questions about it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aw_core import checks
from aw_core.arrays import Array
from aw_core.discrete.inputs import (
    MAX_PATHS,
    check_probabilities,
    check_size,
    merged,
    near_states,
    numbers,
)
from aw_core.discrete.layers import Indices, Layer, Masses, Runs, chain_layer, tree_layer
from aw_core.display import Result, Rows
from aw_core.errors import AWError
from aw_core.formats import in_full
from aw_core.notes import Note, in_order

_FEW_PATHS = 2000
"""Up to this many paths, their weights are worked out in fractions, so round ones stay round."""

_LAYER_SIZE = 20
"""A step counts as at least so many numbers, since each layer has its own arrays."""

_SAME_CHANCE = 1e-9
"""Distribution functions this close differ by rounding alone."""


@dataclass(frozen=True, eq=False, repr=False)
class Process(Result):
    """The law of (X₁, …, Xₙ). Make one with `from_paths` or `from_markov`."""

    _layers: tuple[Layer, ...]
    notes: tuple[Note, ...] = ()
    """What was done to the input, such as scaling its weights."""

    @classmethod
    def from_paths(cls, paths: ArrayLike, weights: ArrayLike | None = None) -> Process:
        """A process from its paths.

        Paths with the same past, up to rounding, share a node. Duplicates merge, and those of
        weight zero go.

        Parameters
        ----------
        paths : array
            A row for each path, and a column for each step.
        weights : array, optional
            Each path's probability. By default all are equally likely.

        Returns
        -------
        Process
            A tree.

        Examples
        --------
        >>> from aw_core.discrete import Process
        >>> Process.from_paths([[0, 1], [0, -1]], [0.75, 0.25]).weights.tolist()
        [0.25, 0.75]
        """
        notes: list[Note] = []
        table = numbers("The paths", paths, axes=2)
        check_size(max(table.size, _LAYER_SIZE * table.shape[1]), "These paths")
        given = (
            np.full(len(table), 1 / len(table))
            if weights is None
            else numbers("The weights", weights, axes=1)
        )
        if len(given) != len(table):
            raise AWError(
                f"There are {len(table)} paths but {len(given)} weights. Give one for each path."
            )
        check_probabilities("The weights", given[None], notes)
        table, given = table[given > 0], given[given > 0]
        layers = _tree(table, given, notes)
        return cls(layers, in_order(notes))

    @classmethod
    def from_markov(
        cls, states: Sequence[ArrayLike], initial: ArrayLike, transitions: Sequence[ArrayLike]
    ) -> Process:
        """A Markov chain, which is solved on its states and never on its paths.

        Parameters
        ----------
        states : sequence of arrays
            `states[k]` lists the distinct values at step k + 1.
        initial : array
            The law at step 1.
        transitions : sequence of arrays
            `transitions[k][i, j]` is the chance of going from `states[k][i]` to `states[k + 1][j]`.

        Returns
        -------
        Process
            A chain.

        Examples
        --------
        >>> from aw_core.discrete import Process
        >>> Process.from_markov([[0], [-1, 1]], [1], [[[0.5, 0.5]]]).paths.tolist()
        [[0.0, -1.0], [0.0, 1.0]]
        """
        try:
            matching = len(states) == len(transitions) + 1
        except TypeError:
            matching = False
        if not matching:
            raise AWError("Give a list of states for each step, and one transition matrix fewer.")
        values = [numbers(f"The states at step {k + 1}", s, axes=1) for k, s in enumerate(states)]
        check_size(sum(len(a) * len(b) for a, b in pairwise(values)), "This chain")

        layers, notes, kept, count = [], list[Note](), np.zeros(1, dtype=np.intp), 1
        for k, here in enumerate(values):
            name = f"The transition probabilities into step {k + 1}" if k else "The initial weights"
            matrix = numbers(name, transitions[k - 1], 2) if k else numbers(name, initial, 1)[None]
            if matrix.shape != (count, len(here)):
                raise AWError(
                    f"{name} must be {count} × {len(here)} to match the states, not "
                    f"{matrix.shape[0]} × {matrix.shape[1]}."
                )
            order = here.argsort()
            if (here[order[1:]] == here[order[:-1]]).any():
                raise AWError(f"The states at step {k + 1} repeat a value. Merge the two states.")
            rows = matrix[kept]
            check_probabilities(name, rows, notes)
            kept, count = order[rows.sum(axis=0)[order] > 0], len(here)
            if k + 1 < len(values):  # The last step is nobody's past.
                notes += near_states(here[kept], k + 1)
            layers.append(chain_layer(here[kept], rows.take(kept, axis=1)))
        return cls(tuple(layers), in_order(notes))

    @property
    def steps(self) -> int:
        return len(self._layers)

    @property
    def states(self) -> tuple[Array, ...]:
        """The value of each node, step by step. In a tree, two nodes may have one value."""
        return tuple(layer.values.copy() for layer in self._layers)

    @property
    def paths(self) -> Array:
        """The distinct paths, as (paths, steps), in lexicographic order."""
        routes = self._unfolded[0]
        return np.column_stack([layer.values[routes[:, k]] for k, layer in enumerate(self._layers)])

    @property
    def weights(self) -> Array:
        """The probability of each of `paths`."""
        chances = self._unfolded[1]
        return (self._masses.weights if len(chances) <= _FEW_PATHS else chances).copy()

    @cached_property
    def _unfolded(self) -> tuple[Indices, Array]:
        if (count := count_paths(self, MAX_PATHS)) > MAX_PATHS:
            raise AWError(
                f"This chain has more than {MAX_PATHS:,} paths, too many to list. Its bicausal "
                "couplings still have their cost, cost_by_step and state_plans."
            )
        check_size(count * self.steps, "Listing these paths")
        nodes, chances, links = np.zeros(1, dtype=np.intp), np.ones(1), []
        for layer in self._layers:
            edges, counts = layer.onward(nodes)
            pasts = np.repeat(np.arange(len(nodes)), counts)
            nodes, chances = layer.nodes[edges], chances[pasts] * layer.weights[edges]
            links.append((nodes, pasts))
        routes, at = np.empty((count, self.steps), dtype=np.intp), np.arange(count)
        for step, (nodes, pasts) in reversed(list(enumerate(links))):
            routes[:, step], at = nodes[at], pasts[at]
        return routes, chances

    @cached_property
    def _masses(self) -> Masses:
        ends = [(0, Fraction(1))]
        for layer in self._layers:
            ends = [
                (node, chance * Fraction(count, masses.total) if len(masses) > 1 else chance)
                for parent, chance in ends
                for nodes, masses in [layer.branches(parent)]
                for node, count in zip(nodes.tolist(), masses.counts, strict=True)
            ]
        return Masses([chance for _, chance in ends])

    def plot(self) -> Any:
        """A Plotly figure of the moves from each step to the next."""
        from aw_core.plots import results

        return results.of_process(self)

    def _rows(self) -> Rows:
        count = count_paths(self, MAX_PATHS)
        values = np.concatenate([layer.values for layer in self._layers])
        return {
            "steps": f"{self.steps:,}",
            "paths": f"{count:,}" if count <= MAX_PATHS else f"more than {MAX_PATHS:,}",
            "states": f"{len(values):,}, from {in_full(values.min())} to {in_full(values.max())}",
        }


def _tree(table: Array, given: Array, notes: list[Note]) -> tuple[Layer, ...]:
    """The layers of these paths and weights. Once the paths are sorted, a node is a run of them."""
    order = np.lexsort(table.T[::-1])
    columns, given = table.T.take(order, axis=1), given[order]
    sizes, by_code = np.abs(columns).max(axis=0), dict[str, Note]()
    siblings, bounds = np.ones(len(given) - 1, dtype=bool), [np.array([0, len(given)])]
    for step, column in enumerate(columns, start=1):
        # The last step is nobody's past.
        values = column if step == len(columns) else merged(column, siblings, sizes, step, by_code)
        if values is not column:
            column[:] = values
            later = columns[step - 1 :]
            order = np.lexsort([*later[::-1], np.r_[0, np.cumsum(~siblings)]])
            later[:], given, sizes = later[:, order], given[order], sizes[order]
        siblings &= column[1:] == column[:-1]
        bounds.append(np.flatnonzero(np.concatenate([[True], ~siblings, [True]])))
    if (count := len(bounds[-1]) - 1) > MAX_PATHS:
        raise AWError(
            f"There are {count:,} distinct paths, and the limit is {MAX_PATHS:,}. "
            "Use fewer, or round their values."
        )
    notes += by_code.values()
    masses = Masses(given)
    return tuple(
        tree_layer(column[now[:-1]], before, Runs(masses, now), given)
        for column, (before, now) in zip(columns, pairwise(bounds), strict=True)
    )


def count_paths(process: Process, limit: int) -> int:
    """The number of paths, or some number above `limit` if there are more than that."""
    ways: Any = np.ones(1)  # With weights, bincount gives floats.
    for layer in process._layers:
        ways = np.bincount(layer.nodes, ways.repeat(layer.starts[1:] - layer.starts[:-1]))
        if ways.sum() > limit:
            break
    return int(ways.sum())


def layers_of(process: Process) -> tuple[Layer, ...]:
    """A process's layers, for the rest of this package. Refuses anything but a process."""
    if not isinstance(process, Process):
        raise AWError(
            "Expected a Process. Make one with Process.from_paths or Process.from_markov."
        )
    return process._layers


def routes_of(process: Process) -> Indices:
    """The node that each of `process.paths` is in at each step."""
    return process._unfolded[0]


def masses_of(process: Process) -> Masses:
    """`process.weights`, before they are rounded."""
    return process._masses


class Conditional(NamedTuple):
    """The law of the next value, given a node with the value `given`."""

    given: float
    values: Array
    weights: Array

    def cdf(self, x: Array) -> Array:
        chances: Array = np.r_[0.0, np.cumsum(self.weights)][
            np.searchsorted(self.values, x, side="right")
        ]
        return chances


def conditionals(process: Process, step: int) -> list[Conditional]:
    """The laws of the value at `step` + 1 given each node at `step`, counting steps from 1."""
    now, then = layers_of(process)[step - 1 : step + 1]
    return [
        Conditional(float(value), then.values[then.nodes[start:stop]], then.weights[start:stop])
        for value, (start, stop) in zip(now.values, pairwise(then.starts), strict=True)
    ]


def is_stochastically_monotone(
    process: Process, *, order: int = 1, decreasing: bool = False
) -> bool:
    """Whether a higher present value always gives a dominating law of the next (Definition 2.6).

        P(Xₖ₊₁ ≤ z | Xₖ = x) does not rise with x, for any z

    Any two nodes of a step are compared, whatever their pasts, so a process that passes is Markov.

    Parameters
    ----------
    process : Process
        The law of X.
    order : {1, 2}, default 1
        Order 1 compares distribution functions, and order 2 their integrals.
    decreasing : bool, default False
        Ask instead whether a lower value gives the dominating law.

    Returns
    -------
    bool
        Whether it holds at every step.

    Examples
    --------
    >>> from aw_core.discrete import Process, is_stochastically_monotone
    >>> is_stochastically_monotone(Process.from_paths([[0, 1], [1, 0]]))
    False
    """
    order = checks.whole("order", order, 1, 2)
    for step in range(1, len(layers_of(process))):
        laws = sorted(conditionals(process, step), key=lambda law: law.given, reverse=decreasing)
        for low, high in pairwise(laws):
            x = np.union1d(low.values, high.values)
            lead = low.cdf(x) - high.cdf(x)
            if low.given == high.given:
                lead = -np.abs(lead)
            elif order == 2:
                lead = np.cumsum(lead[:-1] * np.diff(x)) / np.ptp(x)
            if lead.min(initial=0.0) < -_SAME_CHANCE:
                return False
    return True


def stopping_value(process: Process, *, sense: str = "max") -> float:
    """The best expected value at which a process can be stopped.

        sup or inf of E[X_τ] over stopping times τ from 1 to n

    Parameters
    ----------
    process : Process
        The law of X.
    sense : {"max", "min"}, default "max"
        Whether to seek the largest or the least value.

    Returns
    -------
    float
        The exact value, by backward induction.

    Examples
    --------
    >>> from aw_core.discrete import Process, stopping_value
    >>> stopping_value(Process.from_paths([[0.5, 1], [-0.5, -1]]))
    0.25
    """
    sign, layers = checks.sense(sense), layers_of(process)
    waiting = np.full(len(layers[-1].values), -math.inf)
    for layer in reversed(layers):
        best = np.maximum(sign * layer.values, waiting)
        waiting = np.add.reduceat(best[layer.nodes] * layer.weights, layer.starts[:-1])
    return sign * float(waiting[0]) + 0.0
