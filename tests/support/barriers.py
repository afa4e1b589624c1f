"""Pairs of models whose cost owes much to a barrier that under one path in a thousand crosses.

In each pair one drift is the larger everywhere, so the paths keep their order, and AW₁ is the
difference of the two means, summed over time. Each mean comes from a backward equation in x alone.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import exprel

from aw_core import SDE

_CELLS, _STEPS = 4000, 1000


class Barrier(NamedTuple):
    formula: str
    drift: object
    sigma: float
    x0: float
    push: float
    T: float
    states: tuple[float, float]

    def models(self, unit=1.0):
        """The pair, with x measured in `unit`."""
        drift = f"unit*({self.formula.replace('x', '(x/unit)')} + push)"
        return [
            SDE(drift, f"{self.sigma}*unit", self.x0 * unit, {"push": push, "unit": unit})
            for push in (0.0, self.push)
        ]

    @property
    def cost(self):
        return self._mean_integral(self.push) - self._mean_integral(0.0)

    def _mean_integral(self, push):
        """Scharfetter and Gummel's rates in x, and second-order backward differences in t."""
        x, width = np.linspace(*self.states, _CELLS + 1, retstep=True)
        tilt = 2 * (self.drift((x[:-1] + x[1:]) / 2) + push) * width / self.sigma**2
        up, down = (self.sigma**2 / 2 / width**2 / exprel(side * tilt) for side in (-1, 1))
        h = self.T / _STEPS
        bands = h * np.array([np.r_[0, -up], np.r_[up, 0] + np.r_[0, down], np.r_[-down, 0]])
        diagonal = np.array([[0], [1], [0]])
        before, now = 0 * x, solve_banded((1, 1), bands + diagonal, h * x)
        for _ in range(_STEPS - 1):
            known = 2 * now - before / 2 + h * x
            before, now = now, solve_banded((1, 1), bands + 1.5 * diagonal, known)
        return np.interp(self.x0, x, now)


BARRIERS = {
    "double well": Barrier("x - x^3", lambda x: x - x**3, 0.22, -1, 0.01, 200, (-2, 2)),
    "washboard": Barrier("-sin(x)", lambda x: -np.sin(x), 0.6, 0, 0.03, 200, (-18, 18)),
    "ridge": Barrier("60*(x > 0) - 4", lambda x: 60 * (x > 0) - 4, 1, -1, 0.1, 1, (-12, 68)),
}
