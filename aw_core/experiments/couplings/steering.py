"""Paths that follow a coupling, and the map of its correlation around them."""

from dataclasses import dataclass, replace

import numpy as np

from aw_core.distance.settings import Settings
from aw_core.distance.synchronous import noise_for
from aw_core.experiments.couplings.extremes import CONSTANT, Correlation, Extreme
from aw_core.models.calculus import derivative
from aw_core.models.dynamics import Dynamics, dynamics_of
from aw_core.models.expression import Array, evaluate
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.engine import record, spread
from aw_core.simulation.planning import make_plan

PAIRS = 16
_STEPS, _PIXELS = 320, 100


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
    mu: SDE, nu: SDE, end: Extreme, settings: Settings, progress: Progress = None
) -> Steered:
    """Paths of the coupling that attains one end of the range."""
    models = dynamics_of(mu, settings.T), dynamics_of(nu, settings.T)
    if end.coupling in CONSTANT:
        plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
        noise, marks = noise_for(plan, PAIRS, settings.seed), spread(plan.steps, _STEPS)
        runs = [plan.runs[0], replace(plan.runs[1], rho=CONSTANT[end.coupling])]
        times, paths = noise.h * np.array(marks), record(runs, noise, marks, progress)
        paths = paths.transpose(0, 2, 1)
    else:
        times = np.linspace(0.0, settings.T, _STEPS + 1)
        paths = follow(*models, end.correlation, times, PAIRS, settings.seed)
        paths = paths[:, np.abs(end.correlation(times, *paths).mean(axis=1)).argsort(kind="stable")]

    ranges = [_window(dynamics, own) for dynamics, own in zip(models, paths, strict=True)]
    low, high = float(np.min(ranges)), float(np.max(ranges))
    # On equal axes the line x = y, where much happens, runs through the pixels.
    if all(high - low < 3 * (top - bottom) for bottom, top in ranges):
        ranges = [(low, high)] * 2
    x, y = (np.linspace(*ends, _PIXELS) for ends in ranges)
    return Steered(times, paths[:, :2].copy(), end.correlation, x, y)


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
        stiff = dynamics.drift_slopes.low * h < -0.1
        self.slope = derivative(dynamics.drift.expr) if stiff else None

    def step(self, t: float, x: Array, dW: Array) -> tuple[Array, Array]:
        """Where the drift leads, and what the noise adds."""
        h, dynamics = self.h, self.dynamics
        push, shock = (
            evaluate(part.expr, t=t, x=x) for part in (dynamics.drift, dynamics.diffusion)
        )
        push, shock = push * h, np.abs(shock) * dW
        if self.slope is not None:
            push /= 1 - h * np.fmin(evaluate(self.slope, t=t, x=x), 0.0)
        # On the very edge of its domain, a formula such as x log x has no value.
        return np.where(np.isfinite(push), x + push, x), np.where(np.isfinite(shock), shock, 0.0)


def _window(dynamics: Dynamics, paths: Array) -> tuple[float, float]:
    """A stretch of states that holds the first path, and most of the others."""
    low, high = np.quantile(paths, [0.01, 0.99])
    low, high = min(low, paths[0].min()), max(high, paths[0].max())
    margin = (high - low) / 12 or dynamics.scale
    return float(low - margin), float(high + margin)
