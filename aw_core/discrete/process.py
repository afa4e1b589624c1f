"""A real-valued process with finitely many steps and values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aw_core.discrete.inputs import MAX_PATHS, check_probabilities, check_size, numbers
from aw_core.discrete.masses import Masses, whole
from aw_core.discrete.rounding import merged, near_states
from aw_core.errors import AWError
from aw_core.models.expression import Array

Indices: TypeAlias = NDArray[np.intp]


class Branches(NamedTuple):
    """Where a node can go: the next step's nodes, in order of value, and their probabilities."""

    nodes: Indices
    masses: Masses

    @property
    def weights(self) -> Array:
        return self.masses.weights


class Layer(NamedTuple):
    """The nodes at one step. A node stands for all the pasts that have the same future."""

    values: Array
    branches: tuple[Branches, ...]
    """One for each node of the step before; at the first step, one for the root."""


@dataclass(frozen=True, eq=False, repr=False)
class Process:
    """The law of (X₁, …, Xₙ). Make one with `from_paths` or `from_markov`."""

    _layers: tuple[Layer, ...]
    notes: tuple[str, ...] = ()
    """What was done to the input, such as scaling its weights."""

    @classmethod
    def from_paths(cls, paths: ArrayLike, weights: ArrayLike | None = None) -> Process:
        """A process from one row for each path, by default all equally likely.

        Paths with the same past, up to rounding, share a node. Duplicates merge, and those of
        weight zero go.
        """
        notes: list[str] = []
        table = numbers("The paths", paths, axes=2)
        check_size(table.size * 20, "These paths")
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
        table, mass = table[given > 0], np.array(whole(given[given > 0]), dtype=object)

        layers, parents = [], np.zeros(len(table), dtype=np.intp)
        sizes, remarks = np.abs(table).max(axis=1), dict[str, str]()
        for step, column in enumerate(table.T, start=1):
            # The last step is nobody's past.
            last = step == table.shape[1]
            values = column if last else merged(column, parents, sizes, step, remarks)
            nodes, parents = np.unique(
                np.column_stack([parents, values]), axis=0, return_inverse=True
            )
            parents, node_mass = parents.ravel(), np.zeros(len(nodes), dtype=object)
            np.add.at(node_mass, parents, mass)
            families = np.split(np.arange(len(nodes)), np.flatnonzero(np.diff(nodes[:, 0])) + 1)
            branches = tuple(Branches(f, Masses(list(node_mass[f]))) for f in families)
            layers.append(Layer(nodes[:, 1], branches))
        return cls(tuple(layers), (*notes, *remarks.values()))

    @classmethod
    def from_markov(
        cls, states: Sequence[ArrayLike], initial: ArrayLike, transitions: Sequence[ArrayLike]
    ) -> Process:
        """A Markov chain, which is solved on its states and never on its paths.

        `states[k]` lists the distinct values at step k + 1, `initial` is the law at step 1, and
        `transitions[k][i, j]` is the chance of going from `states[k][i]` to `states[k + 1][j]`.
        """
        try:
            matching = len(states) == len(transitions) + 1
        except TypeError:
            matching = False
        if not matching:
            raise AWError("Give a list of states for each step, and one transition matrix fewer.")
        values = [numbers(f"The states at step {k + 1}", s, axes=1) for k, s in enumerate(states)]
        check_size(sum(len(a) * len(b) for a, b in pairwise(values)), "This chain")

        layers, notes, kept, count = [], list[str](), np.zeros(1, dtype=np.intp), 1
        for k, here in enumerate(values):
            name = f"The transition probabilities into step {k + 1}" if k else "The initial weights"
            matrix = numbers(name, transitions[k - 1], 2) if k else numbers(name, initial, 1)[None]
            if matrix.shape != (count, len(here)):
                raise AWError(
                    f"{name} must be {count} × {len(here)} to match the states, not "
                    f"{matrix.shape[0]} × {matrix.shape[1]}."
                )
            if len(np.unique(here)) < len(here):
                raise AWError(f"The states at step {k + 1} repeat a value. Merge the two states.")
            rows = matrix[kept]
            check_probabilities(name, rows, notes)
            order = np.argsort(here)
            kept, count = order[rows.sum(axis=0)[order] > 0], len(here)
            branches = tuple(Branches(np.flatnonzero(r), Masses(r[r > 0])) for r in rows[:, kept])
            notes += near_states(here[kept], k + 1) if k + 1 < len(values) else []
            layers.append(Layer(here[kept], branches))
        return cls(tuple(layers), tuple(notes))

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
        return self._unfolded[1].weights.copy()

    @cached_property
    def _unfolded(self) -> tuple[Indices, Masses]:
        routes, chances = np.zeros((1, 1), dtype=np.intp), [Fraction(1)]
        for layer in self._layers:
            onward = [layer.branches[node] for node in routes[:, -1]]
            counts = [len(branches.nodes) for branches in onward]
            if sum(counts) > MAX_PATHS:
                raise AWError(
                    f"This chain has more than {MAX_PATHS:,} paths, too many to list. Its bicausal "
                    "couplings still have their cost, cost_by_step and state_plans."
                )
            nodes = np.concatenate([branches.nodes for branches in onward])
            routes = np.column_stack([np.repeat(routes, counts, axis=0), nodes])
            chances = [
                chance * Fraction(count, masses.total) if len(masses) > 1 else chance
                for chance, (_, masses) in zip(chances, onward, strict=True)
                for count in masses.counts
            ]
        return routes[:, 1:], Masses(chances)

    def __repr__(self) -> str:
        return f"<Process of {self.steps} steps, with {len(self._layers[-1].values)} final nodes>"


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
    return process._unfolded[1]
