"""Paths of two models whose noises follow a given correlation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from aw_core.analysis.dynamics import Dynamics, dynamics_of
from aw_core.arrays import Array
from aw_core.distance.estimate import Settings
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.paths import sample_paths
from aw_core.simulation.planning import make_plan

SHOWN_PAIRS = 2
"""More would hide which path belongs to which."""

CONSTANT = {"synchronous": 1.0, "independent": 0.0, "mirror": -1.0}
"""The couplings whose correlation never changes."""

Correlation: TypeAlias = Callable[[ArrayLike, ArrayLike, ArrayLike], Array]

PAIRS = 16
"""The pair that is shown is chosen among this many."""

_STEPS, _PIXELS = 320, 100
"""The steps of a path and the side of the map: about what a half-width chart resolves."""

_UNLIKE_RANGES = 3
"""The map's axes stay apart if a common one would be this many times as long as either's own."""

_STIFF = 0.1
"""Euler's step is damped for a drift that can undo more than this share of a gap in one step."""

_WINDOW_QUANTILES, _WINDOW_MARGIN = (0.01, 0.99), 12
"""The map leaves out the rarest states, and adds a twelfth so that no path touches its edge."""


@dataclass(frozen=True)
class Steered:
    """Pairs of paths under one coupling."""

    times: Array
    paths: Array
    """(model, pair, time). The first pair divides its time most evenly between ρ = 1 and −1."""
    correlation: Correlation
    x: Array
    y: Array
    """The states that the map covers."""

    def map_at(self, t: float) -> Array:
        """ρ(t, x, y), with a row for each y."""
        return self.correlation(t, self.x[None, :], self.y[:, None])


def steered(
    mu: SDE,
    nu: SDE,
    coupling: str,
    correlation: Correlation,
    settings: Settings,
    progress: Progress = None,
) -> Steered:
    """Paths of a coupling: "switching", or one of `CONSTANT`."""
    models = dynamics_of(mu, settings.T), dynamics_of(nu, settings.T)
    if coupling in CONSTANT:
        plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
        rho = CONSTANT[coupling]
        sample = sample_paths(
            plan, PAIRS, settings.seed, most_steps=_STEPS, rho=rho, progress=progress
        )
        times, paths = sample.times, sample.paths
    else:
        times = np.linspace(0.0, settings.T, _STEPS + 1)
        paths = follow(*models, correlation, times, PAIRS, settings.seed)
        paths = paths[:, np.abs(correlation(times, *paths).mean(axis=1)).argsort(kind="stable")]

    ranges = [_window(dynamics, own) for dynamics, own in zip(models, paths, strict=True)]
    low, high = float(np.min(ranges)), float(np.max(ranges))
    # On equal axes the line x = y, where much happens, runs through the pixels.
    if all(high - low < _UNLIKE_RANGES * (top - bottom) for bottom, top in ranges):
        ranges = [(low, high)] * 2
    x, y = (np.linspace(*ends, _PIXELS) for ends in ranges)
    return Steered(times, paths[:, :SHOWN_PAIRS].copy(), correlation, x, y)


def follow(
    mu: Dynamics, nu: Dynamics, correlation: Correlation, times: Array, pairs: int, seed: int
) -> Array:
    """Paths (model, pair, time) whose noises are equal or opposite, as `correlation` says."""
    h = float(times[1] - times[0])
    noise = np.sqrt(h) * np.random.default_rng(seed).standard_normal((len(times) - 1, pairs))
    first, second = _Euler(mu, h), _Euler(nu, h)
    paths = np.empty((2, pairs, len(times)))
    paths[:, :, 0] = [[mu.model.x0], [nu.model.x0]]
    for k, (t, dW) in enumerate(zip(times[:-1], noise, strict=True)):
        x, y = paths[:, :, k]
        rho = correlation(t, x, y)
        (x_drifted, x_shock), (y_drifted, y_shock) = first.step(t, x, dW), second.step(t, y, dW)
        before, after = x - y, x_drifted + x_shock - y_drifted - rho * y_shock
        if (met := before * after < 0).any():
            # A whole step would jump over the line x = y, and with it the order to stay together.
            share = np.divide(before, before - after, out=np.ones(pairs), where=met)
            place = x + share * (x_drifted + x_shock - x)
            rho = share * rho + (1 - share) * correlation(t, place, place)
        paths[0, :, k + 1] = np.clip(x_drifted + x_shock, *mu.states)
        paths[1, :, k + 1] = np.clip(y_drifted + rho * y_shock, *nu.states)
    return paths


class _Euler:
    """Euler's step, damped where the drift pulls back so hard that the step would overshoot."""

    def __init__(self, dynamics: Dynamics, h: float) -> None:
        self.dynamics, self.h = dynamics, h
        stiff = dynamics.drift_slopes.low * h < -_STIFF
        self.slope = derivative(dynamics.drift.expr) if stiff else None

    def step(self, t: float, x: Array, dW: Array) -> tuple[Array, Array]:
        """Where the drift leads, and what the noise adds."""
        h, dynamics = self.h, self.dynamics
        push, shock = (evaluate(c.expr, t=t, x=x) for c in (dynamics.drift, dynamics.diffusion))
        push, shock = push * h, np.abs(shock) * dW
        if self.slope is not None:
            push /= 1 - h * np.fmin(evaluate(self.slope, t=t, x=x), 0.0)
        # On the very edge of its domain, a formula such as x log x has no value.
        return np.where(np.isfinite(push), x + push, x), np.where(np.isfinite(shock), shock, 0.0)


def _window(dynamics: Dynamics, paths: Array) -> tuple[float, float]:
    """A stretch of states that holds the first path, and most of the others."""
    low, high = np.quantile(paths, _WINDOW_QUANTILES)
    low, high = min(low, paths[0].min()), max(high, paths[0].max())
    margin = (high - low) / _WINDOW_MARGIN or dynamics.scale
    return float(low - margin), float(high + margin)
