"""The model as a birth-and-death chain on a grid that moves with an envelope of its paths."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aw_core.analysis.dynamics import Dynamics
from aw_core.arrays import Array
from aw_core.formulas.expression import Expr, call, evaluate, switches
from aw_core.pde.lattice import gaps_around, jump_rates, undefined_near
from aw_core.pde.stopping.moving_grid import Envelope

_GAUSS = 0.5 - 12**-0.5, 0.5 + 12**-0.5
"""The points of the two-point Gauss rule, as shares of a time step."""
_IN_CELL = (np.arange(64) + 0.5) / 64
"""Where a formula is averaged over a cell that holds a jump. That places it to 1/64 of the cell."""
_BLOCK = 128
"""The steps whose rates are worked out at once: enough to hide Python's share, in little memory."""
_LEAST_RATE = -0.25
"""An end whose drift points outwards has a negative rate. This keeps its pivot well above zero."""
_MOST_RATE, _MOST_COEFFICIENT = 1e100, 1e200
"""As good as infinite, but small enough that their products do not overflow."""


class Steps(NamedTuple):
    """Consecutive time steps. Each array is (steps, nodes)."""

    first: int
    up: Array
    down: Array
    """The rates of a move to the next node, times the step's length."""
    growth: Array
    """What a step that ends at the node adds to the integral."""


class Chain:
    """Its moves have the model's variance, and the drift that is left once the nodes have moved."""

    def __init__(
        self,
        dynamics: Dynamics,
        envelope: Envelope,
        level: float,
        times: Array,
        cells: int,
        reach: float,
    ) -> None:
        self.dynamics, self.envelope, self.level = dynamics, envelope, level
        self.times, self.reach = times, reach
        self.places, self.start = envelope.places(cells, reach)

    def nodes(self, t: Array) -> Array:
        """(times, nodes), with one row for all times if the grid stands still."""
        low, high = self.envelope.ends(t if self.envelope.moving else t[:1], self.reach)
        return self.envelope.transform.inverse(low[:, None] + np.outer(high - low, self.places))

    def blocks(self, *, backwards: bool = False) -> Iterator[Steps]:
        """All steps, a few at a time to bound the memory."""
        firsts = range(0, len(self.times) - 1, _BLOCK)
        return map(self._steps, reversed(firsts) if backwards else firsts)

    def survey(self) -> tuple[Array, float]:
        """The mean of the integral at each time, and the most weight on an end that is no edge."""
        from aw_core.pde.stopping import sweeps

        law = (np.arange(len(self.places)) == self.start).astype(float)
        rows = np.vstack([sweeps.forward(law, *steps[1:]) for steps in self.blocks()])
        low, high = self.envelope.ends(self.times[1:], self.reach)
        inside = np.c_[low > self.envelope.transform.y[0], high < self.envelope.transform.y[-1]]
        return np.r_[0.0, np.cumsum(rows[:, 0])], float(np.abs(rows[:, 1:] * inside).max())

    def _steps(self, first: int) -> Steps:
        times = self.times[first : first + _BLOCK + 1]
        h, x = np.diff(times)[:, None], self.nodes(times)
        before, after = (x[:-1], x[1:]) if self.envelope.moving else (x, x)
        moments = [times[:-1] + share * h[:, 0] for share in _GAUSS]
        stages = [(t[:1] if self.dynamics.timeless else t, self.nodes(t)) for t in moments]
        with np.errstate(all="ignore"):
            push, square = self.dynamics.drift.expr, call("^", self.dynamics.diffusion.expr, 2.0)
            drift = np.add(*(_at_nodes(push, t[:, None], x) for t, x in stages)) / 2
            variance = np.add(*(_at_nodes(square, t[:, None], x, -1) for t, x in stages)) / 2
            if self.envelope.moving:
                drift = drift - (after - before) / h
            up, down = (h * rate for rate in self._rates(before, drift, variance))
        if np.isnan(up + down).any():
            raise undefined_near(np.broadcast_to(before, up.shape)[np.isnan(up + down)][0])
        # The envelope's own motion within a step is integrated to fourth order.
        lag = sum(map(self.envelope.centre, moments)) / 2 - self.envelope.centre(times[1:])
        growth = h * (after - self.level + lag[:, None])
        up, down = (np.clip(rate, _LEAST_RATE, _MOST_RATE) for rate in (up, down))
        return Steps(first, up, down, growth)

    def _rates(self, x: Array, drift: Array, variance: Array) -> tuple[Array, Array]:
        left, right = gaps_around(x)
        up, down = jump_rates(left, right, drift, variance)
        # An end has drift alone, which is exact for a value that is linear in x. But noise that
        # outgrows |x| loses mean at infinity (a strict local martingale), so that end reflects.
        explosive = self.dynamics.diffusion.linear_growth(self.dynamics.states) is False
        if not (explosive and np.isinf(self.dynamics.states.low)):
            up[:, 0] = drift[:, 0] / right[:, 0]
        if not (explosive and np.isinf(self.dynamics.states.high)):
            down[:, -1] = -drift[:, -1] / left[:, -1]
        up[:, -1] = down[:, 0] = 0.0
        return up, down


def _at_nodes(expr: Expr, t: Array, x: Array, power: int = 1) -> Array:
    """A formula at the nodes. A cell that holds a jump gets a mean, which puts the jump in place.

    A variance takes the harmonic mean, `power` = −1, since time spent goes as its reciprocal.
    """
    values = evaluate(expr, x=x, t=t)
    if jumps := switches(expr, "x"):
        edges = np.c_[x[:, :1], (x[:, :-1] + x[:, 1:]) / 2, x[:, -1:]]
        split = np.any([np.diff(evaluate(s, x=edges, t=t)) != 0 for s in jumps], axis=0)
        left, width, when = (
            np.broadcast_to(part, values.shape)[split][:, None]
            for part in (edges[:, :-1], np.diff(edges), t)
        )
        inside = evaluate(expr, x=left + width * _IN_CELL, t=when)
        values[split] = (inside**power).mean(axis=1) ** power
    return np.clip(values, -_MOST_COEFFICIENT, _MOST_COEFFICIENT)
