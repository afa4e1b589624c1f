"""Solve the stopping problem on three grids, and extrapolate."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aw_core import checks
from aw_core.analysis.dynamics import dynamics_of
from aw_core.arrays import Array
from aw_core.display import Result, Rows
from aw_core.errors import AWError
from aw_core.formats import digits, in_full, with_error
from aw_core.formulas.expression import Expr, call
from aw_core.models.sde import SDE, require_model
from aw_core.pde.lattice import pilot
from aw_core.pde.stopping import grids, induction
from aw_core.pde.stopping.induction import Solution
from aw_core.pde.stopping.rewards import constant_slope, lipschitz_constant, reward, rewards_at
from aw_core.progress import Progress, with_bar

_LEAST_ERROR = 1e-8
"""The share of the gain from waiting that is left to rounding, even where all grids agree."""


class _Problem(NamedTuple):
    """The largest expected `gain`, over stopping times."""

    model: SDE
    gain: Expr
    T: float
    level: float
    resolution: int

    def solve(self, progress: Progress = None, *, with_slope: bool = False) -> list[Solution]:
        """The solution on each grid, from the coarsest."""
        model, f, T, level, resolution = self
        dynamics = dynamics_of(model, T)
        paths, slope = pilot(dynamics), constant_slope(f)
        start = float(rewards_at(f, np.zeros(1))[0])
        if grids.is_too_faint(dynamics, paths):
            lines = grids.noiseless_paths(dynamics, resolution)
            return [induction.along_one_path(times, path - level, f) for times, path in lines]
        chains = grids.chains(dynamics, f, level, paths, resolution)
        shown = zip(chains, (None, None, progress), strict=True)
        if slope is not None:
            return [
                induction.with_linear_reward(chain, start, slope, bar, with_slope=with_slope)
                for chain, bar in shown
            ]
        accrued = induction.accrued_on(paths, level, T)
        return [
            induction.with_any_reward(chain, f, accrued, bar, with_slope=with_slope)
            for chain, bar in shown
        ]


@dataclass(frozen=True, eq=False, repr=False)
class Stopping(Result):
    """The solution of a stopping problem."""

    value: float
    error: float
    """How far a finer and wider grid moved the value. The true error is usually less."""
    lipschitz: float | None
    """Lip(f), for Theorem 8.1. None if the payoff is not shown to be Lipschitz."""
    _solution: Solution = field(repr=False)
    _problem: _Problem = field(repr=False)

    @cached_property
    def slope(self) -> float:
        """How fast the value can move with the radius of a ball in AW₂: √(E∫₀^τ V_a² dt).

        It holds if the best τ is unique. It is computed when it is first asked for.
        """
        squares = (one.squared_slope for one in self._problem.solve(with_slope=True))
        slope = math.sqrt(max(grids.extrapolated(*squares)[0], 0.0))
        bound = math.inf if self.lipschitz is None else self.lipschitz * math.sqrt(self._problem.T)
        return min(slope, bound)

    def rule(self, t: ArrayLike, x: ArrayLike, a: ArrayLike) -> NDArray[np.bool_]:
        """Whether to stop at time t, in state x, with integral a. In a tie it goes on, until T."""
        over: NDArray[np.bool_] = np.asarray(t) >= self._solution.layout.times[-1]
        return over | (advantage(self, t, x, a) > 0)

    def plot(self) -> Any:
        """A Plotly figure of the times and states at which the rule stops, while a = 0."""
        from aw_core.plots import results

        return results.of_stopping(self)

    def _rows(self) -> Rows:
        rows = {
            "value": with_error(self.value, self.error),
            "lipschitz": "not shown" if self.lipschitz is None else digits(self.lipschitz),
            "T": in_full(self._problem.T),
        }
        return rows | ({"slope": digits(self.slope)} if "slope" in vars(self) else {})


def advantage(stopping: Stopping, t: ArrayLike, x: ArrayLike, a: ArrayLike) -> Array:
    """A number that is positive where stopping beats going on. Off the grid, that of its edge."""
    return stopping._solution.at(t, x, a)


@with_bar
def optimal_stopping(
    model: SDE,
    payoff: str = "a",
    *,
    T: float = 1.0,
    sense: str = "max",
    level: float = 0.0,
    resolution: int = 256,
    progress: Progress = None,
) -> Stopping:
    """The best expected reward over all stopping times τ ≤ T.

        sup or inf of E f(a), where a = ∫₀^τ (X − level) ds

    Parameters
    ----------
    model : SDE
        The model of X.
    payoff : str, default "a"
        The formula f, in a.
    T : float, default 1
        The horizon.
    sense : {"max", "min"}, default "max"
        Whether to seek the largest or the least value.
    level : float, default 0
        What is taken from X under the integral.
    resolution : int, default 256
        The least number of time steps. Two coarser grids are solved too, to extrapolate.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    Stopping
        The `value`, its `error`, and the `rule` that attains it.

    Examples
    --------
    >>> from aw_core import SDE, optimal_stopping
    >>> best = optimal_stopping(SDE("-1", "0", x0=0.5))  # Stop when X reaches 0.
    >>> round(best.value, 3)
    0.125
    """
    model, T = require_model("The model", model), checks.positive("T", T)
    sign, level, f = checks.sense(sense), checks.real("level", level), reward(payoff)
    gain = call("*", float(sign), f)
    problem = _Problem(model, gain, T, level, grids.checked_resolution(resolution))
    *_, fine = solutions = problem.solve(progress)
    value, *changes = grids.extrapolated(*(one.value for one in solutions))
    at_once = float(rewards_at(gain, np.zeros(1))[0])
    error = max(*changes, fine.missed, _LEAST_ERROR * abs(fine.value - at_once))
    if not math.isfinite(error + value):
        raise AWError("The stopping value overflows. Scale the payoff down, or shorten T.")
    # Stopping at once is always allowed, so the extrapolation must not fall under that.
    return Stopping(sign * max(value, at_once) + 0.0, error, lipschitz_constant(f), fine, problem)
