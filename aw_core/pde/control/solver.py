"""Refine and widen the grid until the control equation's value is known, or say that it is not."""

import math
from itertools import pairwise
from typing import NamedTuple

from aw_core.analysis.dynamics import Dynamics
from aw_core.errors import Unsolvable
from aw_core.formulas.expression import Expr, names
from aw_core.pde.control.equation import Equation, Mesh, Policy
from aw_core.pde.control.kinks import bends_within_cells, kinks, misplacement
from aw_core.progress import Progress, part

COUPLINGS = {1: "synchronous", -1: "mirror"}
"""The names of the constant correlations."""

WORK = 1e9
"""The default limit on the updates of a node in one solution: a second or two."""

_LEVELS = 6
"""The levels that the progress bar has room for. The default work hardly ever allows more."""

_WORK_PER_LEVEL, _GAIN_PER_LEVEL = 10, 6
"""A level takes at least this many times the work of the last, and seldom gains more than this."""

# The scale of a problem. It stands in for a value that is near zero.
_NEAR_ZERO = 100
"""A value this many times under the scale is near zero. No relative accuracy is asked of it."""
_CANCELLING = 100
"""The scale includes the cost's mean size over this, for a cost that no coupling changes."""
_ROUNDING = 1e-11
"""What rounding adds up to over thousands of steps, as a share of the value and the scale."""

# Widening.
_WIDENINGS = (1, 2, 4, 8, 16)
"""Margins beyond the pilot paths. A value that still grows at the last is taken to be infinite."""
_TAIL_PARTS, _NO_TAILS = 8, 1e-7
"""The tails may take one in so many parts of `rtol`, or this share of the scale if the value is 0.
The rest is left for the spacing."""
_THIN_TAILS = 4
"""On level 0 the chains have thinner tails than the models, so their effect is multiplied."""

# Extrapolation. If the spacing halves, an error of order 1 falls by 2, and one of order 2 by 4.
_FIRST_ORDER, _SECOND_ORDER = (1.6, 2.5), (3, 5.5)
"""The ratios of successive changes that pass for each order."""
_SLOWEST = 0.25
"""A ratio counts as at least 1 plus this, or the sum of the changes to come would be unbounded."""
_DRIFTING = 1.4
"""Between the orders the ratio may yet fall, so the changes to come may be this much larger."""
_STEADY, _UNSTEADY = 1.5, 4
"""Where orders mix, the least error in last changes: if those look like order 1, and if not."""
_BENT = 0.75
"""The least error in last changes, where the cost bends within cells and so spoils order 2."""
_UNRESOLVED = 100
"""A gap that the grid does not resolve leaves 1 part in this of the value open, at first."""
_UNSEEN, _UNSEEN_CHANGES = 2e-5, 10
"""Errors too small to show in three grids, as from an edge: this share of the value, but at most so
many times the first change, so that an exact scheme keeps its digits."""
_USELESS, _USELESS_NEAR_ZERO = 0.1, 1e-3
"""An error above these shares of the value and of the scale says too little, and is refused."""

# Naming the coupling.
_CLEAR_SAVING, _NO_SAVING = 200, 1e-5
"""Switching counts if it saves more than 1 part in this of the scale, however large the error. It
does not if it saves less than this share, however small."""


class Solution(NamedTuple):
    """The least cost, within `error`, and the coupling that attains it."""

    value: float
    error: float
    coupling: str
    """"synchronous" or "mirror" if that one is as good as the best, and otherwise "switching"."""
    policy: Policy
    """As it was computed. Where the choice hardly matters, it may be either."""


class _Limit(NamedTuple):
    """What `finest` and the two levels under it extrapolate to."""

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
    grids = _Grids(Equation(mu, nu, running, terminal), rtol, progress, work)
    widening, tails = grids.widen()
    best = grids.refine(widening, tails)
    return Solution(best.value, best.error, grids.coupling(best), grids.solve(best.finest)[1])


def synchronous_value(
    mu: Dynamics, nu: Dynamics, running: Expr, rtol: float, progress: Progress, work: float
) -> tuple[float, float]:
    """E∫running dt with one noise for both models, and its error. Otherwise as `solve`."""
    grids = _Grids(Equation(mu, nu, running, 0.0), rtol, progress, work, rho=1)
    return grids.refine(*grids.widen())[:2]


class _Grids:
    """One equation on many grids, each of which is solved once."""

    def __init__(
        self, equation: Equation, rtol: float, progress: Progress, work: float, rho: int = 0
    ) -> None:
        self.equation, self.rtol, self.progress, self.work = equation, rtol, progress, work
        self._solved: dict[Mesh, tuple[float, Policy]] = {}

        models = equation.models
        self.rough_noise = any(map(_has_rough_noise, models))
        self.bent = bends_within_cells(equation)
        kinked = bool(kinks(equation.running) + kinks(equation.terminal))
        self.schemes = _schemes(equation, kinked=kinked)
        # Level 0 is too coarse to say anything about a rough problem.
        rough = self.rough_noise or self.bent or any(model.jumps for model in models)
        self.first = Mesh(level=1 if rough else 0, monotone=self.schemes[0], rho=rho)

        synchronous, mirror = (self.value(self.first._replace(rho=rho)) for rho in (1, -1))
        self.scale = abs(synchronous - mirror) + equation.magnitude(self.first) / _CANCELLING
        """About what the choice of coupling can change."""
        size = abs(self.value(self.first))
        self.rounding = _ROUNDING * (size + self.scale)
        self.unresolved = kinked and not equation.shared and size < self.scale / _NEAR_ZERO
        """Whether the two paths may part by less than a cell, around a kink of the cost."""

    def solve(self, mesh: Mesh) -> tuple[float, Policy]:
        if mesh not in self._solved:
            # Three levels are the least that can be extrapolated, so the refusal need not wait.
            if max(map(self.equation.work, (mesh, Mesh(self.first.level + 2)))) > self.work:
                raise Unsolvable(
                    "its grid would be too large, as happens over a long horizon, with heavy tails "
                    "or with a drift that swamps the noise"
                )
            self._solved[mesh] = self.equation.solve(mesh, part(self.progress, mesh.level, _LEVELS))
        return self._solved[mesh]

    def value(self, mesh: Mesh) -> float:
        return self.solve(mesh)[0]

    def widen(self) -> tuple[int, float]:
        """The least widening that is wide enough, and what the tails beyond it are worth."""
        share = self.rtol / _TAIL_PARTS * abs(self.value(self.first))
        for narrow, wide in pairwise(_WIDENINGS):
            far = self.value(self.first._replace(widening=wide))
            near = self.value(self.first._replace(widening=narrow, steps_of_widening=wide))
            tails = abs(far - near) * (_THIN_TAILS if self.first.level == 0 else 1)
            if tails <= share + _NO_TAILS * self.scale + self.rounding:
                return narrow, tails
        raise Unsolvable("the value keeps growing as the grid is widened, and may be infinite")

    def refine(self, widening: int, tails: float) -> _Limit:
        """Take the better scheme to finer levels, until it is accurate or the work runs out."""
        tried = []
        for monotone in self.schemes:
            mesh = Mesh(self.first.level + 2, widening, monotone, self.first.rho)
            tried.append(self._limit(mesh, tails))
            if self._is_accurate(tried[-1]):
                break
        best = min(tried, key=lambda limit: limit.error)
        while not self._is_accurate(best):
            finer = best.finest._replace(level=best.finest.level + 1)
            if self.equation.work(finer) > self.work or self._is_hopeless(best):
                break
            best = self._limit(finer, tails)

        # Two schemes that contradict each other cannot both be trusted.
        error = max(best.error, *(abs(best.value - one.value) - 2 * one.error for one in tried))
        if error > _USELESS * abs(best.value) + _USELESS_NEAR_ZERO * self.scale + 2 * self.rounding:
            raise Unsolvable(
                "its value does not settle as the grid is refined, as happens where a cost bends "
                "within one cell or a drift swamps the noise"
            )
        return best._replace(error=error)

    def coupling(self, best: _Limit) -> str:
        """The name of a constant correlation that is as good as the best, or else "switching"."""
        # It is judged on the next coarser grid, whose own error is about four times as large.
        mesh = best.finest._replace(level=best.finest.level - 1)
        slack = min(4 * best.error, self.scale / _CLEAR_SAVING)
        good = self.value(mesh) + slack + _NO_SAVING * self.scale + self.rounding
        for rho, name in COUPLINGS.items():
            if self.value(mesh._replace(rho=rho)) <= good:
                return name
        return "switching"

    def _limit(self, finest: Mesh, tails: float) -> _Limit:
        """Extrapolate, and raise the error for each reason to distrust that."""
        rough, coarse, fine = (
            self.value(finest._replace(level=finest.level - k)) for k in (2, 1, 0)
        )
        value, error = _extrapolated(rough, coarse, fine, first_order=finest.monotone)
        before, last = abs(coarse - rough), abs(fine - coarse)
        errors = [error, min(_UNSEEN * abs(value), _UNSEEN_CHANGES * before)]
        # In the first two cases errors of several orders mix, and may cancel by chance.
        if self.unresolved:
            halvings = finest.level - self.first.level - 2
            errors += [_UNSTEADY * last, before, abs(value) / _UNRESOLVED / 2**halvings]
        elif self.rough_noise:
            steady = _FIRST_ORDER[0] * last <= before <= _FIRST_ORDER[1] * last
            errors += [_STEADY * last] if steady else [_UNSTEADY * last, before]
        if self.bent:
            errors += [_BENT * last, misplacement(self.equation, self.value, finest)]
        # The tails count twice, for what lies beyond the wider grid too.
        return _Limit(value, max(errors) + 2 * tails + self.rounding, finest)

    def _is_hopeless(self, limit: _Limit) -> bool:
        """Whether `rtol` is beyond the affordable levels, where a caller has use for no less."""
        levels = math.log(self.work / self.equation.work(limit.finest), _WORK_PER_LEVEL)
        reachable = limit.error / _GAIN_PER_LEVEL ** math.floor(levels)
        return bool(self.first.rho) and reachable > self.rtol * abs(limit.value)

    def _is_accurate(self, limit: _Limit) -> bool:
        size = abs(limit.value) if abs(limit.value) > limit.error else self.scale / _NEAR_ZERO
        return limit.error <= self.rtol * size + 2 * self.rounding


def _has_rough_noise(dynamics: Dynamics) -> bool:
    """Whether the diffusion may fail to be Lipschitz in x."""
    return "x" in names(dynamics.diffusion.expr) and not dynamics.smooth_diffusion


def _schemes(equation: Equation, *, kinked: bool) -> list[bool]:
    """The values of `Mesh.monotone` to try, in order."""
    if equation.shared:
        # The monotone scheme is exact on the line x = y, which is then on the grid. Paths that
        # keep close to a kink there would mislead the other one.
        return [True] if kinked else [True, False]
    return [False, True] if equation.in_step else [False]


def _extrapolated(
    rough: float, coarse: float, fine: float, *, first_order: bool
) -> tuple[float, float]:
    """The limit of three values on grids that halve, and an estimate of its error."""
    before, last = coarse - rough, fine - coarse
    ratio = before / last if last else math.inf
    if _SECOND_ORDER[0] <= ratio <= _SECOND_ORDER[1]:
        # Richardson's step. The error is how far that moved, and at least half of the step.
        return fine + last / 3, max(abs(4 * last - before) / 3, abs(last) / 6)
    if _FIRST_ORDER[0] <= ratio < _SECOND_ORDER[0]:
        if first_order:
            # The terms of orders 1 and 2 both go. The error is the second with a margin, and a
            # little of the first, since the second may vanish by chance.
            bend = (2 * last - before) / 3
            return fine + last + bend, 1.5 * abs(bend) + abs(last) / 8
        # As at a jump of a coefficient: what is left lies between order 2's share and this ratio's.
        least, most = last / 4, _DRIFTING * last / (ratio - 1)
        return fine + (least + most) / 2, abs(most - least) / 2
    if 0 < ratio < _FIRST_ORDER[0]:
        # Too slow to extrapolate. The error is twice the geometric sum of the changes to come.
        return fine, 2 * abs(last) / max(ratio - 1, _SLOWEST)
    return fine, max(2 * abs(last), abs(before) / 3)
