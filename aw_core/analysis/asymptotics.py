"""How a formula behaves as x nears a point from one side, or goes to infinity.

Behaviour is measured against a variable s that grows without bound: s = |x| at infinity, and
s = 1/|x − ξ| at a point ξ. A rule that cannot tell returns None, and nothing is concluded.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from aw_core.analysis.canonical import polynomial, slope
from aw_core.analysis.intervals import BASIC, LINE, ROUNDING, ZERO, Interval, apply, apply_rounded
from aw_core.formulas.expression import Call, Expr

MOST_DERIVATIVES = 3
"""How often a rule turns to the derivative before it gives up. Each is a much larger tree."""

_DIGITS = 12
"""Exponents are rounded to the digits of `ROUNDING`, so that equal ones compare equal."""
_SAME_RATE = 10 * ROUNDING
"""Two rates that were rounded to `_DIGITS` can differ by this share."""


class Approach(NamedTuple):
    """x tends to `point` from the right (`side` 1) or the left (−1), for all t up to `horizon`."""

    point: float
    side: int
    horizon: float


class Scale(NamedTuple):
    """exp(rate·s) · s^power · log(s)^log. Tuples compare as the scales do.

    `wild` is 1 or −1 for exp(±s^η) with some η > 1, whose η is not kept.
    """

    wild: float = 0
    rate: float = 0
    power: float = 0
    log: float = 0


ONE = Scale()
LINEAR = Scale(power=1)
_BELOW_ANY_POWER = Scale(power=-100)
"""A true bound on what decays faster than every power, and lower than a formula's own powers."""


class Asymptotic(NamedTuple):
    """Every limit point of f/scale lies in `factor`."""

    factor: Interval
    scale: Scale


def limits(f: Asymptotic | None) -> Interval:
    """An interval that holds every limit point of the function."""
    if f is None:
        return LINE
    if f.scale <= ONE:
        return f.factor if f.scale == ONE else ZERO
    return Interval(f.factor.sign * math.inf, f.factor.sign * math.inf) if f.factor.sign else LINE


def at_most(f: Asymptotic | None, scale: Scale) -> bool | None:
    """Whether the function is O(scale); None if that cannot be told."""
    if f is None:
        return None
    return True if f.scale <= scale else False if f.factor.sign else None


@lru_cache(maxsize=4096)
def asymptotic(expr: Expr, to: Approach, retries: int = MOST_DERIVATIVES) -> Asymptotic | None:
    """The behaviour of a canonical formula that is smooth on the way to the point."""
    if not isinstance(expr, Call):
        return _leaf(expr, to)
    result = _apply(expr, [asymptotic(arg, to, retries) for arg in expr.args], to)
    if result is None or not result.factor.finite:
        return None
    if result == Asymptotic(ZERO, ONE) and math.isfinite(to.point) and retries:
        # The leading terms cancelled. As in l'Hôpital's rule, the derivative says how fast.
        return _integral(asymptotic(slope(expr), to, retries - 1), to.side) or result
    return result


def _leaf(leaf: float | str, to: Approach) -> Asymptotic | None:
    if leaf == "t":
        return Asymptotic(Interval(0.0, to.horizon), ONE)
    value = to.point if isinstance(leaf, str) else leaf
    if leaf == "x" and (value == 0 or math.isinf(value)):
        sign = math.copysign(1.0, value or to.side)
        return Asymptotic(Interval(sign, sign), Scale(power=1 if value else -1))
    if not math.isfinite(value):
        return None
    return Asymptotic(Interval(value, value), ONE if value else Scale(wild=-1))


def _apply(expr: Call, args: list[Asymptotic | None], to: Approach) -> Asymptotic | None:
    f, g = args[0], args[-1]
    match expr.op:
        case "sign" | ">" | ">=":
            signs = f.factor if f and f.factor.sign else LINE
            return Asymptotic(apply(expr.op, signs, *[ZERO] * (len(args) - 1)), ONE)
        case "sin" | "tanh" | "atan" | "asinh" if f and f.scale < ONE:
            return f
        case op if op in ("sin", "cos", "tanh", "atan") or op not in BASIC:
            return Asymptotic(apply_rounded(op, limits(f)), ONE)
    if f is None or g is None:
        return None
    match expr.op:
        case "+" | "min" | "max":
            return _on_common_scale(expr.op, f, g)
        case "*":
            return _product(f, g)
        case "^":
            return _power(f, g.factor.low)
        case "abs":
            return Asymptotic(apply("abs", f.factor), f.scale)
        case "exp":
            return _exp(f, expr.args[0], to)
        case "asinh" if f.scale == ONE:
            return Asymptotic(apply("asinh", f.factor), ONE)
        case "asinh":
            size_of_log = _log(Asymptotic(apply("abs", f.factor), f.scale))
            return size_of_log and _product(size_of_log, Asymptotic(apply("sign", f.factor), ONE))
    return _log(f)


def _on_common_scale(op: str, f: Asymptotic, g: Asymptotic) -> Asymptotic:
    scale = max(f.scale, g.scale)
    u, v = (h.factor if h.scale == scale else ZERO for h in (f, g))
    if scale.wild and f.scale == g.scale:
        # Either may be the larger, so only a sign that they share survives.
        return Asymptotic(Interval(min(u.low, v.low), max(u.high, v.high)), scale)
    return Asymptotic(apply_rounded(op, u, v), scale)


def _scaled(factor: Interval, exponents: list[float]) -> Asymptotic:
    if exponents[0]:
        return Asymptotic(factor, Scale(wild=math.copysign(1, exponents[0])))
    _, rate, power, log = exponents
    return Asymptotic(factor, Scale(0, _rate(rate), round(power, _DIGITS), round(log, _DIGITS)))


def _rate(value: float) -> float:
    """Rounded to significant digits, because a rate has the unit 1/x."""
    return float(f"{value:.{_DIGITS}g}")


def _unless_underflowed(result: Asymptotic, *sources: Asymptotic) -> Asymptotic | None:
    lost = all(source.factor.sign for source in sources) and not result.factor.sign
    return None if lost else result


def _product(f: Asymptotic, g: Asymptotic) -> Asymptotic | None:
    if f.scale.wild * g.scale.wild < 0:
        return None
    exponents = [a + b for a, b in zip(f.scale, g.scale, strict=True)]
    if abs(exponents[1]) < _SAME_RATE * abs(f.scale.rate):
        exponents[1] = 0.0
    return _unless_underflowed(_scaled(apply("*", f.factor, g.factor), exponents), f, g)


def _power(f: Asymptotic, exponent: float) -> Asymptotic | None:
    factor = apply("^", f.factor, Interval(exponent, exponent))
    return _unless_underflowed(_scaled(factor, [part * exponent for part in f.scale]), f)


def _exp(f: Asymptotic, argument: Expr, to: Approach) -> Asymptotic | None:
    if f.scale <= ONE:
        return Asymptotic(apply("exp", limits(f)), ONE)
    line = polynomial(argument) if math.isinf(to.point) else None
    if line and len(line) == 2:
        return Asymptotic(apply("exp", Interval(line[0], line[0])), Scale(rate=_rate(f.factor.low)))
    polynomial_size = not f.scale.wild and not f.scale.rate
    if f.factor.sign and polynomial_size and f.scale.power > 1:
        return Asymptotic(Interval(1.0, 1.0), Scale(wild=f.factor.sign))
    if f.factor.sign < 0 and (f.scale.power > 0 or not polynomial_size):
        return Asymptotic(ZERO, _BELOW_ANY_POWER)
    return None


def _log(f: Asymptotic) -> Asymptotic | None:
    if f.factor.sign <= 0 or f.scale.wild:
        return None
    if f.scale == ONE:
        return Asymptotic(apply_rounded("log", f.factor), ONE)
    if f.scale.rate:
        return Asymptotic(Interval(f.scale.rate, f.scale.rate), LINEAR)
    return (
        Asymptotic(Interval(f.scale.power, f.scale.power), Scale(log=1)) if f.scale.power else None
    )


def _integral(rate: Asymptotic | None, side: int) -> Asymptotic | None:
    """The behaviour of a function that tends to zero at a finite point, from its derivative's."""
    if rate is None or rate.scale >= LINEAR:
        return None
    if rate.scale.wild or rate.scale.rate:
        return Asymptotic(ZERO, rate.scale)
    weight = side / (1 - rate.scale.power)
    factor = apply("*", rate.factor, Interval(weight, weight))
    return Asymptotic(factor, rate.scale._replace(power=rate.scale.power - 1))
