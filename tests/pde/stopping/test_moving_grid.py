import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.integrate

from aw_core import SDE
from aw_core.analysis.dynamics import dynamics_of
from aw_core.pde.stopping.moving_grid import flow


class OneAtATime(scipy.integrate.LSODA):
    """As before SciPy 1.17, a solver cannot go on once another has taken a step."""

    latest = None

    def step(self):
        assert self.t_old is None or OneAtATime.latest is self
        OneAtATime.latest = self
        time.sleep(0)  # Lets another thread in.
        return super().step()


def test_four_threads_follow_their_own_flows(monkeypatch):
    monkeypatch.setattr(scipy.integrate, "LSODA", OneAtATime)
    rates, t = range(1, 9), np.linspace(0, 1, 5)
    models = [dynamics_of(SDE(f"-{rate}x", 0, 1), 1.0) for rate in rates]
    with ThreadPoolExecutor(4) as pool:
        paths = list(pool.map(flow, models))
    for rate, path in zip(rates, paths, strict=True):
        assert path(t) == pytest.approx(np.exp(-rate * t))
