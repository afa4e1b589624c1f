"""What can be shown about a cost from its formula: its kind, and where it is not finite.

A grid alone would step over the pole of 1/(x − y). So the search closes in on the zeros of every
divisor, and of all that stands under a root or in a logarithm.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aw_core.analysis.canonical import canonical
from aw_core.analysis.intervals import Interval
from aw_core.analysis.modularity import Box, bounds_of, too_large
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.expression import Call, Expr, evaluate, names, walk

_POINTS = 17
_ZOOMS = 18
"""Each zoom keeps a quarter of each side, so the last box is about 10⁻¹¹ of the first."""


class Place(NamedTuple):
    x: float
    y: float
    t: float


def first_on_grid(expr: Expr, box: Box, *, infinite: bool) -> Place | None:
    """A place on a grid where the formula is undefined; with `infinite`, or is infinite."""
    values = _on_grid(expr, box)
    bad = ~np.isfinite(values) if infinite else np.isnan(values)
    return _place(box, int(bad.argmax())) if bad.any() else None


def singular_place(expr: Expr, box: Box) -> Place | None:
    """A place where the formula is undefined or has a pole, if one is found."""
    if bounds_of(expr, box).continuous:
        return None
    if (place := first_on_grid(expr, box, infinite=False)) or too_large(expr):
        return place
    for part in dict.fromkeys(_delicate(canonical(expr))):
        near = _around_least(part, box)
        if place := first_on_grid(expr, near, infinite=False):
            return place
        if bounds_of(part, near).values.holds(0.0) and not bounds_of(expr, near).values.finite:
            return Place(*(0.0 if side.holds(0.0) else side.low for side in near))
    return None


def _delicate(expr: Expr) -> Iterator[Expr]:
    """The parts of a canonical formula at whose zeros it may cease to be finite."""
    for node in walk(expr):
        match node:
            case Call("log", (u,)):
                yield from _vanishing(u)
            case Call("^", (u, float(exponent))) if exponent < 0 or not exponent.is_integer():
                yield from _vanishing(u)


def _vanishing(expr: Expr) -> Iterator[Expr]:
    """The factors of a formula that can be zero, without their powers."""
    match expr:
        case Call("*", (u, v)):
            yield from _vanishing(u)
            yield from _vanishing(v)
        case Call("^" | "abs", (u, *_)):
            yield from _vanishing(u)
        case Call("exp", _) | float():
            return
        case _:
            yield expr


def _around_least(expr: Expr, box: Box) -> Box:
    """A tiny box around a place where the formula is nearest to zero."""
    near = box
    for _ in range(_ZOOMS):
        values = _on_grid(expr, near)
        sizes = np.where(np.isnan(values), np.inf, np.abs(values))
        # A change of sign is surer than a small value, which may be that of a tail.
        if (crossing := _beside_crossing(values)).any():
            sizes[~crossing] = np.inf
        centre = _place(near, int(sizes.argmin()))
        reaches = [(side.high - side.low) / 8 for side in near]
        near = Box(
            *(
                Interval(max(at - reach, whole.low), min(at + reach, whole.high))
                for at, reach, whole in zip(centre, reaches, box, strict=True)
            )
        )
    return near


def _beside_crossing(values: Array) -> np.ndarray:
    """Which points of a grid have a next neighbour of another sign."""
    signs = np.sign(values)
    changes = [np.diff(signs, axis=k, append=signs.take([-1], axis=k)) != 0 for k in range(3)]
    return np.asarray(np.any(changes, axis=0))


def _on_grid(expr: Expr, box: Box) -> Array:
    x, y, t = np.ix_(*(np.linspace(*side, _POINTS) for side in box))
    return evaluate(expr, x=x, y=y, t=t)


def _place(box: Box, flat_index: int) -> Place:
    indices = np.unravel_index(flat_index, (_POINTS,) * 3)
    sides = zip(box, indices, strict=True)
    return Place(*(float(np.linspace(*side, _POINTS)[i]) for side, i in sides))


_KINDS = {
    (True, True): "separable (a term in x plus a term in y)",
    (True, False): "submodular",
    (False, True): "supermodular",
}


@dataclass(frozen=True)
class CostVerdict:
    """Each flag is true only if it was shown. A separable cost is both sub- and supermodular."""

    submodular: bool
    supermodular: bool
    regular: bool
    """Defined, continuous and of polynomial growth, up to and on the edges of the states."""
    summary: str


def judge_cost(running: Expr, terminal: Expr, xs: Interval, ys: Interval, T: float) -> CostVerdict:
    """Judge a running and a terminal cost together, for paths that keep to `xs` and `ys`."""
    parts = [
        bounds_of(running, Box(xs, ys, Interval(0.0, T))),
        bounds_of(terminal, Box(xs, ys, Interval(T, T))),
    ]
    submodular = all(part.defined and part.mixed.high <= 0 for part in parts)
    supermodular = all(part.defined and part.mixed.low >= 0 for part in parts)
    if not all(part.defined for part in parts):
        doubt = "defined on all states"
    elif not all(part.continuous for part in parts):
        doubt = "continuous on all states, up to their edges"
    elif not all(part.polynomial for part in parts):
        doubt = "of polynomial growth"
    else:
        doubt = ""

    if not (kind := _KINDS.get((submodular, supermodular))):
        summary = "The cost is not shown to be submodular or supermodular."
        summary += f" Nor is it shown to be {doubt}." if doubt else ""
    elif doubt:
        summary = f"The cost is {kind}, but it is not shown to be {doubt}."
    else:
        summary = f"The cost is {kind}, continuous and of polynomial growth."
    return CostVerdict(submodular, supermodular, not doubt, summary)


def check_finite(
    running: Expr,
    terminal: Expr,
    xs: Interval,
    ys: Interval,
    visited_x: Interval,
    visited_y: Interval,
    T: float,
) -> None:
    """Refuse a cost that is undefined, or has a pole, on the states that paths reach.

    Paths keep to `xs` and `ys`, and a sample of them has covered `visited_x` and `visited_y`.
    """
    reached = _widened(visited_x, xs), _widened(visited_y, ys)
    for role, cost, start in (("cost", running, 0.0), ("terminal cost", terminal, T)):
        times = Interval(start, T)
        place = first_on_grid(cost, Box(visited_x, visited_y, times), infinite=True)
        if place := place or singular_place(cost, Box(*reached, times)):
            used = [f"{n} = {at:.4g}" for n, at in place._asdict().items() if n in names(cost)]
            where = f" at {', '.join(used)}, which paths can reach" if used else ""
            raise AWError(
                f"The {role} is not finite{where}. Change the formula so that it is defined and "
                "finite there, as max(…, 0.01) does for a divisor or in a logarithm, or choose "
                "models that stay away."
            )


def _widened(visited: Interval, states: Interval) -> Interval:
    """A sample's range, with room for rarer paths. It stops short of an edge that none touched."""
    room = (visited.high - visited.low) / 4
    return Interval(
        visited.low - min(room, max(visited.low - states.low, 0.0) / 2),
        visited.high + min(room, max(states.high - visited.high, 0.0) / 2),
    )
