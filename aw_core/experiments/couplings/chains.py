"""A check of the theorem that does not assume it: solve the bicausal problem for Markov chains.

Each chain is made from one model alone, with no shared noise. The solver knows nothing of SDEs.
"""

import math
from dataclasses import dataclass

import numpy as np

from aw_core.discrete import (
    Process,
    adapted_wasserstein,
    is_stochastically_monotone,
    knothe_rosenblatt,
)
from aw_core.discrete.transport import monotone_plan
from aw_core.models.dynamics import dynamics
from aw_core.models.sde import SDE
from aw_core.progress import Progress, part
from aw_core.simulation.lattice import Lattice, covering, is_noiseless, pilot
from aw_core.simulation.planning import PERTURBED, REFERENCE

_FINE_CELLS, _FINE_STEPS = 400, 256


@dataclass(frozen=True)
class ChainCheck:
    """The costs between two chains with `states` states at each of `steps` steps."""

    states: int
    steps: int
    optimum: float
    knothe_rosenblatt: float
    monotone: bool
    """Whether both chains are stochastically increasing."""


def chain(
    model: SDE, T: float, states: int, steps: int, p: float, name: str = "the model"
) -> Process:
    """A Markov chain for the model at the times 0, T/steps, …, T.

    Its states at each time are bands of quantiles, valued at their means. The chances of moving
    between them come from the model's backward equation on a fine lattice. Values are scaled so
    that the discrete cost is the trapezoid rule.
    """
    known, h = dynamics(model, T), T / steps
    scales = (h * np.r_[0.5, np.ones(steps - 1), 0.5]) ** (1 / p)
    paths = pilot(known, name)
    if is_noiseless(paths):
        path = np.interp(np.linspace(0, 1, steps + 1), np.linspace(0, 1, len(paths)), paths[:, 0])
        return Process.from_paths([scales * path])

    lattice = Lattice(known, covering(known, paths, _FINE_CELLS))
    # Bands that are evenly spaced for a normal law, so that the tails are resolved too.
    edges = np.linspace(-1, 1, states + 1)[1:-1] * math.sqrt(2 * math.log(states))
    bands = np.diff([0, *(math.erfc(-z / math.sqrt(2)) / 2 for z in edges), 1])

    joint = (lattice.nodes == model.x0).astype(float)[:, None]
    values, transitions, substeps = [np.array([model.x0])], [], math.ceil(_FINE_STEPS / steps)
    for step in range(steps):
        # The columns of `joint` are the present states, and its rows the lattice's nodes.
        for k in range(substeps):
            joint = lattice.forward(joint, (step + k / substeps) * h, h / substeps)
        law = joint.sum(axis=1)
        shares = monotone_plan(law / law.sum(), bands)
        means = lattice.nodes @ shares / shares.sum(axis=0)
        # Bands that fall inside one node have one value, and are one state.
        firsts = np.flatnonzero(np.diff(means, prepend=-np.inf) > 1e-9 * np.ptp(lattice.nodes))
        shares = np.add.reduceat(shares, firsts, axis=1)
        flow = joint.T @ (shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-300))
        values.append(means[firsts])
        transitions.append(flow / flow.sum(axis=1, keepdims=True))
        joint = shares
    return Process.from_markov(
        [s * v for s, v in zip(scales, values, strict=True)], [1], transitions
    )


def check_on_chains(
    mu: SDE, nu: SDE, p: float, T: float, states: int, progress: Progress = None
) -> ChainCheck:
    """Solve the bicausal problem exactly between chains with this many states."""
    # Each step rounds the state afresh, which adds cost. So the steps must grow more slowly.
    steps = math.isqrt(states)
    pair = [chain(m, T, states, steps, p, name) for m, name in ((mu, REFERENCE), (nu, PERTURBED))]
    optimum = adapted_wasserstein(*pair, p=p, progress=progress).cost
    monotone = all(map(is_stochastically_monotone, pair))
    return ChainCheck(states, steps, optimum, knothe_rosenblatt(*pair, p=p).cost, monotone)


def refinement(
    mu: SDE, nu: SDE, p: float, T: float, finest: int, progress: Progress = None
) -> tuple[ChainCheck, ...]:
    """`check_on_chains` for four grids, up to `finest` states."""
    sizes = [finest * quarter // 4 for quarter in (1, 2, 3, 4)]
    work = np.cumsum([0, *(size**2 for size in sizes)])
    return tuple(
        check_on_chains(mu, nu, p, T, size, part(progress, done / size**2, work[-1] / size**2))
        for size, done in zip(sizes, work, strict=False)
    )
