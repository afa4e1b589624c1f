"""Find all the zeros of a formula on an interval, or say that this cannot be done."""

import math
import statistics
from functools import lru_cache, reduce
from itertools import pairwise

import numpy as np

from aw_core.analysis.asymptotics import MOST_DERIVATIVES, Approach, asymptotic, limits
from aw_core.analysis.canonical import minus, polynomial, slope
from aw_core.analysis.intervals import ROUNDING, Interval, enclose
from aw_core.formulas.expression import (
    SWITCHES,
    Call,
    Expr,
    call,
    larger_than,
    names,
    switches,
    value_at,
)

_MAX_NODES = 200
"""Derivatives grow fast. Past this size the search gives up, so that it stays quick."""
_LOG_LARGEST = 690.0
"""The logarithm of 10³⁰⁰, a length that leaves floats some room."""
_SAFE_SQUARE = 1e200
"""Between this and its inverse, the terms of a discriminant neither overflow nor underflow."""
_LEAST_STRIDE = 1 / 8
"""A point inside a half-line is this share of the end's size from it, well clear of rounding."""
_MOST_STRIDES = 200
"""The search for a change of sign doubles or halves its stride, so this spans a factor of 10⁶⁰."""
_TO_THE_LAST_DIGIT = {"xtol": 1e-300, "rtol": 1e-15}
"""Tolerances for a root. Only the relative one counts, so that the unit of x does not."""


def same_point(a: float, b: float) -> bool:
    """Whether two points differ by rounding at most."""
    return math.isclose(a, b, rel_tol=ROUNDING)


def distinct(points: list[float]) -> list[float]:
    """The points in order, without those that repeat their neighbour."""
    ordered = sorted(points)
    return ordered[:1] + [b for a, b in pairwise(ordered) if not same_point(a, b)]


@lru_cache(maxsize=1024)
def unit(expr: Expr) -> float:
    """A length in x that follows the unit in which a canonical formula is written.

    It is the median of the lengths at which two terms balance or a function's argument is 1. A
    formula without any, such as a power of x, looks the same at every scale, and gets 1.
    """
    lengths: list[float] = []

    def leading(node: Expr) -> tuple[float, float]:
        """log c and the power n, where the node is about c·xⁿ."""
        if not isinstance(node, Call):
            size = math.log(abs(node)) if isinstance(node, float) and node else 0.0
            return size, float(node == "x")
        terms = [leading(arg) for arg in node.args if arg != 0.0] or [(0.0, 0.0)]
        (c, n), (d, m), last = terms[0], terms[-1], node.args[-1]
        match node.op:
            case "*":
                return c + d, n + m
            case "^" if isinstance(last, float):
                return c * last, n * last
            case "+" | "min" | "max" | "abs":
                if n != m:
                    lengths.append((c - d) / (m - n))
                return max(terms, key=lambda term: term[::-1])
        if n and node.op not in SWITCHES:
            lengths.append(-c / n)
        return 0.0, 0.0

    leading(expr)
    usable = [length for length in lengths if abs(length) < _LOG_LARGEST]
    return math.exp(statistics.median(usable)) if usable else 1.0


def inner_point(span: Interval, expr: Expr) -> float:
    """A point inside an interval, of moderate size for a formula where there is a choice."""
    if span.finite:
        return (span.low + span.high) / 2
    if math.isfinite(span.low):
        return max(span.low + max(unit(expr), _LEAST_STRIDE * abs(span.low)), 0.0)
    if math.isfinite(span.high):
        return min(span.high - max(unit(expr), _LEAST_STRIDE * abs(span.high)), 0.0)
    return 0.0


def zeros(
    expr: Expr, span: Interval, horizon: float, retries: int = MOST_DERIVATIVES
) -> list[float] | None:
    """All x strictly inside `span` where a canonical formula without poles there vanishes.

    Returns None unless the list is shown to be complete, and the same for every t.
    """
    found = _candidates(expr, span, horizon, retries)
    if found is None:
        return None
    inside = [x for x in found if span.holds(x) and not span.ends_at(x)]
    return distinct(inside)


def _candidates(expr: Expr, span: Interval, horizon: float, retries: int) -> list[float] | None:
    def of(part: Expr) -> list[float] | None:
        return _candidates(part, span, horizon, retries)

    def bounds(part: Expr) -> Interval:
        return enclose(part, span, Interval(0.0, horizon))

    if expr == "x":
        return [0.0]
    if bounds(expr).sign:
        return []
    if not isinstance(expr, Call) or switches(expr, "x"):
        return None
    u, v = expr.args[0], expr.args[-1]
    match expr.op:
        case "*":
            left, right = of(u), of(v)
            return None if left is None or right is None else left + right
        case "^":
            return [] if isinstance(v, float) and v < 0 else of(u)
        case "exp":
            return []
        case "log":
            return of(minus(u, 1.0))
        case "abs" | "tanh" | "atan" | "asinh":
            return of(u)
        case "+" if coefficients := polynomial(expr):
            return _of_polynomial(coefficients, span, horizon)
        case "+":
            a, b = bounds(u), bounds(v)
            one_sign = min(a.low, b.low) >= 0 or max(a.high, b.high) <= 0
            if one_sign and [] in (of(u), of(v)):
                return []
            if retries and "t" not in names(expr) and not larger_than(expr, _MAX_NODES):
                return _between_turns(expr, span, horizon, retries - 1)
    return None


def _of_polynomial(coefficients: list[float], span: Interval, horizon: float) -> list[float] | None:
    match coefficients:
        case [c]:
            return [] if c else None
        case [c, b]:
            return [-c / b + 0.0]
        case [0.0, *rest]:
            others = _of_polynomial(rest, span, horizon)
            return None if others is None else [0.0, *others]
        case [c, b, a] if 1 / _SAFE_SQUARE < max(b * b, abs(4 * a * c)) < _SAFE_SQUARE:
            discriminant = b * b - 4 * a * c
            if abs(discriminant) <= ROUNDING * b * b:
                return [-b / (2 * a)]
            if discriminant < 0:
                return []
            q = -(b + math.copysign(math.sqrt(discriminant), b)) / 2
            return [q / a, c / q]
    terms = [call("*", c, call("^", "x", float(n))) for n, c in enumerate(coefficients)]
    return _between_turns(reduce(lambda u, v: call("+", u, v), terms), span, horizon, 0)


def _between_turns(expr: Expr, span: Interval, horizon: float, retries: int) -> list[float] | None:
    """Rolle's theorem: between two zeros of the derivative lies at most one zero."""
    turns = zeros(slope(expr), span, horizon, retries)
    if turns is None:
        return None
    found = [x for x in turns if not limits(asymptotic(expr, Approach(x, 1, horizon))).sign]
    for low, high in pairwise([span.low, *turns, span.high]):
        ends = (
            asymptotic(expr, Approach(low, 1, horizon)),
            asymptotic(expr, Approach(high, -1, horizon)),
        )
        if any(limits(end) == (0.0, 0.0) for end in ends):
            continue  # A monotone function that tends to zero at one end has no zero inside.
        left, right = (limits(end).sign for end in ends)
        if not left or not right:
            return None
        if left != right:
            root = _crossing(expr, Interval(low, high), left)
            if root is None:
                return None
            found.append(root)
    return found


@np.errstate(all="ignore")
def _crossing(expr: Expr, span: Interval, left_sign: int) -> float | None:
    """The one zero of a monotone formula whose sign changes on `span`."""
    from scipy.optimize import brentq

    def f(x: float) -> float:
        return float(value_at(expr, {"x": np.float64(x)})) + 0.0

    if span.low < 0 < span.high and f(0.0) == 0:
        return 0.0
    near = inner_point(span, expr)
    value = f(near)
    end = span.high if value * left_sign > 0 else span.low
    for _ in range(_MOST_STRIDES):
        stride = math.copysign(unit(expr) + abs(near), end)
        far = (near + end) / 2 if math.isfinite(end) else near + stride
        further = f(far)
        if not math.isfinite(value) or not math.isfinite(further):
            return None
        if min(value, further) <= 0 <= max(value, further):
            root, report = brentq(f, near, far, full_output=True, disp=False, **_TO_THE_LAST_DIGIT)
            return float(root) if report.converged else None
        near, value = far, further
    return None
