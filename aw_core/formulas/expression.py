"""The tree that a formula becomes, and its evaluation with NumPy."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from aw_core.arrays import Array
from aw_core.formulas.operations import OPERATIONS as OPERATIONS


class Call(NamedTuple):
    """An operator or a function, by its key in `OPERATIONS`, applied to its arguments."""

    op: str
    args: tuple[Expr, ...]


Expr: TypeAlias = float | str | Call
"""A number, a name, or a call."""

COMPARISONS = frozenset({">", ">=", "<", "<="})
SWITCHES = frozenset(op for op, operation in OPERATIONS.items() if operation.jumps)
"""The operations that jump."""
BRANCHING = SWITCHES | {op for op, operation in OPERATIONS.items() if operation.kinked}
"""The operations that jump or have a kink."""

_PLAIN = {"+": operator.add, "-": operator.sub, "*": operator.mul}
"""Python's own arithmetic gives what NumPy's does for these, and ten times as fast."""


def call(op: str, *args: Expr) -> Expr:
    """Build a call, working out constants and dropping neutral terms and factors."""
    if isinstance(args[0], float) and isinstance(args[-1], float):
        if op in _PLAIN:
            return float(_PLAIN[op](float(args[0]), float(args[-1])))
        with np.errstate(all="ignore"):
            return float(OPERATIONS[op](*args))
    match op, *args:
        case ("*", 0.0, _) | ("*", _, 0.0) | ("/", 0.0, _):
            return 0.0
        case ("+", 0.0, kept) | ("*", 1.0, kept) | ("+" | "-", kept, 0.0):
            return kept
        case ("*" | "/" | "^", kept, 1.0):
            return kept
        case ("^", _, 0.0):
            return 1.0
    return Call(op, args)


def walk(expr: Expr) -> Iterator[Expr]:
    """Yield every node of a tree, from left to right, parents first."""
    pending = [expr]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Call):
            pending.extend(reversed(node.args))


@lru_cache(maxsize=1024)
def names(expr: Expr) -> tuple[str, ...]:
    """The names in a tree, in order of first appearance."""
    return tuple(dict.fromkeys(node for node in walk(expr) if isinstance(node, str)))


def larger_than(expr: Expr, nodes: int) -> bool:
    """Whether a tree has more nodes than this. A huge one is not walked to its end."""
    return next(islice(walk(expr), nodes, None), None) is not None


def switches(expr: Expr, *variables: str) -> list[Call]:
    """The operations in a tree that jump, and that one of `variables` can throw."""
    return [
        node
        for node in (walk(expr) if has_switch(expr) else ())
        if isinstance(node, Call) and node.op in SWITCHES and set(variables) & set(names(node))
    ]


@lru_cache(maxsize=1024)
def has_switch(expr: Expr) -> bool:
    """Whether a tree holds an operation that jumps."""
    return any(isinstance(node, Call) and node.op in SWITCHES for node in walk(expr))


def substitute(expr: Expr, values: Mapping[str, Expr]) -> Expr:
    """Replace names, and simplify."""
    if isinstance(expr, Call):
        return call(expr.op, *[substitute(arg, values) for arg in expr.args])
    return values.get(expr, expr) if isinstance(expr, str) else expr


def evaluate(expr: Expr, **values: ArrayLike) -> Array:
    """Evaluate on arrays that broadcast together. Outside its domain a formula gives NaN."""
    arrays = {name: np.asarray(value, dtype=float) for name, value in values.items()}
    with np.errstate(all="ignore"):
        result: Array = value_at(expr, arrays) + np.zeros(np.broadcast(0.0, *arrays.values()).shape)
    return result


def value_at(expr: Expr, values: Mapping[str, Any]) -> Any:
    """`evaluate` for inner loops. A constant stays one number, and NumPy's warnings stay on."""
    if isinstance(expr, Call):
        return OPERATIONS[expr.op].numpy(*[value_at(arg, values) for arg in expr.args])
    return values[expr] if isinstance(expr, str) else expr
