"""What formulas do in t: where they switch, and how fine a grid must be to follow them.

Sampling a whole formula would miss a short pulse. So the tree is studied from its leaves up: each
operation that bends or switches adds the zeros and the extremes of its argument to the samples.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import BRANCHING as BRANCHING
from aw_core.formulas.expression import (
    COMPARISONS,
    SWITCHES,
    Call,
    Expr,
    call,
    evaluate,
    names,
    substitute,
    walk,
)

MOST_STEPS = 2**17
"""The most steps that are taken unasked, to follow a formula."""

POLE_WIDTH = 1e-8
"""A pole in t takes up this share of the horizon: a few of the steps that count as vanishing."""
SHARE_AT_POLE = 0.05
"""The share of an integral that may lie within a pole, where no grid can follow it."""

# A grid has so many steps in a period, in a swing over a term's range, and between two switches.
_STEPS_IN_CYCLE, _STEPS_IN_SWING, _STEPS_IN_PIECE = 32, 8, 4
_GRADING = 0.25
"""A step may be this much longer than its neighbour, so that tails are followed."""
_AMPLE_STEPS, _MOST_REFINEMENT = 4, 8
"""Whoever asks for over 4 times the steps needed gets finer ones at a pulse too, up to 8 times."""
_SLACK = 1.01
"""A step may be this many times its size, so that rounding alone does not halve it."""

_FIRST_CELLS = 256
"""A term is first sampled on so many even cells, which are then halved where it moves."""
_CELL_ANGLE, _CELL_SWING = math.pi / 4, 1 / 4
"""The most that an angle turns in a cell, and the most of its range that a term covers in one."""
_CELL_MARGINS = 1e3
"""A cell is this many times the margin by which its ends are sampled from inside."""
_BISECTIONS = 50
"""Enough to place a zero to the last digit of the horizon."""
_INSTANT = 1e-11
"""Times closer than this share of the horizon are one."""
_SHORTEST_HALVED = 4 * _INSTANT
"""The halves of a shorter cell could merge again."""
_VANISHING_STEP = 1e-9
"""Only a pole asks for steps below this share of the horizon."""
_FLAT = 1e-9
"""A term that varies by less than this share of its size varies by rounding."""
_HUGE = 1e300
"""Larger values are left out, since their differences could overflow."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """What a grid on [0, T] must respect."""

    times: Array
    """Increasing, from 0 to T."""
    sizes: Array
    """The longest step between each two of `times`. It may be infinite."""
    switches: tuple[float, ...] = ()
    """The times inside (0, T) at which a formula jumps or has a kink."""

    @classmethod
    def merged(cls, parts: Iterable[Timeline]) -> Timeline:
        """All that any of `parts` asks for."""
        distinct = list(dict.fromkeys(parts))
        distinct = [part for part in distinct if part is not steady(part.times[-1])] or distinct[:1]
        if len(distinct) == 1:
            return distinct[0]
        times = _apart(np.concatenate([part.times for part in distinct]))
        sizes = [part.sizes[np.searchsorted(part.times, _middles(times)) - 1] for part in distinct]
        switches = _apart(np.concatenate([times[[0, -1]], *(part.switches for part in distinct)]))
        return cls(times, np.min(sizes, axis=0), tuple(switches[1:-1].tolist()))

    def nodes(self, steps: int) -> Array:
        """The even times 0, T/steps, …, T and the switches, with cells halved where need be."""
        return self._nodes(steps).copy()

    @lru_cache(maxsize=8)  # noqa: B019  The models of a sweep share a few timelines.
    def _nodes(self, steps: int) -> Array:
        T, middles, widths = self.times[-1], _middles(self.times), np.diff(self.times)
        if self is steady(T):
            return np.linspace(0, T, steps + 1)
        pieces, sizes = np.array([0.0, *self.switches, T]), self.sizes
        if self.switches:
            lengths = np.diff(pieces)[np.searchsorted(pieces, middles) - 1]
            sizes = np.minimum(sizes, lengths / _STEPS_IN_PIECE)
        slack = _GRADING * middles
        after = np.minimum.accumulate(sizes - slack) + slack
        before = np.minimum.accumulate((sizes + slack)[::-1])[::-1] - slack
        graded = np.maximum(np.minimum(before, after), _INSTANT * T)
        needed = np.r_[0.0, np.cumsum(widths / graded)]
        if needed[-1] > max(MOST_STEPS, steps):
            raise AWError(
                f"The formulas change too fast in t: following them up to T = {T:g} takes "
                f"{needed[-1]:.3g} steps or more. Shorten T, or put the mean of the fastest term "
                "in its place."
            )
        ample = _AMPLE_STEPS * needed[-1] + 1e-9  # Never zero.
        needed *= np.clip(steps / ample, 1, _MOST_REFINEMENT)

        nodes = np.linspace(0, T, steps + 1)
        off_grid = np.abs(pieces - np.round(pieces / T * steps) * (T / steps)) > _INSTANT * T
        nodes = np.union1d(nodes, pieces[off_grid])
        while (long := np.diff(np.interp(nodes, self.times, needed)) > _SLACK).any():
            nodes = np.union1d(nodes, _middles(nodes)[long])
        return nodes

    @property
    def pole(self) -> float | None:
        """The time at which a formula may blow up, if the steps all but vanish at one."""
        if self.sizes.min() > _VANISHING_STEP * self.times[-1]:
            return None
        return float(self.times[self.sizes.argmin()])

    def check_pole(
        self, pole: float, what: str, formula: Expr, allowed: float = SHARE_AT_POLE, **state: float
    ) -> None:
        """Refuse a formula with more than the `allowed` share of its integral over t at a pole."""
        T, nodes = self.times[-1], self.nodes(1)
        middles = _middles(nodes)
        with np.errstate(all="ignore"):
            size = np.abs(evaluate(formula, t=middles, **state))
            mass = np.nan_to_num(size * np.diff(nodes), posinf=0.0)
        if mass[np.abs(middles - pole) < POLE_WIDTH * T].sum() > allowed * mass.sum():
            raise AWError(
                f"The {what} blows up at t = {round(pole / T, 6) * T:.6g}, too fast for its "
                "integral to be followed. Keep it finite there, or end before that time."
            )

    def followed_by(self, steps: int) -> bool:
        """Whether an even grid does all that is asked."""
        try:
            return len(self.nodes(steps)) == steps + 1
        except AWError:
            return False


@lru_cache(maxsize=64)
def steady(horizon: float) -> Timeline:
    """The timeline that asks for nothing."""
    return Timeline(np.array([0.0, horizon]), np.array([math.inf]))


def timeline(formulas: Iterable[Expr], horizon: float, x: float) -> Timeline:
    """The timeline of formulas in x and t. Terms that mix the two are studied at the state `x`."""
    found = [
        _study(node, horizon, x if "x" in names(node) else 0.0)
        for formula in formulas
        for node in _bends(formula)
    ]
    return Timeline.merged(found or [steady(horizon)])


def divided(times: Array, parts: int) -> Array:
    """Each step cut into equal parts, so that a refinement leaves no step as it was."""
    return np.interp(np.arange((len(times) - 1) * parts + 1) / parts, np.arange(len(times)), times)


def _bends(expr: Expr) -> Iterator[Call]:
    """The outermost operations in a formula that are more than sums and products in t."""
    if isinstance(expr, Call) and "t" in names(expr):
        linear = expr.op in ("+", "-", "*", "neg")
        linear |= expr.op == "/" and "t" not in names(expr.args[1])
        # Where a switch depends on x too, each path meets it at a time of its own.
        by_state = any(
            isinstance(node, Call) and node.op in SWITCHES and {"x", "t"} <= set(names(node))
            for node in walk(expr)
        )
        if linear or by_state:
            for arg in expr.args:
                yield from _bends(arg)
        else:
            yield expr


@lru_cache(maxsize=64)
def _study(node: Call, horizon: float, x: float) -> Timeline:
    inner = timeline(node.args, horizon, x)
    times = _apart(np.r_[inner.times, np.linspace(0, horizon, _FIRST_CELLS + 1)])
    f, argument = (substitute(substitute(e, {"x": x}), {"t": "x"}) for e in (node, _argument(node)))

    periodic = node.op in ("sin", "cos", "tan")
    if periodic:
        times = _resolved(times, lambda t: _changes(argument, t) > _CELL_ANGLE)
    times = _apart(np.r_[times, _sign_changes(derivative(argument), times)])
    zeros = _sign_changes(argument, times) if not periodic else np.zeros(0)
    times = _apart(np.r_[times, zeros])

    def swings(t: Array) -> Array:
        return _changes(f, t) / _range(f, t)

    times = _resolved(times, lambda t: swings(t) > _CELL_SWING)
    steps = _STEPS_IN_SWING * swings(times)
    if periodic:
        steps = np.maximum(steps, _STEPS_IN_CYCLE * _changes(argument, times) / math.tau)
    with np.errstate(divide="ignore", over="ignore"):
        sizes = np.diff(times) / steps
    switches = zeros if node.op in BRANCHING and "x" not in names(node) else np.zeros(0)
    return Timeline.merged([inner, Timeline(times, sizes, tuple(switches.tolist()))])


def _argument(node: Call) -> Expr:
    """The term whose zeros and extremes say where an operation does something."""
    if node.op in COMPARISONS | {"min", "max"}:
        return call("-", *node.args)
    return node.args[-1] if node.op == "/" or "t" not in names(node.args[0]) else node.args[0]


def _middles(times: Array) -> Array:
    return (times[:-1] + times[1:]) / 2


def _apart(times: Array) -> Array:
    """Times from 0 to T in order, without those that all but repeat the one before."""
    ordered = np.unique(times)
    kept: Array = ordered[np.diff(ordered, prepend=-math.inf) > _INSTANT * ordered[-1]]
    kept[-1] = ordered[-1]
    return kept


def _just_inside(f: Expr, times: Array) -> Array:
    """f near both ends of each cell, so that a jump between two cells belongs to neither."""
    margin = np.diff(times) / _CELL_MARGINS
    values = evaluate(f, x=[times[:-1] + margin, times[1:] - margin])
    return np.where(np.abs(values) < _HUGE, values, np.nan)


def _changes(f: Expr, times: Array) -> Array:
    start, end = _just_inside(f, times)
    changes: Array = np.nan_to_num(np.abs(end - start))
    return changes


def _range(f: Expr, times: Array) -> float:
    """How much f varies; infinite if that is mere rounding."""
    values = _just_inside(f, times)
    values = values[~np.isnan(values)]
    varies = values.size and np.ptp(values) > _FLAT * np.abs(values).max()
    return float(np.ptp(values)) if varies else math.inf


def _resolved(times: Array, too_long: Callable[[Array], np.ndarray]) -> Array:
    """Halve the cells that are too long, until none is or there are too many to follow."""
    while len(times) < MOST_STEPS:
        long = too_long(times) & (np.diff(times) > _SHORTEST_HALVED * times[-1])
        if not long.any():
            break
        times = np.union1d(times, _middles(times)[long])
    return times


def _sign_changes(f: Expr, times: Array) -> Array:
    """Where f changes sign between two samples, by bisection."""
    signs = np.sign(evaluate(f, x=times))
    (cells,) = np.nonzero(np.abs(np.diff(signs)) > 0)
    low, high = times[cells], times[cells + 1]
    for _ in range(_BISECTIONS if cells.size else 0):
        middle = (low + high) / 2
        before = np.sign(evaluate(f, x=middle)) == signs[cells]
        low, high = np.where(before, middle, low), np.where(before, high, middle)
    return high
