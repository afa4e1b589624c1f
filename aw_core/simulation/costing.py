"""What a cost asks of a run: times on the grid, code in the kernel, and words when it fails."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from aw_core.analysis.dynamics import Dynamics
from aw_core.analysis.timeline import Timeline, timeline
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.expression import Call, Expr, evaluate, names, substitute
from aw_core.models.cost import Cost, FormulaCost, PowerCost
from aw_core.simulation.kernel.arguments import Integrand
from aw_core.simulation.runs import ModelRun

_NEARBY = 0.37, -0.29  # Shares of a model's scale: one to each side, and no round numbers.
_AT_START = 1e-8  # A pole before this share of the horizon is at t = 0.


def timelines_of(cost: Cost, runs: Sequence[ModelRun]) -> list[Timeline]:
    """What a cost does in t, between the first run and each of the others."""
    if isinstance(cost, PowerCost) or "t" not in names(cost.running):
        return []
    return [timeline_of(cost.running, runs[0].dynamics, run.dynamics) for run in runs[1:]]


@lru_cache(maxsize=64)
def timeline_of(running: Expr, first: Dynamics, second: Dynamics) -> Timeline:
    """What a running cost does in t."""
    # Many costs vanish at the start, or even far around it, and would show nothing there.
    weights = _parts_in_time(running)
    start = first.model.x0, second.model.x0
    nearby = [(start[0] + a * first.scale, start[1] - a * second.scale) for a in _NEARBY]
    found = Timeline.merged(
        timeline([substitute(running, {"y": Call("+", ("x", y - x))}), *weights], first.horizon, x)
        for x, y in (start, *nearby)
    )
    if (pole := found.pole) is not None:
        for x, y in [start] if pole < _AT_START * first.horizon else nearby:
            found.check_pole(pole, "running cost", substitute(running, {"x": x, "y": y}))
    return found


def _parts_in_time(formula: Expr) -> list[Expr]:
    """The largest parts of a formula that depend on t alone."""
    if not isinstance(formula, Call):
        return []
    if names(formula) == ("t",):
        return [formula]
    return [part for arg in formula.args for part in _parts_in_time(arg)]


def integrand(cost: Cost, runs: Sequence[ModelRun]) -> Integrand:
    """The running cost, as the kernel takes it."""
    from aw_core.simulation.kernel import codegen

    if isinstance(cost, PowerCost):
        return Integrand(float(cost.p), 0, np.zeros(1), False)
    if cost.running == 0.0:
        return Integrand(0.0, 0, np.zeros(1), False)
    function, constants = codegen.code_for_cost(cost.running)
    jumpy = any(found.switches for found in timelines_of(cost, runs))
    return Integrand(0.0, function.address, np.array([*constants, 0.0]), jumpy)


def against_first(formula: Expr, t: float, states: Array) -> Array:
    """A formula between the first row of `states` and each row. The first row's own is 0."""
    values = np.zeros(states.shape)
    values[1:] = evaluate(formula, t=t, x=states[0], y=states[1:])
    return values


def failure(cost: FormulaCost, times: Array, x: Array, y: Array) -> AWError:
    """Explain why a pair of paths has no finite cost."""
    quarters = np.diff(times) / 4
    sides = np.stack(
        [times - np.r_[-quarters[0], quarters], times + np.r_[quarters, -quarters[-1]]]
    )
    running = evaluate(cost.running, t=np.vstack([sides, sides.mean(axis=0)]), x=x, y=y)
    terminal = evaluate(cost.terminal, t=times[-1:], x=x[-1], y=y[-1])
    for role, values in (("running", np.abs(running).max(axis=0)), ("terminal", terminal)):
        for at in np.flatnonzero(~np.isfinite(values))[:1] - len(values):
            fault, advice = (
                ("undefined", "Keep what is under a root or a logarithm positive, with abs or max.")
                if np.isnan(values[at])
                else ("infinite", "Keep it finite there, for example by capping it with min.")
            )
            return AWError(
                f"The {role} cost is {fault} at t = {times[at]:.4g}, x = {x[at]:.4g}, "
                f"y = {y[at]:.4g}, which simulated paths reach. {advice}"
            )
    return AWError(
        f"The cost overflows along simulated paths that end at x = {x[-1]:.4g}, y = {y[-1]:.4g}. "
        "Measure it in larger units, or shorten T."
    )
