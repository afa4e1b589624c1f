"""Let an indicator that is 0 guard its factor, so that (x > 0)*sqrt(x) is 0 for negative x.

Under an indicator g, the argument u of an operation that can fail becomes g·u + (1 − g)·c, where
the operation is defined at c. That is exactly u wherever g is 1. It takes no new operation, so
NumPy, the analysis and the kernel agree without knowing of it.
"""

from collections.abc import Collection, Iterator
from functools import reduce

from aw_core.formulas.expression import (
    COMPARISONS,
    Call,
    Expr,
    larger_than,
    names,
    substitute,
    walk,
)

_DEFINED_AT = {
    "sqrt": 1.0, "log": 1.0, "^": 1.0, "/": 1.0, "asin": 0.5, "acos": 0.5, "atanh": 0.5,
    "acosh": 2.0,
}  # fmt: skip
_MOST_GUARDS = 8
_LARGEST_GUARD = 60
"""Nodes. Guards are copied, so without a limit nested ones would grow exponentially."""


class Guarded(Call):
    """An argument with its guard. It is typeset as it was written."""

    __slots__ = ()

    @property
    def written(self) -> Expr:
        product = self.args[0]
        assert isinstance(product, Call)
        return product.args[1]


def is_indicator(expr: Expr) -> bool:
    """Whether a formula is plainly either 0 or 1."""
    match expr:
        case Call("*", (left, right)):
            return is_indicator(left) and is_indicator(right)
        case Call("-", (1.0, other)):
            return is_indicator(other)
    return isinstance(expr, Call) and expr.op in COMPARISONS


def guarded(expr: Expr, variables: Collection[str], guards: tuple[Expr, ...] = ()) -> Expr:
    """The same formula, but defined wherever an indicator switches off the part that is not."""
    if not isinstance(expr, Call):
        return expr
    if expr.op == "*":
        left, right = expr.args
        args = [
            guarded(left, variables, _joined(guards, right, expr, variables)),
            guarded(right, variables, _joined(guards, left, expr, variables)),
        ]
    elif expr.op == "/":
        above = guarded(expr.args[0], variables, guards)
        guards = _joined(guards, expr.args[0], expr, variables)
        args = [above, guarded(expr.args[1], variables, guards)]
    else:
        args = [guarded(arg, variables, guards) for arg in expr.args]

    place = _fragile(expr)
    if place is not None and (used := set(names(args[place]))):
        # A switch in t says nothing of a domain in x, and would hide its edge from the analysis.
        apt = [g for g in guards if used & set(names(g)) or set(variables).isdisjoint(names(g))]
        if apt:
            g = reduce(lambda left, right: Call("*", (left, right)), apt)
            stand_in = Call("*", (Call("-", (1.0, g)), _DEFINED_AT[expr.op]))
            args[place] = Guarded("+", (Call("*", (g, args[place])), stand_in))
    return Call(expr.op, tuple(args))


def _joined(
    guards: tuple[Expr, ...], factor: Expr, product: Expr, variables: Collection[str]
) -> tuple[Expr, ...]:
    """The guards with the indicators in `factor`, each guarded by the product's plain ones."""
    plain = (*guards, *(g for g in _indicators(product) if _is_small(g) and not _can_fail(g)))[
        :_MOST_GUARDS
    ]
    found = [guarded(g, variables, plain) for g in _indicators(factor) if _is_small(g)]
    return tuple(dict.fromkeys([*guards, *filter(_is_small, found)]))[:_MOST_GUARDS]


def _is_small(expr: Expr) -> bool:
    return not larger_than(expr, _LARGEST_GUARD)


def _indicators(expr: Expr) -> Iterator[Expr]:
    """The indicators among the factors of a product."""
    match expr:
        case Call("*", (left, right)):
            yield from _indicators(left)
            yield from _indicators(right)
        case Call("/" | "neg", (first, *_)):
            yield from _indicators(first)
        case _ if is_indicator(expr):
            yield expr


def _fragile(node: Call) -> int | None:
    """Which argument can leave the operation's domain, if any."""
    if node.op not in _DEFINED_AT:
        return None
    if node.op == "^":
        exponent = substitute(node.args[1], {})
        if isinstance(exponent, float) and exponent.is_integer() and exponent >= 0:
            return None
    place = int(node.op == "/")
    return None if _DEFINED_AT[node.op] == 1 and _is_positive(node.args[place]) else place


def _can_fail(expr: Expr) -> bool:
    return any(isinstance(node, Call) and _fragile(node) is not None for node in walk(expr))


def _is_positive(expr: Expr, *, or_zero: bool = False) -> bool:
    match expr:
        case Call("+", terms):
            return all(_is_positive(u, or_zero=True) for u in terms) and (
                or_zero or any(map(_is_positive, terms))
            )
        case Call("exp" | "cosh", _):
            return True
        case Call("abs", _) | Call("^", (_, 2.0)):
            return or_zero
    return isinstance(expr, float) and expr > 0
