"""Where a cost bends or jumps, and the error that this brings on a grid."""

from collections.abc import Callable
from itertools import product

import numpy as np

from aw_core.analysis.timeline import BRANCHING
from aw_core.formulas.expression import Call, Expr, call, evaluate, names, switches
from aw_core.pde.control.equation import Equation, Mesh

_PROBE_LEVEL = 2
"""The cost is examined on this level, which every solution reaches and which is still cheap."""
_OFFSETS = -0.99, 0.99
"""Almost a cell either way, which carries a jump of the cost past a node wherever it lies."""


def kinks(cost: Expr) -> list[Expr]:
    """Formulas at whose zeros a cost may have a kink or a jump. A square smooths a kink away."""
    if not isinstance(cost, Call) or not {"x", "y"} & set(names(cost)):
        return []
    exponent = cost.args[-1] if cost.op == "^" else None
    if isinstance(exponent, float) and exponent >= 2 and not _jumps(cost):
        return []
    found = [kink for arg in cost.args for kink in kinks(arg)]
    if cost.op == "sqrt" or (isinstance(exponent, float) and not exponent.is_integer()):
        return [cost.args[0], *found]
    if cost.op in BRANCHING:
        return [call("-", *cost.args) if len(cost.args) == 2 else cost.args[0], *found]
    return found


def misplacement(equation: Equation, value: Callable[[Mesh], float], finest: Mesh) -> float:
    """How much the value on a grid may depend on where in a cell the cost jumps or bends.

    Three grids may agree because all of them put that in the same wrong place.
    """
    if _jumps(equation.running) or _jumps(equation.terminal):
        mesh, corners = finest._replace(level=_PROBE_LEVEL), product(_OFFSETS, _OFFSETS)
        moved = max(abs(value(mesh._replace(offsets=move)) - value(mesh)) for move in corners)
        # Three quarters of that on the probe's own level, and half as much on each finer one.
        return moved * 3 / 2.0**finest.level
    if not equation.shared:
        return 0.0
    # With equal noises the paths can hold their gap at a kink, which no node need lie on.
    mesh = finest._replace(level=finest.level - 1)
    return value(mesh) - value(mesh._replace(subtract_sag=True))


def _jumps(cost: Expr) -> bool:
    return bool(switches(cost, "x", "y"))


def bends_within_cells(equation: Equation) -> bool:
    """Whether the cost has a kink other than x = y on a shared axis, which runs through nodes."""
    found = kinks(equation.running) + kinks(equation.terminal)
    if not equation.shared or _jumps(equation.running) or _jumps(equation.terminal):
        return bool(found)
    x = equation.nodes(Mesh(_PROBE_LEVEL))[0]
    t = equation.times[[0, len(equation.times) // 2, -1], None, None]
    above = x[:, None] < x
    return any(
        signs.diagonal(0, 1, 2).any() or np.ptp(signs[:, above]) or np.ptp(signs[:, above.T])
        for signs in (np.sign(evaluate(kink, t=t, x=x[:, None], y=x)) for kink in found)
    )
