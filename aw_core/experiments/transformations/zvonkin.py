"""Zvonkin's map u, which removes a bounded drift (Section 5).

It solves ∂ₜu + b·∂ₓu + ½σ²·∂ₓₓu = 0 with u_T(x) = x, so that u_t(X_t) is a martingale.
"""

from dataclasses import dataclass, replace

import numpy as np

from aw_core.distance.settings import Settings
from aw_core.errors import AWError
from aw_core.models.dynamics import dynamics_of
from aw_core.models.expression import Array, evaluate
from aw_core.models.sde import SDE
from aw_core.models.verdict import verdict
from aw_core.progress import Progress, report
from aw_core.simulation.engine import Noise, record, spread
from aw_core.simulation.lattice import Lattice
from aw_core.simulation.planning import make_plan

_SLICES, _STEPS_IN_SLICE, _NODES, _PATHS = 32, 32, 1601, 4096


@dataclass(frozen=True)
class ZvonkinMap:
    """u on a grid, with the means that test it. Arrays of two axes are (times, states)."""

    times: Array
    x: Array
    u: Array
    diffusion: Array
    """|σ|·∂ₓu, the diffusion of Z = u_t(X_t) where X_t = x."""
    plain_means: Array
    """(starts, times): the mean of X_t from x₀, and from a start to either side of it."""
    mapped_means: Array
    """(starts, times): the mean of u_t(X_t)."""
    mapped_stderr: Array


def zvonkin_map(model: SDE, settings: Settings, progress: Progress = None) -> ZvonkinMap:
    """Solve the backward equation by implicit finite differences, and test it on paths."""
    T, dynamics = settings.T, dynamics_of(model, settings.T)
    conditions = verdict(model, T).zvonkin
    if not conditions.holds:
        raise AWError(
            f"Zvonkin's map needs the class {conditions.obstacle}. Choose a model with a bounded "
            "drift and bounded noise that never vanishes."
        )
    push, noise = (
        float(np.nanmax(np.abs(dynamics.sample(c.expr, dynamics.points))))
        for c in (dynamics.drift, dynamics.diffusion)
    )
    shown = 2.5 * noise * T**0.5 + push * T
    # The far ends reflect, which is wrong, but too far away for a path to notice.
    x = model.x0 + 3 * shown * np.sinh(np.linspace(-2, 2, _NODES)) / np.sinh(2)
    lattice, h = Lattice(dynamics, x), T / (_SLICES * _STEPS_IN_SLICE)

    # u − x solves the equation with b as a source. Unlike u it is bounded, and flat far out.
    excess, slices = np.zeros(_NODES), [x]
    drift = lattice.drift(0.0)
    for step in reversed(range(_SLICES * _STEPS_IN_SLICE)):
        drift = drift if dynamics.drift.timeless else lattice.drift((step + 0.5) * h)
        excess = lattice.backward(excess + h * drift, step * h, h)
        if step % _STEPS_IN_SLICE == 0:
            slices.append(x + excess)
            report(progress, len(slices) / (_SLICES + 1))
    times, u = np.linspace(0, T, _SLICES + 1), np.array(slices[::-1])
    sigma = np.abs(evaluate(dynamics.diffusion.expr, x=x, t=times[:, None]))

    starts = [replace(model, x0=model.x0 + side * noise * T**0.5 / 2) for side in (0, -1, 1)]
    plan = make_plan(starts, T, 1024, "euler", ["the model"] * 3)
    states = record(plan.runs, Noise(T, 1024, _PATHS, settings.seed), spread(1024, _SLICES))
    mapped = np.stack([np.interp(states[:, k], x, u[k]) for k in range(len(times))], axis=1)
    keep = np.flatnonzero(np.abs(x - model.x0) <= shown)[::2]
    return ZvonkinMap(
        times,
        x[keep],
        u[:, keep],
        (sigma * np.gradient(u, x, axis=1))[:, keep],
        states.mean(axis=2),
        mapped.mean(axis=2),
        mapped.std(axis=2, ddof=1) / _PATHS**0.5,
    )
