"""The control equation of two models and a cost, solved on one grid."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aw_core import threads
from aw_core.analysis.canonical import canonical, factors
from aw_core.analysis.dynamics import Dynamics
from aw_core.analysis.timeline import Timeline, divided
from aw_core.arrays import Array
from aw_core.errors import AWError, Unsolvable
from aw_core.formulas.expression import Expr, call, evaluate, names
from aw_core.pde.control.axis import Axis, visited_by
from aw_core.pde.lattice import Lattice
from aw_core.progress import Progress, report
from aw_core.simulation.costing import timeline_of
from aw_core.simulation.planning import PERTURBED, REFERENCE

_CELLS, _SPANS = 20, 8
"""Level 0 has about this many cells across an axis, and at least this many spans of time, over each
of which the rates are fixed. It is coarse, since each level costs 16 times the one before."""
_MOST_WIDTH_RATIO = 6
"""Axes of more unequal widths get their own spacings, or the narrower would have too few cells."""
_ROUND_DOWN = 0.15
"""The gap between the starts is rounded to whole cells with this bias, since smaller ones cost
more. A gap of under 0.65 cells is left between nodes."""
_ON_NODE = 1e-9
"""A start within this share of a cell from a node is on it, but for rounding."""

_SAFETY = 1.1
"""More steps than level 0 needs, since finer grids reach a little further, to higher rates."""
_ONE_STEP = 1e-6
"""Added before the steps are rounded up, so that a span without any noise or drift has one."""
_MOST_EXTRA_STEPS = 64
"""A grid that needs this many times its planned steps is refused: `work` did not foresee them."""
_FASTEST_DRIFT = 1.25
"""Where no pilot path went, a drift's rate is cut to this multiple of the highest on their way."""
_ONE_WAY = 1e-9
"""If the lesser of two rates is under this share of their sum, the drift has swamped the noise."""

_SPAN_PASSES, _SPAN_OVERHEAD = 4, 2e5
"""Besides its steps, a span costs these passes over the grid, and Python worth these updates."""
_WORTH_SHARING = 500_000
"""The updates of a node, in one span, that pay for handing a band of rows to a thread."""
_ROWS_PER_STEP = 4
"""A band has so many rows for each step, so that its overlap adds at most half to the work."""

_MOST_SLICES = 64
"""The times at which a policy is kept. This bounds its memory."""
_TIE, _TINY = 1e-13, 1e-300
"""A saving under this share of the value, or under this amount, is rounding. Ties share a noise."""


@dataclass(frozen=True, eq=False)
class Policy:
    """ρ(t, x, y) on a grid. Anywhere else it is that of the nearest node."""

    times: Array
    """The time from which each slice holds."""
    x: Array
    y: Array
    mirrored: NDArray[np.uint8]
    """(times, x, y), with the bits of the last axis packed."""

    def __call__(self, t: ArrayLike, x: ArrayLike, y: ArrayLike) -> Array:
        k = np.searchsorted(self.times[1:], np.asarray(t, dtype=float), side="right")
        i, j = _nearest(self.x, x), _nearest(self.y, y)
        rho: Array = 1.0 - 2.0 * (self.mirrored[k, i, j // 8] >> (7 - j % 8) & 1)
        return rho


def _nearest(nodes: Array, points: ArrayLike) -> NDArray[np.intp]:
    return np.asarray(
        np.searchsorted((nodes[:-1] + nodes[1:]) / 2, np.asarray(points, dtype=float))
    )


class Mesh(NamedTuple):
    """A grid, and how the equation is taken on it."""

    level: int
    """Each level halves the spacing, and quarters the time step."""
    widening: int = 1
    """How many margins beyond the pilot paths the grid goes."""
    monotone: bool = False
    """Whether to take the scheme that is a true coupling, or that of second order. See `sweep`."""
    rho: int = 0
    """1 or −1 for that coupling throughout, and 0 for the best."""
    steps_of_widening: int = 0
    """A larger widening whose time step to take, so that the two differ in their tails alone."""
    offsets: tuple[float, float] = (0.0, 0.0)
    """The cost is taken this share of a cell away from each node, in x and in y."""
    subtract_sag: bool = False
    """Whether the cost at each node is lowered by as much as it sags between it and the next."""


class Equation:
    """The least E[∫running dt + terminal] over the bicausal couplings of two models."""

    def __init__(self, mu: Dynamics, nu: Dynamics, running: Expr, terminal: Expr) -> None:
        self.models, self.running, self.terminal = (mu, nu), running, terminal
        visited = visited_by(mu, REFERENCE), visited_by(nu, PERTURBED)
        if not all(one.random for one in visited):
            raise Unsolvable("one model has no noise, so there is nothing to couple")
        # On one axis the line x = y, where costs have their kinks, runs through the nodes.
        alike = mu.diffusion.expr == nu.diffusion.expr and mu.states == nu.states
        self.shared = alike and _is_separable(mu.diffusion.expr)
        """Whether both models have one axis."""
        if self.shared:
            self.axes = (Axis(mu, visited, REFERENCE),) * 2
        else:
            self.axes = Axis(mu, visited[:1], REFERENCE), Axis(nu, visited[1:], PERTURBED)

        first, second = (axis.width for axis in self.axes)
        even = max(first, second) < _MOST_WIDTH_RATIO * min(first, second)
        widths = (math.sqrt(first * second),) * 2 if even else (first, second)
        self.spacings = [width / _CELLS for width in widths]
        if self.shared:
            # The best coupling may keep the gap as it starts, and a kink of the cost may lie there.
            gap = abs(self.axes[0].coordinate(nu.model.x0))
            if cells := round(gap / self.spacings[0] - _ROUND_DOWN):
                self.spacings = [gap / cells] * 2
        self.in_step = self.shared or (even and mu.diffusion.timeless and nu.diffusion.timeless)
        """Whether the chains jump equally often, as the monotone scheme needs."""

        of_cost = timeline_of(running, mu, nu)
        self.times = Timeline.merged([mu.timeline, nu.timeline, of_cost]).nodes(_SPANS)
        self._steps: dict[int, Array] = {}
        self._grids: dict[tuple[int, int], list[Array]] = {}

    def magnitude(self, mesh: Mesh) -> float:
        """The mean size of the cost, whose positive and negative parts may cancel in the value."""
        unsigned = copy.copy(self)
        unsigned.running, unsigned.terminal = call("abs", self.running), call("abs", self.terminal)
        return unsigned.solve(mesh._replace(rho=1))[0]

    def work(self, mesh: Mesh) -> float:
        """About how many updates of a node a solution takes, with Python's share counted in."""
        x, y = self.nodes(mesh)
        spans = (len(self.times) - 1) * 2**mesh.level
        steps = float(self._steps_per_span(mesh.widening).sum()) * 4**mesh.level
        return float(len(x) * len(y) * (steps + _SPAN_PASSES * spans) + _SPAN_OVERHEAD * spans)

    def solve(self, mesh: Mesh, progress: Progress = None) -> tuple[float, Policy]:
        """The value at the two starts, and the policy."""
        x, y = self.nodes(mesh)
        times = divided(self.times, 2**mesh.level)
        count = len(times) - 1
        per_span = self._steps_per_span(mesh.steps_of_widening or mesh.widening)
        planned = np.repeat(per_span, 2**mesh.level) * 2**mesh.level
        values, costs = self._cost("terminal", times[-1], x, y, mesh), None
        every, slices = math.ceil(count / _MOST_SLICES), []
        for k, (ours, theirs) in zip(range(count)[::-1], self._rates(x, y, times), strict=True):
            report(progress, 1 - (k + 1) / count)
            span = times[k + 1] - times[k]
            if costs is None or "t" in names(self.running):
                costs = self._cost("running", times[k] + span / 2, x, y, mesh)
            steps = max(int(planned[k]), math.ceil(span * _fastest(ours, theirs)))
            if steps > _MOST_EXTRA_STEPS * planned[k]:
                raise Unsolvable("a model is too steep between the states of the coarsest grid")
            # Half a step's cost at each end of the span makes the trapezoid rule.
            h = span / steps
            half = costs * (h / 2)
            values, savings = _advance(values + half, costs * h, h * ours, h * theirs, steps, mesh)
            values -= half
            if k % every == 0:
                mirrored = savings > _TIE * np.abs(values) + _TINY
                slices.append(np.packbits(mirrored[1:-1, 1:-1], axis=1))
        if not np.isfinite(values).all():
            raise Unsolvable("the value overflows on the grid")
        policy = Policy(times[:-1:every], x, y, np.array(slices[::-1]))
        return self._at_start(values[1:-1, 1:-1], x, y), policy

    def _cost(self, which: str, t: float, x: Array, y: Array, mesh: Mesh) -> Array:
        """The running or the terminal cost at the nodes, with a rim."""
        formula, values = getattr(self, which), np.zeros((len(x) + 2, len(y) + 2))
        off_x, off_y = (
            np.interp(np.arange(len(nodes)) + offset, np.arange(len(nodes)), nodes)
            for nodes, offset in zip((x, y), mesh.offsets, strict=True)
        )
        values[1:-1, 1:-1] = evaluate(formula, t=t, x=off_x[:, None], y=off_y)
        if self.shared and mesh.offsets[0] != mesh.offsets[1]:
            np.fill_diagonal(values[1:-1, 1:-1], evaluate(formula, t=t, x=x, y=x))
        if mesh.subtract_sag:
            values[1:-1, 1:-1] -= _sag(formula, t, x, y)
        if not np.isfinite(values).all():
            i, j = np.argwhere(~np.isfinite(values))[0] - 1
            raise Unsolvable(
                f"the {which} cost is infinite or undefined at x = {x[i]:.4g}, y = {y[j]:.4g}, "
                "which the grid must cover"
            )
        return values

    def nodes(self, mesh: Mesh) -> list[Array]:
        """The states of each model."""
        if (size := mesh[:2]) not in self._grids:
            sides = zip(self.axes, self.spacings, strict=True)
            self._grids[size] = [axis.nodes(h / 2**mesh.level, mesh.widening) for axis, h in sides]
        return self._grids[size]

    def _steps_per_span(self, widening: int) -> Array:
        """The steps in each span on level 0. Finer levels take exact multiples, to extrapolate."""
        if widening not in self._steps:
            x, y = self.nodes(Mesh(0, widening))
            rates = [_fastest(*pair) for pair in self._rates(x, y, self.times)][::-1]
            self._steps[widening] = np.ceil(_SAFETY * np.diff(self.times) * rates + _ONE_STEP)
        return self._steps[widening]

    def _rates(self, x: Array, y: Array, times: Array) -> Iterator[list[Array]]:
        """Both chains' rates of going up and down, with a rim, for each span from the last back."""
        try:
            chains = [
                Lattice(dynamics, nodes)
                for dynamics, nodes in zip(self.models, (x, y), strict=True)
            ]
            for t in (times[:-1] + times[1:])[::-1] / 2:
                rates = [np.zeros((2, len(nodes) + 2)) for nodes in (x, y)]
                for rimmed, chain, axis in zip(rates, chains, self.axes, strict=True):
                    rimmed[:, 1:-1] = _slowed(np.maximum(chain.rates(t), 0.0), chain.nodes, axis)
                if all(dynamics.timeless for dynamics in self.models):
                    yield from repeat(rates, len(times) - 1)
                    return
                yield rates
        except AWError as error:
            raise Unsolvable("a model is undefined at states that the grid must cover") from error

    def _at_start(self, values: Array, x: Array, y: Array) -> float:
        """The first start is a node. The second may be interpolated, never across x = y."""
        x0, y0 = (dynamics.model.x0 for dynamics in self.models)
        i, j = np.searchsorted(x, x0), int(np.searchsorted(y, y0))
        if (misses := np.abs(y - y0)).min() <= _ON_NODE * np.partition(misses, 1)[1]:
            return float(values[i, misses.argmin()])
        first = max(j - 2, int(i)) if y0 > x0 else min(j - 2, int(i) - 3)
        # A cubic through four nodes errs less than the scheme does.
        near = np.arange(4) + np.clip(first, 0, len(y) - 4)
        offsets = (y[near] - y0) / np.ptp(y[near])
        return float(np.polyfit(offsets, values[i, near], 3)[-1])


def _is_separable(diffusion: Expr) -> bool:
    """Whether σ is a function of t times one of x. Otherwise no axis is even at all times."""
    return not any({"t", "x"} <= set(names(factor)) for factor in factors(canonical(diffusion)))


def _sag(cost: Expr, t: float, x: Array, y: Array) -> Array:
    """How far a cost falls under its chord, at the quarters of the cells beside each node."""
    shares = np.linspace(0, 1, 5)[:, None, None]
    inside = evaluate(cost, t=t, x=x[:-1, None] + shares * np.diff(x)[:, None], y=y)
    depth = np.pad((inside[0] + shares * (inside[-1] - inside[0]) - inside).max(axis=0), [1, 1])
    return np.asarray(np.maximum(depth[:-1], depth[1:])[:, 1:-1])


def _slowed(rates: Array, nodes: Array, axis: Axis) -> Array:
    """Slow a fierce drift where no pilot path went, or it would set the step for the whole grid."""
    total = rates.sum(axis=0)
    first, last = np.searchsorted(nodes, axis.visited)
    most = _FASTEST_DRIFT * total[max(first - 1, 0) : last + 1].max()
    swamped = (rates.min(axis=0) <= _ONE_WAY * total) & (total > most)
    return np.asarray(rates * np.divide(most, total, out=np.ones_like(total), where=swamped))


def _fastest(ours: Array, theirs: Array) -> float:
    """The highest rate at which a pair of states is left. A step must be shorter than 1 over it."""
    return float(ours.sum(axis=0).max() + theirs.sum(axis=0).max())


def _advance(
    values: Array, costs: Array, ours: Array, theirs: Array, steps: int, mesh: Mesh
) -> tuple[Array, Array]:
    """`sweep.advance`, shared among the threads in bands of rows if that pays."""
    from aw_core.pde.control.sweep import advance

    rows = len(values)
    worthwhile = values.size * steps // _WORTH_SHARING + 1
    bands = min(threads.WORKERS, rows // (_ROWS_PER_STEP * steps), worthwhile)
    if bands < 2:
        return advance(values, costs, ours, theirs, steps, mesh.monotone, mesh.rho)

    def band(first: int, last: int) -> tuple[Array, Array]:
        # News travels one row in a step, so a band with that many extra rows needs no other.
        rim = slice(max(first - steps, 0), last + steps)
        rates = np.ascontiguousarray(ours[:, rim])
        found = advance(values[rim], costs[rim], rates, theirs, steps, mesh.monotone, mesh.rho)
        own = slice(first - rim.start, last - rim.start)
        return found[0][own], found[1][own]

    ends = [rows * i // bands for i in range(bands + 1)]
    tasks = [partial(band, ends[i], ends[i + 1]) for i in range(bands)]
    new, savings = map(np.vstack, zip(*threads.in_order(tasks, lambda: None), strict=True))
    return new, savings
