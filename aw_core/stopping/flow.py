"""The path that a model would take without its noise."""

import warnings
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from aw_core.models.dynamics import Dynamics
from aw_core.models.expression import Array, evaluate

Path = Callable[[Array], Array]
"""A state for each of some times."""

_STEPS_PER_CELL = 40


def flow(dynamics: Dynamics) -> Path | None:
    """The solution of x′ = b(t, x). None if it cannot be followed, as along a jump of the drift."""
    from scipy.integrate import LSODA, DenseOutput, OdeSolution

    def drift(t: float, x: Array) -> Array:
        return evaluate(dynamics.drift.expr, x=np.clip(x, *dynamics.states), t=t)

    nodes = dynamics.timeline.nodes(64)
    longest = np.inf if dynamics.drift.timeless else np.diff(nodes).max()
    ends = np.union1d([0.0, dynamics.horizon], dynamics.timeline.switches)
    state, times = np.array([dynamics.model.x0]), [0.0]
    pieces: list[DenseOutput] = []
    tolerance = 1e-12 * min(dynamics.scale, abs(dynamics.model.x0) or dynamics.scale)
    for start, end in pairwise(ends):
        solver = LSODA(drift, start, state, end, max_step=longest, rtol=1e-9, atol=tolerance)
        while solver.status == "running":
            with warnings.catch_warnings(action="ignore"):
                solver.step()
            stuck = solver.status == "failed" or len(pieces) > _STEPS_PER_CELL * len(nodes)
            if stuck or not np.isfinite(solver.y).all():
                return None
            if solver.t > times[-1]:
                times.append(solver.t)
                pieces.append(solver.dense_output())
        state = solver.y
    solution = OdeSolution(times, pieces)
    return lambda t: np.clip(solution(t)[0], *dynamics.states)
