"""Interval arithmetic: bounds that hold for every x and t in a box."""

import math
from functools import lru_cache
from typing import NamedTuple

from aw_core.formulas.expression import Call, Expr, call
from aw_core.formulas.operations import OPERATIONS

ROUNDING = 1e-12
"""Two numbers that agree to this relative error count as equal."""

BASIC = frozenset({
    "+", "*", "^", "exp", "log", "sin", "cos", "tanh", "atan", "asinh",
    "abs", "min", "max", "sign", ">", ">=",
})  # fmt: skip
"""The operations for which the analysis has rules of their own."""

_WIDEST_ANGLE = 1e6
"""A sine's rounding grows with its angle. It is counted up to here, lest all values pass for 0."""


class Interval(NamedTuple):
    """A closed interval, whose ends may be infinite."""

    low: float
    high: float

    @property
    def finite(self) -> bool:
        return math.isfinite(self.low) and math.isfinite(self.high)

    @property
    def sign(self) -> int:
        """1 or -1 if all members have that sign, and otherwise 0."""
        return 1 if self.low > 0 else -1 if self.high < 0 else 0

    def holds(self, x: float) -> bool:
        return self.low <= x <= self.high

    def ends_at(self, x: float) -> bool:
        """Whether x is one of the ends, up to rounding."""
        return math.isclose(x, self.low, rel_tol=ROUNDING) or math.isclose(
            x, self.high, rel_tol=ROUNDING
        )

    def reaches(self, x: float) -> bool:
        """`holds`, up to rounding: two formulas may place one point a little differently."""
        return self.holds(x) or self.ends_at(x)


LINE = Interval(-math.inf, math.inf)
ZERO = Interval(0.0, 0.0)


def is_opaque(op: str) -> bool:
    """Whether nothing is known of a canonical operation: it may jump, blow up or be undefined."""
    return op not in BASIC and not OPERATIONS[op].increasing


@lru_cache(maxsize=4096)
def enclose(expr: Expr, x: Interval, t: Interval) -> Interval:
    """Bounds on a canonical formula, wherever in the box it is defined.

    The box may end at a computed root, so rounding counts as zero. Otherwise a pole there would
    pass for a large number in some units of x.
    """
    if isinstance(expr, Call):
        return apply_rounded(expr.op, *(enclose(arg, x, t) for arg in expr.args))
    if isinstance(expr, str):
        return x if expr == "x" else t
    return _hull(expr)


def apply_rounded(op: str, *args: Interval) -> Interval:
    """`apply`, with what is left of a cancellation taken for zero."""
    result, u = apply(op, *args), args[0]
    match op:
        case "+":
            sizes = [min(abs(a), abs(b)) for a, b in zip(*args, strict=True)]
        case "sin" | "cos":
            sizes = [min(max(map(abs, u)), _WIDEST_ANGLE)] * 2
        case "log":
            sizes = [1.0, 1.0]
        case _:
            return result
    ends = zip(result, sizes, strict=True)
    return Interval(*(0.0 if abs(end) < ROUNDING * size else end for end, size in ends))


def apply(op: str, *args: Interval) -> Interval:
    """Bounds on one canonical operation."""
    if is_opaque(op):
        return LINE
    u, v = args[0], args[-1]
    match op:
        case "+":
            return _hull(u.low + v.low, u.high + v.high)
        case "*":
            return _hull(*(a * b if a and b else 0.0 for a in u for b in v))
        case "^":
            return _power(u, v.low)
        case "min":
            return Interval(min(u.low, v.low), min(u.high, v.high))
        case "max":
            return Interval(max(u.low, v.low), max(u.high, v.high))
        case "abs":
            return Interval(max(u.low, -u.high, 0.0), max(-u.low, u.high))
        case "sin" | "cos":
            return _wave(op, u)
        case "log":
            u = Interval(max(u.low, 0.0), u.high)
    # All other operations increase in their first argument.
    return _hull(*(_value(op, end, *(arg.low for arg in args[1:])) for end in u))


def _value(op: str, *args: float) -> float:
    result = call(op, *args)
    assert isinstance(result, float)
    return result


def _hull(*values: float) -> Interval:
    return LINE if any(map(math.isnan, values)) else Interval(min(values), max(values))


def _power(base: Interval, exponent: float) -> Interval:
    if not exponent.is_integer():
        base = Interval(max(base.low, 0.0), base.high)
    elif exponent % 2 == 0:
        base = apply("abs", base)
    elif exponent < 0 and base.low < 0 <= base.high:
        return LINE
    return _hull(*(_value("^", end + 0.0, exponent) for end in base))


def _wave(op: str, angle: Interval) -> Interval:
    if not angle.finite or angle.high - angle.low >= math.tau:
        return Interval(-1.0, 1.0)
    values = [_value(op, end) for end in angle]
    crest = math.pi / 2 if op == "sin" else 0.0
    for place, extreme in ((crest, 1.0), (crest + math.pi, -1.0)):
        if (place - angle.low) % math.tau <= angle.high - angle.low:
            values.append(extreme)
    return _hull(*values)
