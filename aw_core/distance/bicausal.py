"""The least or the largest value of any cost, over all bicausal couplings of two models."""

import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aw_core import checks
from aw_core.analysis.cost_verdict import CostVerdict, check_finite, judge_cost
from aw_core.analysis.dynamics import Dynamics, dynamics_of
from aw_core.analysis.intervals import Interval
from aw_core.analysis.verdict import verdict
from aw_core.arrays import Array
from aw_core.display import Result, Rows, span
from aw_core.distance.estimate import Pair, Settings
from aw_core.distance.multilevel import BUDGET
from aw_core.distance.values import simulated_value
from aw_core.errors import AWError, Unsolvable
from aw_core.formats import digits
from aw_core.formulas.expression import call
from aw_core.models.cost import FormulaCost, read_cost
from aw_core.models.sde import SDE, require_model
from aw_core.notes import Note, in_order, info, warning
from aw_core.pde.control.axis import visited_by
from aw_core.pde.control.equation import Policy
from aw_core.pde.control.solver import COUPLINGS, WORK, Solution, solve
from aw_core.progress import Progress, part, report, with_bar
from aw_core.simulation.planning import PERTURBED, REFERENCE

__all__ = ["COUPLINGS", "BicausalValue", "best_constant", "bicausal_value"]

_COARSEST_CELL = 4  # In cells of the finest of the three grids that are extrapolated.
_METHODS = ("auto", "simulation", "pde")


@dataclass(frozen=True, kw_only=True, repr=False)
class BicausalValue(Result):
    """The value of a bicausal transport problem, and the coupling that attains it."""

    value: float
    interval: tuple[float, float]
    """Covers sampling error (at 95%) and the step's bias, or the grid's error and its tails."""
    optimal: bool
    """False if this is only the value of one coupling, and so a bound on the optimum."""
    coupling: str
    """"synchronous", "mirror" or "switching"."""
    method: str
    """"simulation" or "pde"."""
    notes: tuple[Note, ...]
    _policy: Policy | None = field(default=None, repr=False, compare=False)
    _pair: Pair | None = field(default=None, repr=False, compare=False)

    def correlation(self, t: ArrayLike, x: ArrayLike, y: ArrayLike) -> Array:
        """+1 or −1: the correlation of the two noises at time t, in the states x and y."""
        points = checks.points(t=t, x=x, y=y)
        if self._policy:
            return self._policy(t, x, y)
        return np.full(points.shape[1:], -1.0 if self.coupling == "mirror" else 1.0)[()]

    def plot(self) -> Any:
        """A Plotly figure of the coupling's paths, or if it switches, of its map at time T/2."""
        from aw_core.plots import results

        return results.of_bicausal(self)

    def _rows(self) -> Rows:
        low, high = self.interval
        return {
            "value": digits(self.value, (high - low) / 2) + ("" if self.optimal else " (a bound)"),
            "interval": span(low, high),
            "coupling": self.coupling,
            "method": self.method,
        }


class _Problem(NamedTuple):
    mu: Dynamics
    nu: Dynamics
    cost: FormulaCost
    sign: int
    """1 for the least value, and −1 for the largest."""
    rtol: float
    budget: float | None


@with_bar
def bicausal_value(
    mu: SDE,
    nu: SDE,
    cost: str = "0",
    terminal: str = "0",
    *,
    sense: str = "min",
    T: float = 1.0,
    method: str = "auto",
    rtol: float = 0.005,
    seed: int = 0,
    budget: float | None = None,
    progress: Progress = None,
) -> BicausalValue:
    """The least or the largest expected cost over all bicausal couplings of two SDEs.

        inf or sup of E[∫₀ᵀ cost(t, X, Y) dt + terminal(T, X, Y)]

    Parameters
    ----------
    mu, nu : SDE
        The two models.
    cost, terminal : str, default "0"
        Formulas in t, x and y, where x is the state of `mu` and y that of `nu`.
    sense : {"min", "max"}, default "min"
        Whether to seek the least or the largest value.
    T : float, default 1
        The horizon.
    method : {"auto", "simulation", "pde"}, default "auto"
        "simulation" runs the synchronous or the mirror coupling, which is optimal if Theorem 6.1
        says so and otherwise a bound. "pde" solves the control equation, and assumes nothing about
        the best coupling. "auto" simulates where the theorem applies, solves elsewhere, and falls
        back on the bound.
    rtol : float, default 0.005
        The relative half-width that the interval should have.
    seed : int, default 0
        The same seed gives the same result.
    budget : float, optional
        Limits the steps of one path of one model, or the updates of a grid's node.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    BicausalValue
        The `value`, its `interval`, and the `coupling` that attains it.

    Examples
    --------
    >>> from aw_core import SDE, bicausal_value
    >>> W = SDE("0", "1")
    >>> worst = bicausal_value(W, W, "(x - y)^2", sense="max", rtol=0.02)
    >>> round(worst.value), worst.coupling
    (2, 'mirror')
    """
    if not isinstance(method, str) or method not in _METHODS:
        raise AWError(f"method must be one of {', '.join(_METHODS)}, not {reprlib.repr(method)}.")
    T, seed = checks.positive("T", T), checks.seed(seed)
    problem = _Problem(
        dynamics_of(require_model("The first model", mu), T),
        dynamics_of(require_model("The second model", nu), T),
        FormulaCost(read_cost(cost, "cost"), read_cost(terminal, "terminal cost")),
        -checks.sense(sense),
        checks.accuracy(rtol),
        None if budget is None else checks.positive("budget", budget),
    )
    rho, reason = _by_theorem(problem)
    notes = [info("verdict", reason)]
    if method == "simulation" or (method == "auto" and rho):
        found = _simulated(problem, rho, seed, progress)
    else:
        try:
            found = _solved(problem, progress)
        except Unsolvable as refusal:
            if method == "pde":
                raise
            why = "The control equation cannot be solved well: ", refusal.reason, "."
            notes.append(info("unsolvable", *why))
            found = _simulated(problem, rho, seed, progress)
    report(progress, 1.0)
    pair = Pair(mu, nu, Settings(T=T, seed=seed))
    return replace(found, notes=in_order([*notes, *found.notes]), _pair=pair)


def best_constant(mu: Dynamics, nu: Dynamics, cost: CostVerdict, *, least: bool) -> tuple[int, str]:
    """The correlation that is shown to give the `least` value, or the largest; or 0. And why."""
    if 0.0 in (mu.diffusion.expr, nu.diffusion.expr):
        return 1, "One model has no noise, so all couplings are the same."
    if not cost.regular or not (cost.submodular or cost.supermodular):
        return 0, cost.summary
    for name, dynamics in ((REFERENCE, mu), (PERTURBED, nu)):
        if not (found := verdict(dynamics.model, dynamics.horizon)).covered:
            return 0, f"{cost.summary} But {name} {found.summary}"
    rho = 1 if (cost.submodular if least else cost.supermodular) else -1
    return rho, f"{cost.summary} By Theorem 6.1 the {COUPLINGS[rho]} coupling is optimal."


def _by_theorem(problem: _Problem) -> tuple[int, str]:
    """The constant correlation that is shown to be best, or 0; and why. Refuses a bad cost."""
    mu, nu, cost, sign, *_ = problem
    T, names = mu.horizon, {REFERENCE: mu, PERTURBED: nu}
    visited = [Interval(*visited_by(dynamics, name)[:2]) for name, dynamics in names.items()]
    check_finite(cost.running, cost.terminal, mu.states, nu.states, visited[0], visited[1], T)
    judged = judge_cost(cost.running, cost.terminal, mu.states, nu.states, T)
    return best_constant(mu, nu, judged, least=sign > 0)


def _simulated(problem: _Problem, rho: int, seed: int, progress: Progress) -> BicausalValue:
    """The value at the correlation `rho`; if that is 0, the better of those at 1 and −1."""
    mu, nu, cost, sign, rtol, budget = problem
    tried = [rho] if rho else [1, -1]
    runs = {
        one: simulated_value(
            mu.model, nu.model, cost, rho=float(one), T=mu.horizon, rtol=rtol, seed=seed,
            budget=(budget or BUDGET) / len(tried), progress=part(progress, index, len(tried)),
        )
        for index, one in enumerate(tried)
    }  # fmt: skip
    best = min(runs, key=lambda one: sign * runs[one].value)
    value, error, notes = runs[best]
    if not rho:
        code, bound = ("upper_bound", "an upper") if sign > 0 else ("lower_bound", "a lower")
        text = (
            f"The value is only {bound} bound: it is that of the {COUPLINGS[best]} coupling, "
            "which is not shown to be optimal."
        )
        notes = (warning(code, text), *notes)
    return BicausalValue(
        value=value,
        interval=(value - error, value + error),
        optimal=bool(rho),
        coupling=COUPLINGS[best],
        method="simulation",
        notes=notes,
    )


def _solved(problem: _Problem, progress: Progress) -> BicausalValue:
    mu, nu, cost, sign, rtol, budget = problem
    running, terminal = (call("*", float(sign), f) for f in (cost.running, cost.terminal))
    found = solve(mu, nu, running, terminal, rtol, progress, budget or WORK)
    value = sign * found.value + 0.0
    return BicausalValue(
        value=value,
        interval=(value - found.error, value + found.error),
        optimal=True,
        coupling=found.coupling,
        method="pde",
        notes=tuple(_notes_on_grid(problem, found)),
        _policy=found.policy if found.coupling == "switching" else None,
    )


def _notes_on_grid(problem: _Problem, found: Solution) -> Iterator[Note]:
    mu, nu, cost, _, rtol, _ = problem
    size, error, policy = abs(found.value), found.error, found.policy
    yield info(
        "control_equation",
        f"The control equation was solved on {len(policy.x)} × {len(policy.y)} states. Its "
        "interval comes from refining and widening that grid, and is no proven bound.",
    )
    if size > error > rtol * size:
        yield info("budget_spent", f"The finest affordable grid reached only ±{error / size:.2%}.")
    if error > size > 0:
        yield info("near_zero", "The value cannot be told from zero on this grid.")
    if not error and (cost.running, cost.terminal) != (0.0, 0.0):
        yield warning(
            "zero_on_grid",
            "The cost is zero on the whole grid. Paths that go further may still add to it.",
        )
    ours, theirs = ([jump.position for jump in dynamics.jumps] for dynamics in (mu, nu))
    places = [np.interp(jumps, policy.x, np.arange(len(policy.x))) for jumps in (ours, theirs)]
    cells = np.abs(np.subtract.outer(*places))
    if ((cells > 0) & (cells < _COARSEST_CELL)).any():
        yield warning(
            "narrow_strip",
            "The two drifts jump closer together than the grids can tell apart. What that gap adds "
            "to the value may be off by several per cent, beyond the interval.",
        )
    if not all(verdict(dynamics.model, dynamics.horizon).covered for dynamics in (mu, nu)):
        yield info(
            "uniqueness_assumed",
            "The equation takes for granted that each model has just one solution.",
        )
