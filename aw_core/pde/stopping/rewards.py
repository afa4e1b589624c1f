"""Rewards as formulas in a, the integral so far, and their Lipschitz constants."""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aw_core.analysis.asymptotics import Approach, asymptotic, limits
from aw_core.analysis.canonical import canonical, slope
from aw_core.analysis.coefficient import analyse
from aw_core.analysis.intervals import LINE, Interval, enclose
from aw_core.arrays import Array
from aw_core.errors import AWError, FormulaError
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import Expr, evaluate, has_switch, substitute
from aw_core.formulas.parser import parse


class Preset(NamedTuple):
    """A stopping problem with a story."""

    title: str
    payoff: str
    sense: str


PRESETS = {
    "abandon": Preset("Cash flow that may be abandoned", "a", "max"),
    "asian": Preset("Asian-style option (Example 8.2)", "max(a, 0)", "max"),
    "capped": Preset("Cash flow with a cap", "min(a, 0.2)", "max"),
    "cost": Preset("Running cost, kept low", "a", "min"),
    "square": Preset("Squared total, which is not Lipschitz", "a^2", "max"),
}

_CELL_ENDS = np.sinh(np.linspace(-60, 60, 2401)) * 1e-12
"""Cells of 5% of |a|, from 1e-12 to 1e14, so that the unit of a does not matter."""
_BESIDE = 1e-9
"""A share of the integral's size that is beyond its rounding, and far within any grid's cell."""
_STRAIGHT = 1e-3
"""Where f′ stays within this share of its bound from its limit, f counts as straight."""
_LARGEST = 1e300
"""A larger reward counts as an overflow, since sums of a few would be one."""


def reward(payoff: str) -> Expr:
    """Read a formula in a. Its tree is in x, which is the variable that the analysis knows."""
    if not isinstance(payoff, str):
        raise AWError("payoff must be a formula in quotes, such as 'max(a, 0)'.")
    try:
        return substitute(parse(payoff, frozenset(), ("a",)), {"a": "x"})
    except FormulaError as error:
        raise error.within("payoff") from None


def constant_slope(f: Expr) -> float | None:
    """f′, if f is a straight line."""
    pieces, rate = analyse(f, 0.0).pieces, derivative(f)
    straight = len(pieces) == 1 and pieces[0].safe and not has_switch(f)
    return rate if straight and isinstance(rate, float) else None


def steepness(f: Expr, a: float, size: float) -> float:
    """The larger of |f′| just left and just right of a, where a is typically of this `size`."""
    step = _BESIDE * (abs(a) + size or 1.0)
    rates = evaluate(derivative(f), x=np.array([a - step, a + step]))
    return float(np.nan_to_num(np.abs(rates)).max())


def bends(f: Expr, lipschitz: float) -> Array:
    """Values of a between which a Lipschitz f does all its bending. Empty if it is straight."""
    rates = evaluate(derivative(f), x=_CELL_ENDS)
    kept = np.isfinite(rates)
    a, rates = _CELL_ENDS[kept], rates[kept]
    left, right = (
        np.flatnonzero(abs(rates - end) > _STRAIGHT * lipschitz) for end in rates[[0, -1]]
    )
    return np.concatenate([a[left[:1]], a[right[-1:]], analyse(f, 0.0).cuts])


def turning_kinks(f: Expr) -> Array:
    """The kinks at which f turns from rising to falling, or back."""
    cuts = np.array(analyse(f, 0.0).cuts)
    step = _BESIDE * (np.abs(cuts).max(initial=0.0) or 1.0)
    before, after = (evaluate(derivative(f), x=cuts + side * step) for side in (-1, 1))
    return np.asarray(cuts[np.sign(before) * np.sign(after) < 0])


def extremes(f: Expr, lipschitz: float) -> tuple[float, float]:
    """A bound that a Lipschitz f keeps below and one above. Either may be infinite."""
    values = evaluate(f, x=np.r_[_CELL_ENDS, bends(f, lipschitz)])
    low, high = enclose(canonical(f), LINE, Interval(0.0, 0.0))
    if all(isinstance(slope(piece.expr), float) for piece in analyse(f, 0.0).pieces):
        # Straight pieces have their extremes at the cuts, unless they go on for ever.
        ends = values[[0, len(_CELL_ENDS) - 1]] - values[[1, len(_CELL_ENDS) - 2]]
        low = -math.inf if ends.min() < 0 else float(values.min())
        high = math.inf if ends.max() > 0 else float(values.max())
    return low, high


def rewards_at(f: Expr, a: Array, low: ArrayLike = -math.inf, high: ArrayLike = math.inf) -> Array:
    """f(a), which must be finite from `low` to `high`, where the integral can be."""
    values = evaluate(f, x=a)
    if not (finite := np.abs(values) < _LARGEST).all():
        a = np.where(finite, a, np.clip(a, low, high))
        values = evaluate(f, x=a)
    if not (finite := np.abs(values) < _LARGEST).all():
        raise AWError(
            f"The payoff overflows or is undefined at a = {a[~finite].flat[0]:.4g}, which the "
            "integral may reach. Make it finite there, for instance with max(a, 0) in place of a."
        )
    return values


@lru_cache(maxsize=64)
def lipschitz_constant(f: Expr) -> float | None:
    """A bound on |f′|, exact if f is piecewise linear. None unless f is shown to be Lipschitz."""
    analysed = analyse(f, 0.0)
    if not (
        analysed.defined(LINE)
        and analysed.continuous(LINE)
        and analysed.holder(LINE, 1.0)
        and analysed.gentle_far_out(LINE)
    ):
        return None
    bounds: list[float] = []
    for span, expr, _ in analysed.pieces:
        rate = slope(expr)
        inner = [] if isinstance(rate, float) else _CELL_ENDS.tolist()
        ends = [span.low, *(x for x in inner if span.low < x < span.high), span.high]
        for cell in map(Interval._make, pairwise(ends)):
            found = enclose(rate, cell, Interval(0.0, 0.0))
            if not found.finite:
                # Terms that are large apart and small together: use the limits at the cell's ends.
                sides = [
                    limits(asymptotic(rate, Approach(x, s, 0.0)))
                    for x, s in zip(cell, (1, -1), strict=True)
                ]
                found = Interval(*(max(map(abs, side)) for side in sides))
            bounds.extend(map(abs, found))
    return max(bounds) if math.isfinite(max(bounds)) else None
