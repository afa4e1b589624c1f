"""Bounds on a function of x and y and on its derivatives, and how operations pass them on.

These are the rules of calculus, in interval arithmetic. A kink is a curvature of infinite size and
a jump a slope of infinite size, so only their signs survive. A function is submodular if its mixed
derivative is at most zero, and supermodular if it is at least zero.
"""

import math
from functools import reduce
from typing import NamedTuple

from aw_core.models.analysis.canonical import slope
from aw_core.models.analysis.intervals import LINE, Interval, apply, apply_rounded, enclose
from aw_core.models.expression import SWITCHES, call

ZERO, ONE, UPWARDS = Interval(0.0, 0.0), Interval(1.0, 1.0), Interval(0.0, math.inf)


class DerivativeBounds(NamedTuple):
    """What is shown about f on a box. The bounds on derivatives hold only if it is `defined`."""

    values: Interval
    dx: Interval = ZERO
    dy: Interval = ZERO
    dx_dy: Interval = ZERO
    """The product of the slopes. It is negative for |x − y|, although neither slope has a sign."""
    mixed: Interval = ZERO
    defined: bool = True
    """Finite inside the box. It may have a pole on an edge."""
    continuous: bool = True
    """Finite and continuous in x and y, on the edges too."""
    polynomial: bool = True
    """Of at most polynomial growth."""

    @property
    def stateless(self) -> bool:
        """Whether it changes with t at most."""
        return self.dx == self.dy == ZERO


def constant(value: float) -> DerivativeBounds:
    if math.isfinite(value):
        return DerivativeBounds(Interval(value, value))
    return DerivativeBounds(LINE, defined=False, continuous=False, polynomial=False)


def plus(u: DerivativeBounds, v: DerivativeBounds) -> DerivativeBounds:
    return _built_from(
        (u, v),
        values=_sum(u.values, v.values),
        dx=_sum(u.dx, v.dx),
        dy=_sum(u.dy, v.dy),
        dx_dy=_sum(u.dx_dy, v.dx_dy, _across(u, v)),
        mixed=_sum(u.mixed, v.mixed),
    )


def times(u: DerivativeBounds, v: DerivativeBounds) -> DerivativeBounds:
    def leibniz(of_u: Interval, of_v: Interval) -> Interval:
        return _sum(_product(of_u, v.values), _product(u.values, of_v))

    return _built_from(
        (u, v),
        values=_product(u.values, v.values),
        dx=leibniz(u.dx, v.dx),
        dy=leibniz(u.dy, v.dy),
        dx_dy=_sum(
            _product(_square(v.values), u.dx_dy),
            _product(_square(u.values), v.dx_dy),
            _product(u.values, v.values, _across(u, v)),
        ),
        mixed=_sum(leibniz(u.mixed, v.mixed), _across(u, v)),
    )


def negative(u: DerivativeBounds) -> DerivativeBounds:
    return times(constant(-1.0), u)


def larger(u: DerivativeBounds, v: DerivativeBounds) -> DerivativeBounds:
    """max(u, v): one of the two at each place, with a convex kink where they cross."""
    lead = plus(u, negative(v))
    crossing = lead.values.low < 0 < lead.values.high
    a, b = (u, v) if crossing else (u, u) if lead.values.low >= 0 else (v, v)
    return _built_from(
        (u, v),
        values=apply("max", u.values, v.values),
        dx=_either(a.dx, b.dx),
        dy=_either(a.dy, b.dy),
        dx_dy=_either(a.dx_dy, b.dx_dy),
        mixed=_sum(_either(a.mixed, b.mixed), _product(UPWARDS, lead.dx_dy) if crossing else ZERO),
    )


def chain(
    u: DerivativeBounds, values: Interval, slopes: Interval, curvatures: Interval
) -> DerivativeBounds:
    """f(u), given bounds on f, f′ and f″ over the values of u."""
    return _built_from(
        (u,),
        values=values,
        dx=_product(slopes, u.dx),
        dy=_product(slopes, u.dy),
        dx_dy=_product(_square(slopes), u.dx_dy),
        mixed=_sum(_product(curvatures, u.dx_dy), _product(slopes, u.mixed)),
    )


def function(op: str, u: DerivativeBounds, *numbers: float) -> DerivativeBounds:
    """Any other canonical operation. `numbers` holds its exponent or its threshold."""
    values = apply_rounded(op, u.values, *(Interval(number, number) for number in numbers))
    if op in SWITCHES:
        if values.low == values.high or u.stateless:
            return chain(u, values, ZERO, ZERO)
        return chain(u, values, UPWARDS, LINE)._replace(continuous=False)
    if op == "abs":
        return larger(u, negative(u))._replace(values=values)

    first = slope(call(op, "x", *numbers))
    result = chain(u, values, enclose(first, u.values, ZERO), enclose(slope(first), u.values, ZERO))
    if op == "exp":
        return result._replace(polynomial=values.finite)
    if u.values.low < 0 and (op == "log" or (op == "^" and not numbers[0].is_integer())):
        return result._replace(defined=False, continuous=False, polynomial=False)
    if u.values.holds(0.0) and (op == "log" or (op == "^" and numbers[0] < 0)):
        # What is strictly monotone takes its extreme values on the edges alone.
        on_edge = 0.0 in u.values and bool(u.dx.sign or u.dy.sign)
        return result._replace(defined=u.defined and on_edge, continuous=False, polynomial=False)
    return result


def _built_from(
    parts: tuple[DerivativeBounds, ...],
    *,
    values: Interval,
    dx: Interval,
    dy: Interval,
    dx_dy: Interval,
    mixed: Interval,
) -> DerivativeBounds:
    """A shape that is as well behaved as its parts, and has the tighter bound on `dx_dy`."""
    plain = _product(dx, dy)
    tighter = Interval(max(dx_dy.low, plain.low), min(dx_dy.high, plain.high))
    return DerivativeBounds(
        values,
        dx,
        dy,
        Interval(*sorted(tighter)),  # Rounding may have crossed the ends.
        mixed,
        defined=all(part.defined for part in parts),
        continuous=all(part.continuous for part in parts),
        polynomial=values.finite or all(part.polynomial for part in parts),
    )


def _across(u: DerivativeBounds, v: DerivativeBounds) -> Interval:
    return _sum(_product(u.dx, v.dy), _product(u.dy, v.dx))


def _sum(*terms: Interval) -> Interval:
    return reduce(lambda a, b: apply_rounded("+", a, b), terms)


def _product(*factors: Interval) -> Interval:
    return reduce(_multiply, factors)


def _multiply(a: Interval, b: Interval) -> Interval:
    """A product whose sign outlives underflow, so that tiny units cannot pass for zero."""
    ends = [p * q or math.copysign(math.ulp(0.0), p * q) if p and q else 0.0 for p in a for q in b]
    return Interval(min(ends), max(ends))


def _square(a: Interval) -> Interval:
    size = apply("abs", a)
    return _multiply(size, size)


def _either(a: Interval, b: Interval) -> Interval:
    return Interval(min(a.low, b.low), max(a.high, b.high))
