"""Choose a scheme and a grid that are sound for a model."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from aw_core.analysis.dynamics import Dynamics, reaches_rough_edge
from aw_core.analysis.intervals import LINE
from aw_core.analysis.timeline import Timeline
from aw_core.errors import AWError
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import has_switch
from aw_core.simulation.resolution import required_steps
from aw_core.simulation.runs import ModelRun
from aw_core.simulation.schemes import SCHEMES

# What can be afforded unasked: this many steps, or some doublings of a fine grid, up to a cap.
_AFFORDABLE_STEPS, _MOST_DOUBLINGS, _MOST_STEPS = 2**14, 4, 2**16
_WATCHFUL_STEPS = 1024  # On fewer, a path could explode between two steps and not be seen.
_OVERSHOOT = "its drift jumps inwards, and other steps overshoot there"
_FOLLOWS = "this step follows the slopes of its coefficients"


class Choice(NamedTuple):
    """A run, and the even steps that it should run on."""

    run: ModelRun
    steps: int


def refined(steps: int, needed: float) -> int:
    """`steps`, doubled until there are as many as needed, or as many as can be afforded."""
    most = min(max(_AFFORDABLE_STEPS, steps << _MOST_DOUBLINGS), _MOST_STEPS)
    # The margin keeps rounding, and so the model's units, from deciding a tie.
    while steps < (1 - 1e-9) * needed and 2 * steps <= most:
        steps *= 2
    return steps


@lru_cache(maxsize=512)
def choose(dynamics: Dynamics, steps: int, *, refining: bool = False) -> Choice:
    """The scheme for a model that is to run on `steps` steps, or more if it must.

    A run that is `refining` its grid, to reach an accuracy, takes the fastest step that is safe.
    """
    dynamics.check_integrable()
    name, least, reason = _scheme(dynamics, steps)
    # Only an implicit step keeps off a pole, and only Euler's lets an explosion be seen.
    free = not dynamics.escapes and (dynamics.between_poles == LINE or not SCHEMES[name].implicit)
    if free and refining and dynamics.fixed_jumps:
        name, least, reason = "bridge", 1, "its drift jumps, and this step errs least there"
    elif free and refining and SCHEMES[name].implicit and not dynamics.jumps:
        name, least, reason = "linearised", 1, _FOLLOWS
    run = ModelRun(dynamics, SCHEMES[name], reason=reason, timeline=dynamics.timeline)
    needed, bursts, dying = required_steps(run, steps, least)
    # The bridge takes the grid of the step that it replaces, and so a seed's noise stays the same.
    if free and any(jump.right < jump.left for jump in dynamics.fixed_jumps):
        run = replace(run, scheme=SCHEMES["bridge"], reason=_OVERSHOOT)
    timeline = Timeline.merged(filter(None, [dynamics.timeline, bursts]))
    # The steps that were asked for stand unless they are plainly too few.
    finer = refined(steps, max(least, needed / 2))
    return Choice(replace(run, timeline=timeline, steps_needed=needed, dying_noise=dying), finer)


def _scheme(dynamics: Dynamics, steps: int) -> tuple[str, int, str]:
    """A scheme's name, the least steps on which it is safe, and the reason for it.

    Only the form of the model decides, not how large its numbers are. Two nearby models thus get
    the same scheme, and most of its error cancels in their gap.
    """
    if dynamics.escapes:
        reason = "its drift pushes outwards faster than linearly, and an explosion must be seen"
        return "euler" if dynamics.states == LINE else "linearised", _WATCHFUL_STEPS, reason

    by_pole = dynamics.between_poles != LINE
    if by_pole or (dynamics.superlinear and dynamics.states == LINE):
        jumps = bool(dynamics.jumps) or any(
            has_switch(piece.expr) for piece in dynamics.drift.pieces
        )
        trouble = "has a pole" if by_pole else "grows faster than linearly"
        for name in ("transformed", "semi_implicit") if jumps else ("semi_implicit",):
            try:
                # Twice the least number keeps hL ≤ ½, as Theorem 4.18 assumes.
                least = 2 * (SCHEMES[name].least_steps(dynamics) - 1)
            except AWError:
                continue
            if refined(steps, least) >= least:
                return name, least, f"its drift {trouble}{' and jumps' if jumps else ''}"
        reason = f"its drift {trouble}, and no implicit step is defined on an affordable grid"
        return "linearised", _WATCHFUL_STEPS, reason

    if reaches_rough_edge(dynamics):
        return "linearised", 1, "its paths reach an edge, where this step keeps them in order"
    if dynamics.states != LINE:
        return "linearised", 1, "this step keeps its paths inside their domain"
    if derivative(dynamics.drift.expr) == 0.0 and derivative(dynamics.diffusion.expr) == 0.0:
        return "euler", 1, "its coefficients have no slope in x"
    return "linearised", 1, _FOLLOWS
