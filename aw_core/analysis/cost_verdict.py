"""What can be shown about a cost from its formula: its kind, and that it is finite."""

from dataclasses import dataclass

from aw_core.analysis.intervals import Interval
from aw_core.analysis.modularity import Box, bounds_of
from aw_core.analysis.singularities import first_on_grid, singular_place
from aw_core.errors import AWError
from aw_core.formulas.expression import Expr, names

_ROOM = 1 / 4
"""Rarer paths go this share of a sample's range beyond it: two standard deviations, if normal."""

_KINDS = {
    (True, True): "separable (a term in x plus a term in y)",
    (True, False): "submodular",
    (False, True): "supermodular",
}


@dataclass(frozen=True)
class CostVerdict:
    """Each flag is true only if it was shown. A separable cost is both sub- and supermodular."""

    submodular: bool
    supermodular: bool
    regular: bool
    """Defined, continuous and of polynomial growth, up to and on the edges of the states."""
    summary: str


def judge_cost(running: Expr, terminal: Expr, xs: Interval, ys: Interval, T: float) -> CostVerdict:
    """Judge a running and a terminal cost together, for paths that keep to `xs` and `ys`."""
    parts = [
        bounds_of(running, Box(xs, ys, Interval(0.0, T))),
        bounds_of(terminal, Box(xs, ys, Interval(T, T))),
    ]
    submodular = all(part.defined and part.mixed.high <= 0 for part in parts)
    supermodular = all(part.defined and part.mixed.low >= 0 for part in parts)
    if not all(part.defined for part in parts):
        unshown = "defined on all states"
    elif not all(part.continuous for part in parts):
        unshown = "continuous on all states, up to their edges"
    elif not all(part.polynomial for part in parts):
        unshown = "of polynomial growth"
    else:
        unshown = ""

    if not (kind := _KINDS.get((submodular, supermodular))):
        summary = "The cost is not shown to be submodular or supermodular."
        summary += f" Nor is it shown to be {unshown}." if unshown else ""
    elif unshown:
        summary = f"The cost is {kind}, but it is not shown to be {unshown}."
    else:
        summary = f"The cost is {kind}, continuous and of polynomial growth."
    return CostVerdict(submodular, supermodular, not unshown, summary)


def check_finite(
    running: Expr,
    terminal: Expr,
    xs: Interval,
    ys: Interval,
    visited_x: Interval,
    visited_y: Interval,
    T: float,
) -> None:
    """Refuse a cost that is undefined, or has a pole, on the states that paths reach.

    Paths keep to `xs` and `ys`, and a sample of them has covered `visited_x` and `visited_y`.
    """
    reached = _widened(visited_x, xs), _widened(visited_y, ys)
    for role, cost, start in (("cost", running, 0.0), ("terminal cost", terminal, T)):
        times = Interval(start, T)
        place = first_on_grid(cost, Box(visited_x, visited_y, times), infinite=True)
        if place := place or singular_place(cost, Box(*reached, times)):
            used = [f"{n} = {at:.4g}" for n, at in place._asdict().items() if n in names(cost)]
            where = f" at {', '.join(used)}, which paths can reach" if used else ""
            raise AWError(
                f"The {role} is not finite{where}. Change the formula so that it is defined and "
                "finite there, as max(…, 0.01) does for a divisor or in a logarithm, or choose "
                "models that stay away."
            )


def _widened(visited: Interval, states: Interval) -> Interval:
    """A sample's range, with room for rarer paths. It stops short of an edge that none touched."""
    room = _ROOM * (visited.high - visited.low)
    return Interval(
        visited.low - min(room, max(visited.low - states.low, 0.0) / 2),
        visited.high + min(room, max(states.high - visited.high, 0.0) / 2),
    )
