"""Plain NumPy versions of what the kernel does, and what its tests share."""

import numpy as np
import pytest

from aw_core import SDE, simulate

SIGMAS = 4
"""Tolerances are this many standard errors: a correct test fails once in 16,000 seeds."""


@pytest.fixture
def interpreted(monkeypatch):
    """New formulas are interpreted. In a small run, compiling one would take most of the time."""
    monkeypatch.setattr("aw_core.simulation.kernel.codegen.MAX_COMPILED", 0)


def codes(result, severity=None):
    """The codes of a result's notes, or of those with one severity."""
    return [note.code for note in result.notes if severity in (None, note.severity)]


def increments(steps, paths, seed=0, T=1.0):
    """The kernel's Brownian increments, as (paths, steps)."""
    return np.diff(simulate(SDE("0", "1"), T=T, steps=steps, paths=paths, seed=seed), axis=1)


def loop(step, x0, noise, T=1.0):
    """Paths from `step(t, x, h, dw)`, as (paths, steps + 1)."""
    h = T / noise.shape[1]
    path = [np.full(len(noise), float(x0))]
    for k, dw in enumerate(noise.T):
        path.append(step(k * h, path[-1], h, dw))
    return np.array(path).T


def bisect(f, target, reach=60.0):
    """Solve f(y) = target for an increasing f."""
    low, high = target - reach, target + reach
    for _ in range(70):
        middle = (low + high) / 2
        under = f(middle) < target
        low, high = np.where(under, middle, low), np.where(under, high, middle)
    return high
