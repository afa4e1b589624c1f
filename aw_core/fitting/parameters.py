"""What each parameter does in a model's formulas. The search for its value depends on that."""

import math
from collections.abc import Collection, Sequence
from itertools import combinations
from typing import NamedTuple

from aw_core.formulas.expression import Call, Expr, names, switches, walk
from aw_core.models.sde import Coefficients

_MOST_SCALING = 4  # Every group of parameters up to this size is tried, and larger ones are many.
_SOME_EXPONENT = math.pi  # It stands for a parameter, and equals no exponent that is written out.


class ParameterKinds(NamedTuple):
    """Some free parameters, by what they do. The rest have no structure to make use of."""

    linear: tuple[str, ...]
    """The drift is linear in all of these together, so least squares gives them."""
    singly_linear: tuple[str, ...]
    """It is linear in each of these while the others are held."""
    factors: tuple[str, ...]
    """The diffusion is proportional to a power of each of these."""
    scaling: tuple[tuple[str, ...], float]
    """It is proportional to this power of a factor that multiplies all of these."""
    thresholds: tuple[str, ...]
    """These place a jump."""
    frequencies: tuple[str, ...]
    """These set the length of a cycle."""


def kinds_of(formulas: Coefficients, free: Sequence[str]) -> ParameterKinds:
    """Sort the `free` parameters by where they stand in the formulas."""
    drift, diffusion = formulas
    candidates = [name for name in free if name in names(drift) and name not in names(diffusion)]
    calls = [node for tree in formulas for node in walk(tree) if isinstance(node, Call)]
    cycles = [node.args[0] for node in calls if node.op in ("sin", "cos")]
    return ParameterKinds(
        linear=_most_linear(drift, candidates),
        singly_linear=tuple(name for name in candidates if _degree(drift, {name}) <= 1),
        factors=tuple(name for name in free if power_of(diffusion, {name})),
        scaling=_scaling(diffusion, free),
        thresholds=tuple(name for name in free if any(name in names(j) for j in jumps(formulas))),
        frequencies=tuple(
            name for name in free if any(_multiplies(angle, name) for angle in cycles)
        ),
    )


def jumps(formulas: Coefficients) -> list[Call]:
    """The parts of the formulas that jump in x or in t."""
    return [node for tree in formulas for node in switches(tree, "x", "t")]


def _most_linear(drift: Expr, candidates: list[str]) -> tuple[str, ...]:
    """The largest set that is found by starting from each candidate in turn."""
    best: list[str] = []
    for first in reversed(range(len(candidates))):
        chosen: list[str] = []
        for name in candidates[first:] + candidates[:first]:
            if _degree(drift, {*chosen, name}) <= 1:
                chosen.append(name)
        best = max(best, chosen, key=len)
    return tuple(best)


def _degree(expr: Expr, among: Collection[str]) -> int:
    """The degree of a formula in some names, with 2 for all that is not linear."""
    if not isinstance(expr, Call):
        return int(expr in among)
    degrees = [_degree(arg, among) for arg in expr.args]
    if expr.op in ("+", "-", "neg") or (expr.op == "/" and not degrees[1]):
        return max(degrees)
    return min(2, sum(degrees) if expr.op == "*" else 2 * max(degrees))


def _scaling(diffusion: Expr, free: Sequence[str]) -> tuple[tuple[str, ...], float]:
    """The fewest parameters that scale the diffusion together, as a and b do in a + b·x."""
    own = [name for name in free if name in names(diffusion)]
    groups = (group for size in range(1, _MOST_SCALING + 1) for group in combinations(own, size))
    return next(((g, power) for g in groups if (power := power_of(diffusion, g))), ((), 0.0))


def power_of(expr: Expr, among: Collection[str], *, any_exponent: bool = False) -> float | None:
    """The power to which a formula's size follows a common factor of some names, if there is one.

    With `any_exponent`, an exponent that is a parameter counts as some number.
    """
    if not set(among) & set(names(expr)):
        return 0.0
    if not isinstance(expr, Call):
        return 1.0
    found = (power_of(arg, among, any_exponent=any_exponent) for arg in expr.args)
    if len(powers := [power for power in found if power is not None]) < len(expr.args):
        return None
    if expr.op in ("*", "/"):
        return powers[0] + (powers[1] if expr.op == "*" else -powers[1])
    if expr.op in ("neg", "abs", "sqrt"):
        return powers[0] * (0.5 if expr.op == "sqrt" else 1.0)
    if expr.op == "^" and isinstance(expr.args[1], float):
        return powers[0] * expr.args[1]
    if expr.op == "^" and any_exponent and not powers[1]:
        return powers[0] * _SOME_EXPONENT
    return powers[0] if expr.op in ("+", "-") and powers[0] == powers[1] else None


def _multiplies(angle: Expr, name: str) -> bool:
    """Whether a name scales x or t in an angle, and is not just its phase."""
    if isinstance(angle, Call) and angle.op in ("+", "-"):
        return any(_multiplies(term, name) for term in angle.args)
    return name in names(angle) and bool({"x", "t"} & set(names(angle)))
