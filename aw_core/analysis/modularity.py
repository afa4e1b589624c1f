"""Bounds on a formula in x, y and t and on its derivatives, which show it to be submodular.

These are the rules of calculus, in interval arithmetic. A kink is a curvature of infinite size and
a jump a slope of infinite size, so only their signs survive. A function is submodular if its mixed
derivative is at most zero, and supermodular if it is at least zero.

The rules look at one operation at a time, and would miss that √((x − y)²) is convex in x − y. So
products, powers and logarithms are first written in the form that shows the most.
"""

import math
from collections import Counter
from functools import lru_cache, reduce
from typing import NamedTuple

from aw_core.analysis.canonical import canonical, factors, slope
from aw_core.analysis.intervals import (
    BASIC,
    LINE,
    ROUNDING,
    ZERO,
    Interval,
    apply,
    apply_rounded,
    enclose,
    is_opaque,
)
from aw_core.formulas.expression import SWITCHES, Call, Expr, call, larger_than

ONE, UPWARDS = Interval(1.0, 1.0), Interval(0.0, math.inf)

_MAX_NODES = 4000
"""The canonical form of nested functions doubles with each. Past this size nothing is shown."""


class Box(NamedTuple):
    """The states and times over which a formula is judged."""

    x: Interval
    y: Interval
    t: Interval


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


def too_large(expr: Expr) -> bool:
    """Whether the analysis of a formula would be slow."""
    return larger_than(canonical(expr), _MAX_NODES)


def bounds_of(expr: Expr, box: Box) -> DerivativeBounds:
    """What can be shown about a formula on a box."""
    if too_large(expr):
        return constant(math.nan)
    return _bounds(_tidy(canonical(expr), box), box)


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
    if is_opaque(op):
        return constant(math.nan)
    values = apply_rounded(op, u.values, *(Interval(number, number) for number in numbers))
    if op in SWITCHES:
        if values.low == values.high or u.stateless:
            return chain(u, values, ZERO, ZERO)
        return chain(u, values, UPWARDS, LINE)._replace(continuous=False)
    if op == "abs":
        return larger(u, negative(u))._replace(values=values)

    first = slope(call(op, "x", *numbers))
    result = chain(u, values, enclose(first, u.values, ZERO), enclose(slope(first), u.values, ZERO))
    if op == "exp" or op not in BASIC:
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
    """Bounds on a function as well behaved as its parts, with the tighter one on `dx_dy`."""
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


@lru_cache(maxsize=4096)
def _bounds(expr: Expr, box: Box) -> DerivativeBounds:
    if not isinstance(expr, Call):
        leaves = {
            "x": DerivativeBounds(box.x, dx=ONE),
            "y": DerivativeBounds(box.y, dy=ONE),
            "t": DerivativeBounds(box.t),
        }
        return leaves[expr] if isinstance(expr, str) else constant(expr)
    u, v = _bounds(expr.args[0], box), _bounds(expr.args[-1], box)
    match expr.op:
        case "+":
            return plus(u, v)
        case "*":
            return times(u, v)
        case "max":
            return larger(u, v)
        case "min":
            return negative(larger(negative(u), negative(v)))
    if not v.defined and len(expr.args) > 1:
        return v
    result = function(expr.op, u, *[v.values.low] * (len(expr.args) - 1))
    if expr.op == "^" and result.continuous and (side := _leg(expr.args[0], v.values.low, box)):
        return chain(side, result.values, UPWARDS, UPWARDS)
    return result


def _leg(base: Expr, root: float, box: Box) -> DerivativeBounds | None:
    """|u|, if base^root is (a + b·|u|^p)^root and so convex in |u|, as a hypotenuse is."""

    def only_moving(parts: list[Expr]) -> Expr | None:
        moving = [part for part in parts if not _bounds(part, box).stateless]
        return moving[0] if len(moving) == 1 and all(_positive(p, box) for p in parts) else None

    term = only_moving(_terms(base)) if 0 < root < 1 else None
    match term and only_moving(factors(term)):
        case Call("^", (u, float(p))) if p * root >= 1 - ROUNDING:
            return function("abs", _bounds(u, box))
    return None


def _terms(expr: Expr) -> list[Expr]:
    if isinstance(expr, Call) and expr.op == "+":
        return [term for arg in expr.args for term in _terms(arg)]
    return [expr]


def _positive(expr: Expr, box: Box) -> bool:
    """Whether a formula is shown to be defined, and never below zero."""
    found = _bounds(expr, box)
    return found.defined and found.values.low >= 0


def _tidy(expr: Expr, box: Box) -> Expr:
    """The same function on the box, undefined wherever the formula is."""
    if not isinstance(expr, Call):
        return expr
    args = [_tidy(arg, box) for arg in expr.args]
    match expr.op, *args:
        case "*", u, v:
            return _gathered(factors(u) + factors(v))
        case "^", u, float(exponent):
            return _power(u, exponent, box)
        case "log", u:
            return _log(u, box)
    return call(expr.op, *args)


def _gathered(parts: list[Expr]) -> Expr:
    """A product, with u·u as u², and u·(u > 0) as max(u, 0)."""
    for part in list(parts):
        match part:
            case Call(">" | ">=", (u, _)) if u in parts and part in parts:
                parts.remove(part)
                parts[parts.index(u)] = call("max", u, 0.0)
    exponents = Counter[Expr]()
    for part in parts:
        match part:
            case Call("^", (base, float(n))) if n > 0 and n.is_integer():
                exponents[base] += int(n)
            case _:
                exponents[part] += 1
    powers = [call("^", base, float(n)) for base, n in exponents.items()]
    return reduce(lambda u, v: call("*", u, v), powers)


def _power(base: Expr, exponent: float, box: Box) -> Expr:
    match base:
        case Call("*", (u, v)) if _positive(u, box) and _positive(v, box):
            return call("*", _power(u, exponent, box), _power(v, exponent, box))
        case Call("^", (u, float(inner))) if _positive(u, box):
            return call("^", u, inner * exponent)
        case Call("^", (u, float(inner))) if inner > 0 and inner % 2 == 0:
            return call("^", call("abs", u), inner * exponent)
    return call("^", base, exponent)


def _log(argument: Expr, box: Box) -> Expr:
    match argument:
        case Call("*", (u, v)) if _positive(u, box) and _positive(v, box):
            return call("+", _log(u, box), _log(v, box))
        case Call("^", (u, float(exponent))) if _positive(u, box):
            return call("*", exponent, _log(u, box))
    return call("log", argument)
