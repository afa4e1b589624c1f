"""The mean and variance of each step, from the backward equation, for a drift that bends too much.

Steps are measured in the Lamperti coordinate, where they are nearly normal. With the right two
moments a normal likelihood has no bias, even where they are not.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from aw_core.fitting.laws import Gaussian
from aw_core.fitting.observations import Steps
from aw_core.models.dynamics import Dynamics
from aw_core.models.expression import Array
from aw_core.models.lamperti import lamperti

_CELLS_IN_A_STEP, _MOST_NODES, _TIME_STEPS = 12, 8000, 24


class TransitionMoments:
    """On a grid around the data, which is even in the Lamperti coordinate of `dynamics`."""

    def __init__(self, dynamics: Dynamics, steps: Steps) -> None:
        usual, longest = float(np.median(steps.h)), float(steps.h.max())
        table = lamperti(dynamics, steepest=1 / np.sqrt(usual))
        low, high = table.forward(
            [min(steps.x.min(), steps.to[-1]), max(steps.x.max(), steps.to[-1])]
        )
        margin = 5 * np.sqrt(longest)
        low, high = max(low - margin, table.y[0]), min(high + margin, table.y[-1])
        count = np.clip(_CELLS_IN_A_STEP * (high - low) / np.sqrt(usual), 200, _MOST_NODES)
        self.x = np.unique(table.inverse(np.linspace(low, high, int(count))))
        # The first steps are short, which damps what a jump of the drift would set ringing.
        self.times = longest * np.linspace(0, 1, _TIME_STEPS + 1) ** 2
        self.middles, self.cells = (self.x[:-1] + self.x[1:]) / 2, np.diff(self.x)

    def laws(self, drift: Array, noise: Array) -> Callable[[Steps], tuple[Gaussian, Array]]:
        """From the coefficients at `middles`, the law of any steps and log σ at their ends."""
        y = np.r_[0.0, np.cumsum(self.cells / np.abs(noise))]
        first, second = self._solve(drift, noise, y - y[len(y) // 2])
        # Per unit of time they are smooth in the step's length.
        rates = np.array([first - first[0], second - first**2])[:, 1:] / self.times[1:, None]

        def of(steps: Steps) -> tuple[Gaussian, Array]:
            k, later = _located(self.times[1:], steps.h)
            i, right = _located(self.x, steps.x)
            mean, variance = steps.h * sum(
                rates[:, k + up, i + across] * abs(1 - up - later) * abs(1 - across - right)
                for up in (0, 1)
                for across in (0, 1)
            )
            move = np.interp(steps.to, self.x, y) - np.interp(steps.x, self.x, y)
            log_noise = np.interp(steps.to, self.middles, np.log(np.abs(noise)))
            return Gaussian(move - mean, variance), log_noise

        return of

    def _solve(self, drift: Array, noise: Array, y: Array) -> Array:
        """E[y] and E[y²] (2, times, nodes), by Crank and Nicolson's steps, with reflecting ends."""
        from scipy.linalg.lapack import dgtsv
        from scipy.special import exprel

        # Exponential fitting keeps the rates positive, however strong the drift.
        pull, gaps = 2 * drift * self.cells / noise**2, self.cells
        mass = np.convolve(gaps / noise**2, [1, 1])
        up = np.r_[1 / (exprel(-pull) * gaps), 0.0] / mass
        down = np.r_[0.0, 1 / (exprel(pull) * gaps)] / mass
        found = [np.c_[y, y**2]]
        for h in np.diff(self.times) / 2:
            half = dgtsv(-h * down[1:], 1 + h * (up + down), -h * up[:-1], found[-1])[3]
            found.append(2 * half - found[-1])
        return np.array(found).transpose(2, 0, 1)


def _located(nodes: Array, points: Array) -> tuple[NDArray[np.intp], Array]:
    """The cell of each point, and the share of the way through it."""
    place = np.interp(points, nodes, np.arange(len(nodes)))
    cell = np.minimum(place.astype(np.intp), len(nodes) - 2)
    return cell, place - cell
