"""Cut a formula into pieces on which it is smooth."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from aw_core.analysis.asymptotics import Approach, asymptotic, limits
from aw_core.analysis.canonical import minus, polynomial
from aw_core.analysis.intervals import LINE, Interval, enclose, is_opaque
from aw_core.analysis.roots import distinct, inner_point, zeros
from aw_core.formulas.expression import BRANCHING, SWITCHES, Call, Expr, call, evaluate, names


class Piece(NamedTuple):
    """What a formula is on an open interval: NaN where it is undefined.

    A switch or a kink whose place could not be found stays in `expr`. If the place of a pole or
    of a domain's edge could not be found, or a function is opaque, `safe` is false.
    """

    span: Interval
    expr: Expr
    safe: bool = True

    @property
    def undefined(self) -> bool:
        return isinstance(self.expr, float) and not math.isfinite(self.expr)


def pieces(expr: Expr, horizon: float) -> list[Piece]:
    """The pieces of a canonical formula, from left to right, for t from 0 to `horizon`."""
    if not isinstance(expr, Call):
        return [Piece(LINE, expr)]
    arguments = [pieces(arg, horizon) for arg in expr.args]
    cuts = distinct([piece.span.high for argument in arguments for piece in argument])
    result = []
    for low, high in pairwise([-math.inf, *cuts]):
        span = Interval(low, high)
        inside = inner_point(span, expr)
        parts = [next(p for p in argument if p.span.holds(inside)) for argument in arguments]
        if any(part.undefined for part in parts):
            result.append(Piece(span, math.nan))
            continue
        node = call(expr.op, *(part.expr for part in parts))
        piece = Piece(span, node, all(part.safe for part in parts) and not is_opaque(expr.op))
        if not isinstance(node, Call) or not piece.safe or node in [part.expr for part in parts]:
            result.append(piece)
        elif node.op in BRANCHING:
            result.extend(_branches(node, span, horizon))
        else:
            result.extend(_domain(node, span, horizon))
    return result


def _signs(expr: Expr, span: Interval, horizon: float) -> list[tuple[Interval, float]] | None:
    """Cut `span` at the zeros of `expr`, and give its sign on each part."""
    if polynomial(expr) == [0.0]:
        return [(span, 0.0)]
    if sign := enclose(expr, span, Interval(0.0, horizon)).sign:
        return [(span, float(sign))]
    cuts = zeros(expr, span, horizon)
    if cuts is None:
        return None
    parts = [Interval(*ends) for ends in pairwise([span.low, *cuts, span.high])]
    values = [float(evaluate(expr, x=inner_point(part, expr), t=horizon / 2)) for part in parts]
    if any(value == 0 or math.isnan(value) for value in values):
        return None
    return [(part, math.copysign(1.0, value)) for part, value in zip(parts, values, strict=True)]


def _branches(node: Call, span: Interval, horizon: float) -> Iterator[Piece]:
    """Replace a switch or a kink by the branch that it takes on each side."""
    u, v = node.args[0], node.args[-1]
    parts = _signs(minus(u, v) if node.op in ("min", "max") else u, span, horizon)
    if parts is None:
        yield Piece(span, node)
    for part, sign in parts or ():
        if node.op in SWITCHES:
            yield Piece(part, call(node.op, sign, *node.args[1:]))
        elif node.op == "abs":
            yield Piece(part, call("*", sign, u))
        else:
            yield Piece(part, u if (sign > 0) == (node.op == "max") else v)


def _domain(node: Call, span: Interval, horizon: float) -> Iterator[Piece]:
    """Cut a logarithm or a power where its argument vanishes, and mark where it is undefined."""
    u, v = node.args[0], node.args[-1]
    exponent = v if node.op == "^" and isinstance(v, float) else math.nan
    if node.op not in ("log", "^") or (exponent.is_integer() and exponent > 0):
        yield Piece(span, node)
        return
    never_negative = enclose(u, span, Interval(0.0, horizon)).low >= 0
    if never_negative and (exponent > 1 or (exponent > 0 and "x" not in names(u))):
        yield Piece(span, node)
        return

    parts = _signs(u, span, horizon)
    # A root that rounding hides from the asymptotics would pass for an ordinary point.
    if parts is None or any(
        limits(asymptotic(u, Approach(part.low, 1, horizon))) != (0.0, 0.0) for part, _ in parts[1:]
    ):
        yield Piece(span, node, safe=False)
        return
    for part, sign in parts:
        if sign == 0:
            yield Piece(part, call(node.op, 0.0, *node.args[1:]))
        else:
            yield Piece(part, node if sign > 0 or exponent.is_integer() else math.nan)
