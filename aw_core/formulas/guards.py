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
from aw_core.formulas.operations import OPERATIONS, Restriction

# Guards are copied, so without these limits nested ones would grow exponentially.
_MOST_GUARDS = 8
_MOST_GUARD_NODES = 60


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

    if restriction := _at_risk(expr):
        place = restriction.argument
        used = set(names(args[place]))
        # A switch in t says nothing of a domain in x, and would hide its edge from the analysis.
        apt = [g for g in guards if used & set(names(g)) or set(variables).isdisjoint(names(g))]
        if used and apt:
            g = reduce(lambda left, right: Call("*", (left, right)), apt)
            stand_in = Call("*", (Call("-", (1.0, g)), restriction.inside))
            args[place] = Guarded("+", (Call("*", (g, args[place])), stand_in))
    return Call(expr.op, tuple(args))


def _joined(
    guards: tuple[Expr, ...], factor: Expr, product: Expr, variables: Collection[str]
) -> tuple[Expr, ...]:
    """The guards with the indicators in `factor`, each guarded by the product's plain ones."""
    always_defined = [g for g in _indicators(product) if _is_small(g) and not _can_fail(g)]
    plain = (*guards, *always_defined)[:_MOST_GUARDS]
    found = [guarded(g, variables, plain) for g in _indicators(factor) if _is_small(g)]
    return tuple(dict.fromkeys([*guards, *filter(_is_small, found)]))[:_MOST_GUARDS]


def _is_small(expr: Expr) -> bool:
    return not larger_than(expr, _MOST_GUARD_NODES)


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


def _at_risk(node: Call) -> Restriction | None:
    """The operation's restriction, unless its argument plainly keeps to it."""
    if (restriction := OPERATIONS[node.op].restriction) is None:
        return None
    if node.op == "^":
        exponent = substitute(node.args[1], {})
        if isinstance(exponent, float) and exponent.is_integer() and exponent >= 0:
            return None
    kept = restriction.allows_positive and _is_positive(node.args[restriction.argument])
    return None if kept else restriction


def _can_fail(expr: Expr) -> bool:
    return any(isinstance(node, Call) and _at_risk(node) for node in walk(expr))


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
