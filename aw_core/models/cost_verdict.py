"""What can be shown about a cost from its formula."""

from dataclasses import dataclass

import numpy as np

from aw_core.errors import AWError
from aw_core.models.analysis.intervals import Interval
from aw_core.models.expression import Expr, evaluate


@dataclass(frozen=True)
class CostVerdict:
    """Each flag is true only if it was shown. A separable cost is both sub- and supermodular."""

    submodular: bool
    supermodular: bool
    regular: bool
    """Defined, continuous and of polynomial growth."""
    summary: str


def judge_cost(running: Expr, terminal: Expr, xs: Interval, ys: Interval, T: float) -> CostVerdict:
    """Judge a running and a terminal cost together, for paths that keep to `xs` and `ys`."""
    constant = isinstance(running, float) and isinstance(terminal, float)
    summary = "The cost is constant." if constant else "Nothing is shown about this cost."
    return CostVerdict(constant, constant, constant, summary)


def check_finite(
    running: Expr,
    terminal: Expr,
    xs: Interval,
    ys: Interval,
    visited_x: Interval,
    visited_y: Interval,
    T: float,
) -> None:
    """Refuse a cost that is undefined, or has a pole, on the states that paths reach."""
    x, y = np.linspace(*visited_x, 33)[:, None, None], np.linspace(*visited_y, 33)[:, None]
    for role, cost, t in (("cost", running, np.linspace(0, T, 9)), ("terminal cost", terminal, T)):
        if not np.isfinite(evaluate(cost, x=x, y=y, t=t)).all():
            raise AWError(f"The {role} is not finite on states that paths reach. Change it.")
