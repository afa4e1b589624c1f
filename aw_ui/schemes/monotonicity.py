"""When a scheme's step keeps the order of its starting points (Lemma 4.21, Proposition 5.9)."""

import math
from dataclasses import dataclass

import numpy as np

from aw_core.analysis.dynamics import dynamics_of
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.formats import short
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import SDE
from aw_core.simulation.paths import simulate
from aw_core.simulation.schemes import SCHEMES
from aw_core.simulation.stopped_noise import stopped, stopped_cdf, truncation_level
from aw_core.simulation.transformation import constants, transformation_for

SMALLEST_STEP = 2.0**-12
"""The least h that the page offers."""

LIPSCHITZ = SDE("-x^3", "1 + 1.2*abs(x)")
"""An example for Lemma 4.21. Its slope puts the loss of monotonicity among the steps offered."""

HOLDER = SDE("0", "1 + sqrt(min(abs(x), 4))")
"""The counterexample of Proposition 5.9."""

_SHOWN_PATHS, _SUBSTEPS = 30, 128
"""Enough paths that a large step stops some, and enough points that they look Brownian."""

_MAP_POINTS, _CDF_POINTS = 401, 201
"""The points of a curve. They are odd, so that one lies at the centre."""

_TABLE_POINTS, _TABLE_STRETCH = 6001, 6
"""The implicit step is tabulated on sinh(u) for |u| up to this. That is finer than a pixel at the
centre, and reaches a hundred windows out, beyond any image."""

_BESIDE_ATOM = 1e-9
"""A distribution function is sampled this share of A_h to each side of an atom, to draw a step."""


@dataclass(frozen=True)
class StoppedPaths:
    """Brownian paths (paths, times) over one step, free and stopped at ±`level`."""

    times: Array
    free: Array
    stopped: Array
    level: float
    chance: float
    """The probability of being stopped."""


def stopped_paths(h: float, seed: int) -> StoppedPaths:
    """Some paths over one step of size h."""
    free = simulate(SDE("0", "1"), T=h, steps=_SUBSTEPS, paths=_SHOWN_PATHS, seed=seed)
    level = truncation_level(h)
    chance = 2 * float(stopped_cdf(np.array(-level), h))
    return StoppedPaths(np.linspace(0, h, _SUBSTEPS + 1), free, stopped(free, h), level, chance)


@dataclass(frozen=True)
class OneStep:
    """Where the transformed monotone scheme takes x, for the increments −A_h, 0 and A_h."""

    x: Array
    images: Array
    """(3, states)."""
    margin: float
    """Lip(σ̃)·A_h. Lemma 4.21 needs it to be under 1."""

    @property
    def increasing(self) -> bool:
        return bool((np.diff(self.images) >= 0).all())


def one_step(model: SDE, h: float) -> OneStep:
    """The one-step map around the model's first jump, or else around its start."""
    dynamics, level = dynamics_of(model, 1.0), truncation_level(h)
    if not dynamics.timeless:
        raise AWError("Lemma 4.21 is for models that do not depend on t. Choose another model.")
    try:
        rate = SCHEMES["transformed_monotone"].step_limit(dynamics).rate
    except AWError:
        rate = math.inf
    if rate >= 1 / SMALLEST_STEP:
        raise AWError(
            "This model is too steep or too rough for the transformed scheme, at any step that is "
            "offered here. Choose another model, or the example."
        )
    if h * rate >= 1:
        raise AWError(
            f"This model's implicit step needs h < 1/{short(rate, 4)}. Choose a smaller h."
        )
    G = transformation_for(dynamics)
    centre = G.jumps[0] if G.jumps else model.x0
    # Without noise at the centre, the drift or the centre itself gives the window its size.
    sizes = np.abs(np.r_[G.diffusion(centre), G.drift(centre), centre, dynamics.scale])
    reach = level * float(sizes[sizes > 0][0])
    x = np.unique(np.clip(centre + reach * np.linspace(-1, 1, _MAP_POINTS), *dynamics.states))
    targets = G(x) + np.outer(
        [-level, 0, level], np.abs(evaluate(dynamics.diffusion.expr, x=x)) * G.derivative(x)
    )

    # Tabulate the left side of the implicit equation, and read it backwards.
    y = centre + reach * np.sinh(np.linspace(-_TABLE_STRETCH, _TABLE_STRETCH, _TABLE_POINTS)) / 2
    with np.errstate(all="ignore"):
        left = G(y) - h * G.drift(G(np.clip(y, *dynamics.states)))
    usable = np.isfinite(left)
    if not np.isfinite(targets).all() or not usable.any():
        raise AWError("The model's formulas are undefined near its start. Choose another model.")
    images = np.clip(np.interp(targets, left[usable], y[usable]), *dynamics.states)
    return OneStep(x, images, constants(dynamics, True).lipschitz * level)


@dataclass(frozen=True)
class Crossing:
    """The distribution functions (2, values) of one step of `HOLDER` from two `starts`."""

    starts: tuple[float, float]
    values: Array
    cdfs: Array


def crossing(h: float) -> Crossing:
    """The higher start is A_h²/4, where √x outruns x/A_h by the most."""
    level = truncation_level(h)
    starts = np.array([0.0, level**2 / 4])
    sigma = evaluate(dynamics_of(HOLDER, 1.0).diffusion.expr, x=starts)
    atoms = np.concatenate([starts - level * sigma, starts + level * sigma])
    sides = np.add.outer(atoms, [-_BESIDE_ATOM * level, _BESIDE_ATOM * level]).ravel()
    values = np.unique([*1.1 * np.linspace(atoms.min(), atoms.max(), _CDF_POINTS), *sides])
    cdfs = stopped_cdf((values - starts[:, None]) / sigma[:, None], h)
    return Crossing((0.0, float(starts[1])), values, cdfs)
