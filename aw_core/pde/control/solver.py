"""Refine and widen the grid until the control equation's value is known, or say that it is not."""

import math
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from aw_core.analysis.dynamics import Dynamics
from aw_core.errors import Unsolvable
from aw_core.formulas.expression import Expr, names
from aw_core.pde.control.equation import Equation, Mesh, Policy
from aw_core.pde.control.kinks import bends_within_cells, kinks, misplacement
from aw_core.progress import Progress, part

WORK = 1e9
"""The default limit on the updates of a node in one solution: a second or two."""

_WIDENINGS = (1, 2, 4, 8, 16)
_USELESS = 0.1  # A value with a larger relative error is refused.


class Solution(NamedTuple):
    """The least cost, within `error`, and the coupling that attains it."""

    value: float
    error: float
    coupling: str
    """"synchronous" or "mirror" if that one is as good as the best, and otherwise "switching"."""
    policy: Policy
    """As it was computed. Where the choice hardly matters, it may be either."""


class _Limit(NamedTuple):
    value: float
    error: float
    finest: Mesh


def solve(
    mu: Dynamics,
    nu: Dynamics,
    running: Expr,
    terminal: Expr,
    rtol: float,
    progress: Progress = None,
    work: float = WORK,
) -> Solution:
    """Minimise E[∫running dt + terminal]. The error may exceed `rtol`, if `work` does not reach it.

    Raises `Unsolvable` where the value would be of no use.
    """
    equation = Equation(mu, nu, running, terminal)
    # Errors of several orders mix, and may cancel by chance, where a diffusion is not Lipschitz.
    erratic = any("x" in names(m.diffusion.expr) and not m.smooth_diffusion for m in (mu, nu))
    bent = bends_within_cells(equation)
    start = int(erratic or bent or bool(mu.jumps or nu.jumps))  # Rough problems skip level 0.

    @cache
    def solution(mesh: Mesh) -> tuple[float, Policy]:
        # Three levels are the least that can be extrapolated, so the refusal need not wait.
        if max(equation.work(mesh), equation.work(Mesh(start + 2))) > work:
            raise Unsolvable(
                "its grid would be too large, as happens over a long horizon, with heavy tails or "
                "with a drift that swamps the noise"
            )
        return equation.solve(mesh, part(progress, mesh.level, 6))

    def value(mesh: Mesh) -> float:
        return solution(mesh)[0]

    # The monotone scheme is exact on the line x = y, and so goes first where that is on the grid.
    # Paths that keep close to a kink there would mislead the other one.
    kinked = bool(kinks(running) + kinks(terminal))
    kinds = [False, True] if equation.in_step else [False]
    if equation.shared:
        kinds = [True] if kinked else [True, False]
    first = Mesh(start, monotone=kinds[0])
    # A value near zero is judged against what the choice of coupling can change.
    stakes = abs(value(first._replace(rho=1)) - value(first._replace(rho=-1)))
    stakes += equation.magnitude(first) / 100
    rounding = 1e-11 * (abs(value(first)) + stakes)

    for narrow, wide in pairwise(_WIDENINGS):
        near, far = first._replace(widening=narrow, paced_for=wide), first._replace(widening=wide)
        # On the coarsest grid the chains have thinner tails than the models.
        tails = abs(value(far) - value(near)) * (1 if start else 4)
        if tails <= rtol / 8 * abs(value(first)) + 1e-7 * stakes + rounding:
            break
    else:
        raise Unsolvable("the value keeps growing as the grid is widened, and may be infinite")

    # Errors mix too where two paths part by less than a cell around a kink.
    unresolved = kinked and not equation.shared and abs(value(first)) < stakes / 100

    def limit(finest: Mesh) -> _Limit:
        rough, coarse, fine = (value(finest._replace(level=finest.level - k)) for k in (2, 1, 0))
        best, error = _extrapolated(rough, coarse, fine, first_order=finest.monotone)
        if erratic or unresolved:
            last, before = abs(fine - coarse), abs(coarse - rough)
            steady = not unresolved and 1.6 * last <= before <= 2.5 * last
            error = max(error, 1.5 * last) if steady else max(error, 4 * last, before)
        if unresolved:
            error = max(error, abs(best) / 100 / 2 ** (finest.level - start - 2))
        if bent:
            error = max(error, 0.75 * abs(fine - coarse), misplacement(equation, value, finest))
        # Sources of error too small to show in three grids, such as the treatment of an edge.
        error = max(error, min(2e-5 * abs(best), 10 * abs(coarse - rough)))
        return _Limit(best, error + 2 * tails + rounding, finest)

    def enough(found: _Limit) -> bool:
        size = abs(found.value) if abs(found.value) > found.error else stakes / 100
        return found.error <= rtol * size + 2 * rounding

    limits = [limit(Mesh(start + 2, narrow, kinds[0]))]
    if not enough(limits[0]):
        limits += [limit(Mesh(start + 2, narrow, kind)) for kind in kinds[1:]]
    best = min(limits, key=lambda found: found.error)
    while not enough(best):
        finer = best.finest._replace(level=best.finest.level + 1)
        if equation.work(finer) > work:
            break
        best = limit(finer)
    # Two schemes that contradict each other cannot both be trusted.
    gaps = [abs(best.value - other.value) - 2 * other.error for other in limits]
    error = max(best.error, *gaps)
    if error > _USELESS * abs(best.value) + 1e-3 * stakes + 2 * rounding:
        raise Unsolvable(
            "its value does not settle as the grid is refined, as happens where a cost bends "
            "within one cell or a drift swamps the noise"
        )

    # The choice is judged on the next coarser grid, whose own error is about four times as large.
    middle = best.finest._replace(level=best.finest.level - 1)
    good = value(middle) + min(4 * error, stakes / 200) + 1e-5 * stakes + rounding
    constant = {"synchronous": middle._replace(rho=1), "mirror": middle._replace(rho=-1)}
    coupling = next((name for name, mesh in constant.items() if value(mesh) <= good), "switching")
    return Solution(best.value, error, coupling, solution(best.finest)[1])


def _extrapolated(
    rough: float, coarse: float, fine: float, *, first_order: bool
) -> tuple[float, float]:
    """The limit of three values on grids that halve, and a bound on its error."""
    before, last = coarse - rough, fine - coarse
    ratio = before / last if last else math.inf
    if 3 <= ratio <= 5.5:
        return fine + last / 3, max(abs(4 * last - before) / 3, abs(last) / 6)
    if first_order and 1.6 <= ratio < 3:
        bend = (2 * last - before) / 3
        return fine + last + bend, 1.5 * abs(bend) + abs(last) / 8
    if 1.6 <= ratio < 3:
        # Between orders 1 and 2, as at a jump of a coefficient. The ratio may yet drift.
        least, most = last / 4, 1.4 * last / (ratio - 1)
        return fine + (least + most) / 2, abs(most - least) / 2
    if 0 < ratio < 1.6:
        return fine, 2 * abs(last) / max(ratio - 1, 0.25)
    return fine, max(2 * abs(last), abs(before) / 3)
