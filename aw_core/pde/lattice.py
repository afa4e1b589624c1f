"""A model on a grid of states: where the nodes go, and the rates of jumping between them.

The rates of this birth-and-death chain match the drift and the variance, and are never negative, so
the finite differences that they give are monotone and stable at any time step.
"""

import numpy as np

from aw_core.analysis.dynamics import Dynamics
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formulas.expression import evaluate, has_switch
from aw_core.simulation.engine import Noise, record, spread
from aw_core.simulation.planning import make_plan

_IN_CELL = (np.arange(256) + 0.5) / 256 - 0.5
"""Where a drift that jumps is averaged over a cell. That places the jump to 1/256 of the cell."""
_PILOT_STEPS, _PILOT_PATHS = 256, 2048
"""Few enough to cost little beside a solution. Grids add a margin for what these paths miss."""


def gaps_around(nodes: Array) -> tuple[Array, Array]:
    """The gaps to the left and to the right along the last axis. An end has its one gap twice."""
    gaps = np.diff(nodes)
    return np.concatenate([gaps[..., :1], gaps], -1), np.concatenate([gaps, gaps[..., -1:]], -1)


def jump_rates(left: Array, right: Array, drift: Array, variance: Array) -> tuple[Array, Array]:
    """The rates of going up by `right` and down by `left` that have this drift and variance."""
    # Where the drift swamps the noise, just enough is added to keep both rates positive.
    variance = np.maximum(variance, np.maximum(drift * right, -drift * left))
    up = (variance + drift * left) / (right * (left + right))
    down = (variance - drift * right) / (left * (left + right))
    return up, down


def undefined_near(x: float) -> AWError:
    """The refusal of a model that has no rates at a node."""
    return AWError(
        f"The model's formulas overflow or are undefined near x = {x:.4g}, which its grid must "
        "cover. Make them finite there, or shorten the horizon T."
    )


class Lattice:
    """The chain on the increasing `nodes`, reflected at the outermost two."""

    def __init__(self, dynamics: Dynamics, nodes: Array) -> None:
        self.dynamics, self.nodes = dynamics, nodes
        self._left, self._right = gaps_around(nodes)
        # A cell is centred on its node, so that the mean of a linear drift is its value there.
        widths = np.r_[0.0, np.minimum(self._left, self._right)[1:-1], 0.0]
        in_cell = _IN_CELL if has_switch(dynamics.drift.expr) else np.zeros(1)
        self._cells = nodes[:, None] + widths[:, None] * in_cell
        self._last_drift: tuple[float, Array] = np.nan, np.zeros(0)
        self._fixed = self._rates(0.0) if dynamics.timeless else None

    def drift(self, t: float) -> Array:
        """The drift's mean over each node's cell, which puts a jump in its proper place."""
        t = 0.0 if self.dynamics.drift.timeless else t
        if self._last_drift[0] != t:
            means = evaluate(self.dynamics.drift.expr, x=self._cells, t=t).mean(axis=1)
            self._last_drift = t, means
        return self._last_drift[1]

    def backward(self, values: Array, t: float, h: float) -> Array:
        """From f on the nodes (first axis) at time t + h to E[f | X_t], in one implicit step."""
        up, down = self.rates(t + h / 2)
        return _solve(-h * down[1:], 1 + h * (up + down), -h * up[:-1], values)

    def forward(self, weights: Array, t: float, h: float) -> Array:
        """From the law at time t to the law at t + h: the transpose of `backward`."""
        up, down = self.rates(t + h / 2)
        return _solve(-h * up[:-1], 1 + h * (up + down), -h * down[1:], weights)

    def rates(self, t: float) -> tuple[Array, Array]:
        """The rates of going up and of going down from each node."""
        return self._fixed or self._rates(t)

    def _rates(self, t: float) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            variance = evaluate(self.dynamics.diffusion.expr, x=self.nodes, t=t) ** 2
            up, down = jump_rates(self._left, self._right, self.drift(t), variance)
        if not (finite := np.isfinite(up + down)).all():
            raise undefined_near(self.nodes[~finite][0])
        up[-1] = down[0] = 0.0
        return up, down


def _solve(below: Array, diagonal: Array, above: Array, right_side: Array) -> Array:
    from scipy.linalg.lapack import dgtsv

    solution: Array = dgtsv(below, diagonal, above, right_side)[3]
    return solution


def pilot(dynamics: Dynamics, name: str = "the model") -> Array:
    """Paths (times, paths) at even times, on a fixed noise. They only show where to put a grid."""
    plan = make_plan([dynamics.model], dynamics.horizon, _PILOT_STEPS, "auto", [name])
    noise = Noise(dynamics.horizon, plan.steps, _PILOT_PATHS, seed=0)
    paths: Array = record(plan.runs, noise, spread(plan.steps, _PILOT_STEPS))[0]
    return paths


def is_noiseless(paths: Array) -> bool:
    """Whether all pilot paths are the same, so that no grid is needed."""
    return bool((paths == paths[:, :1]).all())


def stretched(
    low: float, through: float, high: float, centre: float, width: float, cells: int
) -> Array:
    """Nodes from `low` to `high`, one at `through`: even near `centre`, geometric past `width`."""
    start, middle, end = np.arcsinh((np.array([low, through, high]) - centre) / width)
    share = round(cells * (middle - start) / (end - start))
    before = int(np.clip(share, low < through, cells - (through < high)))
    steps = np.r_[
        np.linspace(start, middle, before + 1)[:-1], np.linspace(middle, end, cells - before + 1)
    ]
    nodes: Array = centre + width * np.sinh(steps)
    nodes[[0, before, -1]] = low, through, high
    return nodes
