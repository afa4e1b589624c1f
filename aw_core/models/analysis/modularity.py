"""The `DerivativeBounds` of a formula in x, y and t.

The rules look at one operation at a time, and would miss that √((x − y)²) is convex in x − y. So
products, powers and logarithms are first written in the form that shows the most.
"""

from collections import Counter
from functools import lru_cache, reduce
from typing import NamedTuple

from aw_core.models.analysis import shapes
from aw_core.models.analysis.canonical import canonical, factors
from aw_core.models.analysis.intervals import ROUNDING, Interval
from aw_core.models.analysis.shapes import ONE, UPWARDS, DerivativeBounds
from aw_core.models.expression import Call, Expr, call, larger_than

_MAX_NODES = 4000
"""The canonical form of nested functions doubles with each. Past this size nothing is shown."""


class Box(NamedTuple):
    """The states and times over which a formula is judged."""

    x: Interval
    y: Interval
    t: Interval


def too_large(expr: Expr) -> bool:
    """Whether the analysis of a formula would be slow."""
    return larger_than(canonical(expr), _MAX_NODES)


def bounds_of(expr: Expr, box: Box) -> DerivativeBounds:
    """What can be shown about a formula on a box."""
    if too_large(expr):
        return shapes.constant(float("nan"))
    return _shape(_tidy(canonical(expr), box), box)


@lru_cache(maxsize=4096)
def _shape(expr: Expr, box: Box) -> DerivativeBounds:
    if not isinstance(expr, Call):
        leaves = {
            "x": DerivativeBounds(box.x, dx=ONE),
            "y": DerivativeBounds(box.y, dy=ONE),
            "t": DerivativeBounds(box.t),
        }
        return leaves[expr] if isinstance(expr, str) else shapes.constant(expr)
    u, v = _shape(expr.args[0], box), _shape(expr.args[-1], box)
    match expr.op:
        case "+":
            return shapes.plus(u, v)
        case "*":
            return shapes.times(u, v)
        case "max":
            return shapes.larger(u, v)
        case "min":
            return shapes.negative(shapes.larger(shapes.negative(u), shapes.negative(v)))
    if not v.defined and len(expr.args) > 1:
        return v
    result = shapes.function(expr.op, u, *[v.values.low] * (len(expr.args) - 1))
    if expr.op == "^" and result.continuous and (side := _leg(expr.args[0], v.values.low, box)):
        return shapes.chain(side, result.values, UPWARDS, UPWARDS)
    return result


def _leg(base: Expr, root: float, box: Box) -> DerivativeBounds | None:
    """|u|, if base^root is (a + b·|u|^p)^root and so convex in |u|, as a hypotenuse is."""

    def only_moving(parts: list[Expr]) -> Expr | None:
        moving = [part for part in parts if not _shape(part, box).stateless]
        return moving[0] if len(moving) == 1 and all(_positive(p, box) for p in parts) else None

    term = only_moving(_terms(base)) if 0 < root < 1 else None
    match term and only_moving(factors(term)):
        case Call("^", (u, float(p))) if p * root >= 1 - ROUNDING:
            return shapes.function("abs", _shape(u, box))
    return None


def _terms(expr: Expr) -> list[Expr]:
    if isinstance(expr, Call) and expr.op == "+":
        return [term for arg in expr.args for term in _terms(arg)]
    return [expr]


def _positive(expr: Expr, box: Box) -> bool:
    """Whether a formula is shown to be defined, and never below zero."""
    found = _shape(expr, box)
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
