"""Bicausal couplings: one transport problem at each pair of nodes, backwards and then forwards."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete import plans
from aw_core.discrete.costs import Costs
from aw_core.discrete.inputs import MAX_PATH_PAIRS
from aw_core.discrete.layers import Indices, Layer
from aw_core.discrete.plans import Flows
from aw_core.discrete.process import Process, count_paths, layers_of
from aw_core.errors import AWError
from aw_core.progress import Progress, part, report
from aw_core.threads import in_order

Rule: TypeAlias = Literal["sorted", "reversed", "optimal"]
"""How the branches into a step are coupled."""

MAX_NODE_PAIRS = 50_000_000
"""The most pairs of nodes, over all steps but the last. Each is one small transport problem."""

MAX_WORK = 20_000_000_000
"""The most costs that all those problems may read."""

_FEW_PATH_PAIRS, _FEW_PROBLEMS = 1024, 5000
"""Up to these sizes, Python is done before Numba would have loaded."""

_TASK = 500_000
"""The costs that one task reads: enough to be worth handing to a thread."""
_OVERHEAD = 16
"""Setting a problem up takes about as long as reading so many costs."""

_RAREST = 8 * plans.ROUNDING / plans.TOLERANCE
"""The least weight that a few roundings leave right to the tolerance."""

_NOTHING = np.empty(0)


def check_work(first: Process, second: Process, rules: Sequence[Rule]) -> None:
    """Refuse a pair that is past the limits."""
    layers = list(zip(layers_of(first), layers_of(second), strict=True))
    for size, what, limit in (
        (_problems(layers), "pairs of nodes before the last step", MAX_NODE_PAIRS),
        (sum(map(_work, layers, rules)), "pairs of branches to compare", MAX_WORK),
    ):
        if size > limit:
            raise AWError(
                f"These processes have {size:,} {what}, and the limit is {limit:,}. Use fewer "
                "paths, states or steps, round the values, or give Markov chains by state."
            )


def _problems(layers: Sequence[tuple[Layer, Layer]]) -> int:
    return sum(a.parents * b.parents for a, b in layers[1:])


def _work(layers: tuple[Layer, Layer], rule: Rule) -> int:
    a, b = layers
    if rule == "optimal":
        return len(a.nodes) * len(b.nodes)
    return len(a.nodes) * b.parents + len(b.nodes) * a.parents


class Induction:
    """The coupling that follows each step's rule at every pair of nodes.

    Compiled code takes each problem first, and `plans` takes those that it cannot prove. A pair of
    nodes is given by its place in the flattened table of its step.
    """

    def __init__(
        self, first: Process, second: Process, costs: Costs, rules: Sequence[Rule]
    ) -> None:
        self._layers = list(zip(layers_of(first), layers_of(second), strict=True))
        self._costs, self._rules = costs, rules
        path_pairs = count_paths(first, MAX_PATH_PAIRS) * count_paths(second, MAX_PATH_PAIRS)
        self._compiled = path_pairs > _FEW_PATH_PAIRS or _problems(self._layers) > _FEW_PROBLEMS
        # A plan that can be listed gives even the rarest path its weight, to the tolerance.
        rarest = _RAREST if path_pairs <= MAX_PATH_PAIRS else 0.0
        self._limits = plans.TOLERANCE, plans.ROUNDING, rarest
        self._to_go = [costs.table(step) for step in range(len(rules) - 1)]
        """For each step but the last, the cost of each pair of nodes from that step on."""

    def look_ahead(self, progress: Progress) -> None:
        """Fill in the costs to go. They choose the optimal plans, and bound any plan's error."""
        if not self._compiled and "optimal" not in self._rules:
            return
        steps = range(len(self._rules) - 1, 0, -1)
        for done, step in enumerate(steps):
            to_go = self._to_go[step - 1].reshape(-1)
            pairs, stage = np.arange(len(to_go)), part(progress, done, len(steps))
            for batch, values, _ in self._solve(step, pairs, _NOTHING, stage):
                to_go[batch] += values

    def flows(self, progress: Progress = None) -> Iterator[tuple[int, Flows]]:
        """Each step's joint law of the nodes, in pieces that add up to it."""
        pairs, chances = np.zeros(1, dtype=np.intp), np.ones(1)
        for step, to_go in enumerate(self._to_go):
            joint, width = np.zeros(to_go.size), to_go.shape[1]
            for piece in self.onward(step, pairs, chances, part(progress, step, len(self._rules))):
                np.add.at(joint, piece.rows * width + piece.columns, piece.masses)
            pairs = (joint > 0).nonzero()[0]
            chances = joint[pairs]
            yield step, Flows(*np.divmod(pairs, width), chances)
        last = len(self._to_go)
        for piece in self.onward(last, pairs, chances, part(progress, last, last + 1)):
            yield last, piece

    def onward(
        self, step: int, pairs: Indices, chances: Array, progress: Progress = None
    ) -> Iterator[Flows]:
        """Where the `chances` of these pairs of nodes go at the next step, which is `step`."""
        for _, _, pieces in self._solve(step, pairs, chances, progress):
            yield from pieces

    def _solve(
        self, step: int, pairs: Indices, chances: Array, progress: Progress
    ) -> Iterator[tuple[slice, Array, list[Flows]]]:
        """Batch by batch, the pairs' costs to go and, if they have chances, their flows."""
        a, b = self._layers[step]
        each = _work((a, b), self._rules[step]) // (a.parents * b.parents) + _OVERHEAD
        size, share = max(1, _TASK // each), 0.0
        batches = [slice(start, start + size) for start in range(0, len(pairs), size)]
        tasks = (partial(self._attempt, step, pairs[batch], chances[batch]) for batch in batches)

        def waiting() -> None:
            report(progress, share)

        results = in_order(tasks, waiting) if len(batches) > 1 else (task() for task in tasks)
        for batch, (values, pieces) in zip(batches, results, strict=True):
            share = batch.start / len(pairs)
            waiting()
            for k in np.isnan(values).nonzero()[0]:
                waiting()
                values[k], flows = self._exactly(step, int(pairs[batch][k]))
                if len(chances):
                    pieces.append(flows._replace(masses=flows.masses * chances[batch][k]))
            yield batch, values, pieces

    def _attempt(self, step: int, pairs: Indices, chances: Array) -> tuple[Array, list[Flows]]:
        """What compiled code can prove. The other pairs' costs are NaN."""
        if not self._compiled or self._rules[step] == "reversed":
            return np.full(len(pairs), np.nan), []
        from aw_core.discrete.compiled import couple

        a, b = self._layers[step]
        if step < len(self._to_go):
            table, rows, columns = self._to_go[step], *map(np.arange, self._to_go[step].shape)
        else:
            table, rows, columns = self._costs.lookup(step)
        values, *flows = couple(
            (a.starts, a.nodes, a.weights, rows, a.values),
            (b.starts, b.nodes, b.weights, columns, b.values),
            (table, *self._costs.power),
            self._limits,
            self._rules[step] == "optimal",
            pairs,
            chances,
        )
        return values, [Flows._make(flows)]

    def _exactly(self, step: int, pair: int) -> tuple[float, Flows]:
        ours, theirs = self._layers[step]
        a, b = ours.branches(pair // theirs.parents), theirs.branches(pair % theirs.parents)

        def to_go(i: Indices, j: Indices) -> Array:
            last = step == len(self._to_go)
            return self._costs.at(step, i, j) if last else self._to_go[step][i, j]

        if self._rules[step] == "optimal" and min(len(a.nodes), len(b.nodes)) > 1:
            solve = plans.optimal_signed_plan if self._costs.signed else plans.optimal_plan
            i, j, masses = Flows.of(solve(a.masses, b.masses, to_go(a.nodes[:, None], b.nodes)))
        elif self._rules[step] == "reversed":
            i, j, masses = plans.sorted_flows(a.masses, b.masses.backwards())
            j = len(b.nodes) - 1 - j
        else:
            i, j, masses = plans.sorted_flows(a.masses, b.masses)
        i, j = a.nodes[i], b.nodes[j]
        return float(masses @ to_go(i, j)), Flows(i, j, masses)
