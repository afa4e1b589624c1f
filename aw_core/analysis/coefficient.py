"""The properties of one coefficient on an interval of states.

Each answer is True if the property is shown, False if it is shown to fail, and otherwise None.
"""

import math
from collections.abc import Iterable
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from aw_core.analysis.asymptotics import (
    LINEAR,
    ONE,
    Approach,
    Asymptotic,
    Scale,
    asymptotic,
    at_most,
    limits,
)
from aw_core.analysis.canonical import canonical, factors, has_opaque, slope
from aw_core.analysis.intervals import LINE, ROUNDING, Interval, enclose
from aw_core.analysis.pieces import Piece, pieces
from aw_core.analysis.roots import distinct, same_point, zeros
from aw_core.formulas.expression import (
    SWITCHES,
    Call,
    Expr,
    evaluate,
    has_switch,
    names,
    substitute,
    switches,
)

_remembered = lru_cache(maxsize=256)
"""For the questions that are asked again: by each class, and of a coefficient that models share."""


def every(answers: Iterable[bool | None]) -> bool | None:
    """`all` for answers that may be None."""
    given = set(answers)
    return False if False in given else None if None in given else True


class Jump(NamedTuple):
    """A point where a coefficient is discontinuous, with its one-sided limits."""

    position: float
    left: float
    right: float


class _End(NamedTuple):
    """One end of a piece."""

    to: Approach
    piece: Piece

    @property
    def far(self) -> bool:
        return math.isinf(self.to.point)

    @property
    def value(self) -> Asymptotic | None:
        return asymptotic(self.piece.expr, self.to)

    @property
    def slope(self) -> Asymptotic | None:
        return asymptotic(slope(self.piece.expr), self.to)

    def range_of(self, expr: Expr) -> Interval:
        return enclose(expr, self.piece.span, Interval(0.0, self.to.horizon))

    def value_within(self, scale: Scale) -> bool | None:
        return self.range_of(self.piece.expr).finite or at_most(self.value, scale)

    def slope_within(self, scale: Scale) -> bool | None:
        return self.range_of(slope(self.piece.expr)).finite or at_most(self.slope, scale)


class Coefficient:
    """A drift or a diffusion in x and t, for t from 0 to `horizon`."""

    def __init__(self, expr: Expr, horizon: float) -> None:
        self.expr = expr
        self.horizon = horizon
        self.timeless = "t" not in names(expr)
        self.pieces = pieces(canonical(expr), horizon)
        self.cuts = [piece.span.low for piece in self.pieces[1:]]
        self._all_ends = [
            _End(Approach(point, side, horizon), piece)
            for piece in self.pieces
            if not piece.undefined
            for point, side in zip(piece.span, (1, -1), strict=True)
        ]

    def _overlapping(self, states: Interval) -> list[Piece]:
        if states == LINE:
            return self.pieces
        return [
            piece
            for piece in self.pieces
            if piece.span.low < states.high and not same_point(piece.span.low, states.high)
            if piece.span.high > states.low and not same_point(piece.span.high, states.low)
        ]

    def _ends(self, states: Interval) -> list[_End]:
        """The ends in `states`. Those just outside count too: a path might leave that way."""
        if states == LINE:
            return self._all_ends
        return [end for end in self._all_ends if states.reaches(end.to.point)]

    def at(self, x: float) -> Interval:
        """The values at x, over all times."""
        return enclose(canonical(self.expr), Interval(x, x), Interval(0.0, self.horizon))

    @_remembered
    def vanishes_at(self, x: float) -> bool:
        """Whether the coefficient tends to zero at x, at all times, from a side where it exists."""
        return any(
            limits(asymptotic(piece.expr, Approach(x, side, self.horizon))) == (0.0, 0.0)
            for piece in self.pieces
            for side, end in zip((-1, 1), piece.span, strict=True)
            if piece.span.holds(x) and x != end
        )

    def undefined_at(self, x: float, t: float) -> bool:
        """Whether the formula has no value at a point. Mere overflow does not count."""
        value = float(evaluate(self.expr, x=x, t=t))
        smooth = all(p.safe and not p.undefined for p in self.pieces if p.span.holds(x))
        return not math.isfinite(value) and (not smooth or x in self.cuts)

    @cached_property
    def poles(self) -> list[float]:
        """The points near which the coefficient is shown to be unbounded."""
        ends = [end for end in self._ends(LINE) if not end.far]
        return [end.to.point for end in ends if at_most(end.value, ONE) is False]

    @cached_property
    def roots(self) -> list[float]:
        """The points that could be shown to be zeros at all times, and the cuts."""
        inside = [
            zeros(factor, piece.span, self.horizon)
            for piece in self.pieces
            for factor in factors(piece.expr)
            if piece.safe
        ]
        return distinct([x for found in inside for x in found or ()]) + self.cuts

    @cached_property
    def breaks(self) -> tuple[Jump, ...]:
        """The discontinuities that could be found, at t = horizon/2 if time enters.

        A lone value, such as that of sign(x)² at 0, counts as a break with equal limits.
        """
        if not self.timeless:
            return analyse(substitute(self.expr, {"t": self.horizon / 2}), self.horizon).breaks
        found = []
        for before, after in pairwise(self.pieces if has_switch(self.expr) else ()):
            x = after.span.low
            sides = [
                (piece, side) for piece, side in ((before, -1), (after, 1)) if not piece.undefined
            ]
            ends = [
                limits(asymptotic(p.expr, Approach(x, side, self.horizon))) for p, side in sides
            ]
            if not ends or any(not end.finite or end.low != end.high for end in ends):
                continue
            left, right = ends[0].low, ends[-1].low
            if not math.isclose(left, right, rel_tol=ROUNDING):
                found.append(Jump(x, left, right))
            elif not all(math.isclose(left, value, rel_tol=ROUNDING) for value in self.at(x)):
                found.append(Jump(x, left, left))
        return tuple(found)

    @property
    def jumps(self) -> tuple[Jump, ...]:
        """The breaks whose two limits differ."""
        return tuple(jump for jump in self.breaks if jump.left != jump.right)

    @_remembered
    def defined(self, states: Interval) -> bool | None:
        """Defined, and bounded on bounded sets."""
        inside = self._overlapping(states)
        cuts = [x for x in self.cuts if states.reaches(x)]
        return every(
            [not piece.undefined for piece in inside]
            + [piece.safe or None for piece in inside]
            + [end.value_within(ONE) for end in self._ends(states) if not end.far]
            # At the edge of the states, rounding may put the cut just outside the domain.
            + [
                states.ends_at(x) or math.isfinite(evaluate(self.expr, x=x, t=self.horizon))
                for x in cuts
            ]
        )

    @_remembered
    def located(self, states: Interval) -> bool | None:
        """Every discontinuity in x is at one of the `cuts`, so there are finitely many."""
        smooth = not any(switches(p.expr, "x") or not p.safe for p in self._overlapping(states))
        near = [limits(end.value) for end in self._ends(states) if not end.far]
        settled = not self.timeless or all(low == high for low, high in near)
        return (smooth and settled) or None

    @_remembered
    def continuous(self, states: Interval) -> bool | None:
        """Continuous in t and x, given that it is defined."""
        if has_opaque(self.expr):
            return None
        if not has_switch(self.expr):
            return True
        if any(states.reaches(jump.position) for jump in self.breaks):
            return False
        if self.timeless or not isinstance(self.expr, Call):
            return self.located(states)
        if self.expr.op in SWITCHES:
            only = self.pieces[0].expr if len(self.pieces) == 1 else None
            return isinstance(only, float) or None
        return all(analyse(arg, self.horizon).continuous(states) for arg in self.expr.args) or None

    def continuous_in_x(self, states: Interval) -> bool | None:
        """Continuous in x at each t, given that it is defined."""
        if not switches(self.expr, "x") and not has_opaque(self.expr):
            return True
        whole = self.continuous(states)
        if whole is not None or not isinstance(self.expr, Call) or self.expr.op in SWITCHES:
            return whole
        parts = (analyse(arg, self.horizon) for arg in self.expr.args)
        return all(part.continuous_in_x(states) for part in parts) or None

    def bounded(self, states: Interval) -> bool | None:
        return every(end.value_within(ONE) for end in self._ends(states))

    @_remembered
    def linear_growth(self, states: Interval) -> bool | None:
        return every(end.value_within(LINEAR) for end in self._ends(states) if end.far)

    def within(self, point: float, side: int, scale: Scale) -> bool | None:
        """O(scale) as x tends to `point` from the right (`side` 1) or the left (−1)."""
        return at_most(
            asymptotic(self.beside(point, side).expr, Approach(point, side, self.horizon)), scale
        )

    def beside(self, point: float, side: int) -> Piece:
        """The piece just to the right (`side` 1) or the left (−1) of a point."""
        return [piece for piece in self.pieces if piece.span.reaches(point)][-1 if side > 0 else 0]

    @_remembered
    def holder(self, states: Interval, exponent: float) -> bool | None:
        """Locally Hölder in x on each piece, up to its ends. Exponent 1 means Lipschitz."""
        steepest = Scale(power=1 - exponent)
        near = [end.slope_within(steepest) for end in self._ends(states) if not end.far]
        return every([self.located(states), *near])

    @_remembered
    def gentle_far_out(self, states: Interval) -> bool | None:
        """The slope stays bounded as |x| grows."""
        return every(end.slope_within(ONE) for end in self._ends(states) if end.far)

    def exponential_slope(self, states: Interval) -> bool | None:
        """The slope grows at most like exp(γ|x|^η)."""
        return every(end.slope_within(Scale(wild=1)) for end in self._ends(states) if end.far)

    @_remembered
    def one_sided(self, states: Interval, *, far: bool = True) -> bool | None:
        """The slope is bounded above on each piece; with `far=False`, only on bounded sets."""

        def bounded_above(end: _End) -> bool | None:
            low, high = limits(end.slope)
            if min(high, end.range_of(slope(end.piece.expr)).high) < math.inf:
                return True
            return False if low == math.inf else None

        return every(bounded_above(end) for end in self._ends(states) if far or not end.far)

    def away_from_zero(self, *, far: bool = True) -> bool | None:
        """Bounded away from zero on the whole line; with `far=False`, only on bounded sets."""

        def clear(end: _End) -> bool | None:
            if end.range_of(end.piece.expr).sign or limits(end.value).sign:
                return True
            return False if limits(end.value) == (0.0, 0.0) else None

        inside = [zeros(p.expr, p.span, self.horizon) if p.safe else None for p in self.pieces]
        return every(
            [None if found is None else not found for found in inside]
            + [piece.expr != 0.0 for piece in self.pieces]
            + [clear(end) for end in self._ends(LINE) if far or not end.far]
        )


@lru_cache(maxsize=512)
def analyse(expr: Expr, horizon: float) -> Coefficient:
    """The analysis of a formula in x and t, remembered."""
    return Coefficient(expr, horizon)
