"""Choose a scheme that is sound for a model. Any strongly convergent one will do (Remark 7.1)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aw_core.errors import AWError
from aw_core.models.dynamics import Dynamics
from aw_core.models.expression import has_switch
from aw_core.simulation.schemes import SCHEMES, Scheme

MAX_REFINED = 2**14
"""`auto` never refines a grid beyond this many steps."""

_WATCHFUL_STEPS = 1024


class Choice(NamedTuple):
    """A scheme, the steps that it should run on, and why."""

    scheme: Scheme
    steps: int
    reason: str


def refined(steps: int, needed: float) -> int:
    """`steps`, doubled until there are as many as needed or `MAX_REFINED` would be passed."""
    while steps < needed and 2 * steps <= MAX_REFINED:
        steps *= 2
    return steps


@lru_cache(maxsize=512)
def choose(known: Dynamics, steps: int) -> Choice:
    """The scheme for a model that is to run on `steps` steps, or more if it must."""
    euler = SCHEMES["full_truncation" if known.needs_confining else "euler"]
    if known.escapes:
        reason = (
            "its drift pushes outwards faster than linearly, and taming would hide an explosion"
        )
        return Choice(euler, refined(steps, _WATCHFUL_STEPS), reason)

    # Euler's step overshoots where h·b′ < −1, and is poor well before that.
    steps_for_euler = -2 * known.drift_slopes.low * known.horizon
    if not known.superlinear and steps_for_euler <= steps:
        if known.needs_confining:
            reason = "a step may cross the edge of its domain, with or without Feller's condition"
        else:
            reason = "its drift grows at most linearly and is not stiff"
        return Choice(euler, steps, reason)

    trouble = "its drift grows faster than linearly" if known.superlinear else "its drift is stiff"
    jumps = bool(known.jumps) or any(has_switch(piece.expr) for piece in known.drift.pieces)
    finer = refined(steps, steps_for_euler)
    if jumps and not known.superlinear and finer >= steps_for_euler:
        return Choice(euler, finer, f"{trouble} and jumps, which Euler handles on a finer grid")

    for name in ("transformed", "semi_implicit") if jumps else ("semi_implicit",):
        try:
            # Twice the least number keeps hL ≤ ½, as Theorem 4.18 assumes.
            needed = 2 * (SCHEMES[name].least_steps(known) - 1)
        except AWError:
            continue
        if refined(steps, needed) >= needed:
            return Choice(SCHEMES[name], refined(steps, needed), trouble + " and jumps" * jumps)

    # Taming moves a path by at most 1 in a step, so the grid must resolve the first push.
    push = np.abs(known.sample(known.drift.expr, np.array(known.model.x0))).max()
    reason = f"{trouble}, and no implicit scheme is defined for it on a grid of affordable size"
    if known.superlinear:
        needed = max(_WATCHFUL_STEPS, 4 * push * known.horizon)
        return Choice(SCHEMES["tamed"], refined(steps, needed), reason)
    return Choice(euler, refined(steps, _WATCHFUL_STEPS), reason)
