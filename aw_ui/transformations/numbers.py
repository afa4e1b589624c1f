"""What Zvonkin's map u does to a model (Section 5).

It removes the whole drift: it solves
∂ₜu + b·∂ₓu + ½σ²·∂ₓₓu = 0 with u_T(x) = x, so that u_t(X_t) is a martingale.
"""

from dataclasses import dataclass, replace

import numpy as np

from aw_core.analysis.dynamics import dynamics_of
from aw_core.analysis.verdict import verdict
from aw_core.arrays import Array
from aw_core.distance.estimate import Settings
from aw_core.errors import AWError
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import SDE
from aw_core.pde.lattice import Lattice
from aw_core.progress import Progress, report
from aw_core.simulation.paths import sample_paths
from aw_core.simulation.planning import make_plan

_SLICES, _STEPS_IN_SLICE = 32, 32
"""u is kept once in each slice of time, which is as often as a chart of means needs it."""

_STEPS, NODES = _SLICES * _STEPS_IN_SLICE, 1601
"""The grid of u, fine enough that its error hides in the sampling error of the paths."""

_PATHS = 4096
"""They give each mean to σ√T/64, which is small beside what a drift does."""

_SHOWN_DEVIATIONS = 2.5
"""The charts reach this many σ√T beyond where the drift can lead, so they hold most paths."""

_SOLVED_WINDOWS, _STRETCH = 3, 2
"""The grid is this many times as wide as the charts. Its nodes are sinh(v) for |v| up to 2, so that
most of them lie where the paths go."""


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
    shown = _SHOWN_DEVIATIONS * noise * T**0.5 + push * T
    # The far ends reflect, which is wrong, but too far away for a path to notice.
    stretched = np.sinh(np.linspace(-_STRETCH, _STRETCH, NODES))
    x = model.x0 + _SOLVED_WINDOWS * shown * stretched / np.sinh(_STRETCH)
    lattice, h = Lattice(dynamics, x), T / _STEPS

    # u − x solves the equation with b as a source. Unlike u it is bounded, and flat far out.
    excess, slices = np.zeros(NODES), [x]
    for step in reversed(range(_STEPS)):
        t = step * h
        excess = lattice.backward(excess + h * lattice.drift(t + h / 2), t, h)
        if step % _STEPS_IN_SLICE == 0:
            slices.append(x + excess)
            report(progress, len(slices) / (_SLICES + 1))
    times, u = np.linspace(0, T, _SLICES + 1), np.array(slices[::-1])
    sigma = np.abs(evaluate(dynamics.diffusion.expr, x=x, t=times[:, None]))

    starts = [replace(model, x0=model.x0 + side * noise * T**0.5 / 2) for side in (0, -1, 1)]
    plan = make_plan(starts, T, _STEPS, "euler", ["the model"] * 3)
    states = sample_paths(plan, _PATHS, settings.seed, most_steps=_SLICES).states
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
