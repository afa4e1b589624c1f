"""Find where a cost is undefined or has a pole.

A grid alone would step over the pole of 1/(x − y). So the search closes in on the zeros of every
divisor, and of all that stands under a root or in a logarithm.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aw_core.analysis.canonical import canonical
from aw_core.analysis.intervals import Interval
from aw_core.analysis.modularity import Box, bounds_of, too_large
from aw_core.arrays import Array
from aw_core.formulas.expression import Call, Expr, evaluate, walk

_POINTS = 17
"""On each side of a grid. The number is odd, so that the middle is among them."""
_KEPT = 1 / 4
"""The share of each side that a zoom keeps: two cells each way from the best point."""
_ZOOMS = 18
"""The last box is then about 10⁻¹¹ of the first."""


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
        reaches = [(side.high - side.low) * _KEPT / 2 for side in near]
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
