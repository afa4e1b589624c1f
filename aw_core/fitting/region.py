"""The models that the data cannot rule out, and the distance to the furthest of them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from aw_core import checks
from aw_core.analysis.dynamics import dynamics_of
from aw_core.arrays import Array
from aw_core.distance.api import aw_distance, aw_sweep
from aw_core.errors import AWError
from aw_core.fitting.bounds import UNBOUNDED, Bounds
from aw_core.models.sde import SDE
from aw_core.notes import Message
from aw_core.progress import Progress, report

LEVEL = 0.95
_LARGEST_LOG = 50  # A factor moves by at most e⁵⁰, so that the formulas do not overflow.
_RIM_POINTS = 97  # Enough for an ellipse to look smooth.

_ROUNDS = (1.0, 0.4, 0.15)  # How widely each round looks around the furthest model so far.
_TRIES, _TRIES_EACH = 2, 4  # Random directions in a round, and more for each parameter.
# Shared noise ranks the models on few paths. Only the furthest is then measured well.
_RANKING_STEPS, _RANKING_PATHS, _FINAL_STEPS, _FINAL_PATHS = 64, 512, 256, 8192
_CHART_ROUNDS, _CHART_PATHS = (0.4,), 2048  # Each horizon goes on from the last one's furthest.
_RUNAWAY = 1e3  # Times the model's own scale. A distance beyond it must at least be certain.
_HALVINGS = 7  # They find the end of the domain within 2% of the way to the rim.
# The domain is tried at every so many of the analysis' points, within so many of its extents.
_DOMAIN_STRIDE, _DOMAIN_EXTENTS = 8, 10


@dataclass(frozen=True)
class Region:
    """The 95% confidence ellipsoid around a fitted model. It holds no data."""

    model: SDE
    names: tuple[str, ...]
    logarithmic: tuple[bool, ...]
    """A factor of the noise is measured by its logarithm, so that it keeps its sign."""
    factor: tuple[tuple[float, ...], ...]
    """The rows of the covariance's Cholesky factor, each up to its diagonal."""
    steps: int
    """The number of transitions behind the fit."""
    bounds: tuple[tuple[float, float], ...] = ()
    """The least and the largest value for each name, if any is limited. They cut the ellipsoid."""

    @classmethod
    def around(
        cls,
        model: SDE,
        names: Sequence[str],
        logarithmic: Sequence[bool],
        axes: Array,
        steps: int,
        bounds: Bounds,
    ) -> "Region":
        """From any square root of the covariance."""
        lower = np.linalg.qr(axes.T).R.T
        rows = tuple(tuple(row[: i + 1]) for i, row in enumerate(lower.tolist()))
        ends = tuple(bounds.get(name, UNBOUNDED) for name in names) if bounds else ()
        return cls(model, tuple(names), tuple(logarithmic), rows, steps, ends)

    @property
    def axes(self) -> Array:
        """`factor`, as a square matrix."""
        return np.array([row + (0.0,) * (len(self.names) - len(row)) for row in self.factor])

    @property
    def reach(self) -> float:
        """How many standard errors the region extends, with Hotelling's allowance for few data."""
        from scipy.special import fdtri

        count = len(self.names)
        return float(np.sqrt(count * fdtri(count, max(self.steps - count, 1), LEVEL)))

    @property
    def stderr(self) -> dict[str, float]:
        sizes = np.where(self.logarithmic, np.abs(self._centre), 1.0)
        errors = sizes * np.hypot.reduce(self.axes, axis=1, initial=0.0)
        return dict(zip(self.names, errors.tolist(), strict=True))

    @property
    def _centre(self) -> Array:
        return np.array([self.model.params[name] for name in self.names])

    def _values(self, directions: Array) -> Array:
        """The parameters (points, names) at some vectors in the unit ball, moved within bounds."""
        moves = self.reach * directions @ self.axes.T
        scaled = self._centre * np.exp(np.clip(moves, -_LARGEST_LOG, _LARGEST_LOG))
        low, high = np.transpose(self.bounds or [UNBOUNDED])
        return np.asarray(np.where(self.logarithmic, scaled, self._centre + moves).clip(low, high))

    def outline(self, across: str, up: str) -> Array:
        """The rim (2, points) of the region's shadow on two of its parameters."""
        pair = [self.names.index(across), self.names.index(up)]
        plane = np.linalg.qr(self.axes[pair].T)[0]
        angles = np.linspace(0, 2 * np.pi, _RIM_POINTS)
        return self._values(np.c_[np.cos(angles), np.sin(angles)] @ plane.T)[:, pair].T

    def extremes(self) -> list[dict[str, float]]:
        """The points of the region at which each parameter is least and largest."""
        directions = _unit(np.vstack([self.axes, -self.axes]))
        return [
            dict(zip(self.names, row, strict=True)) for row in self._values(directions).tolist()
        ]

    def radius(self, T: float = 1.0, p: float = 2, progress: Progress = None) -> float:
        """The largest AW_p from the fitted model to one in the region, as far as a search finds."""
        T, p = checks.positive("T", T), checks.order(p)
        try:
            return self._furthest(T, p, np.zeros(len(self.names)), progress=progress)[0]
        except AWError as error:
            reason = (
                f"There is no radius up to T = {T:g}: the data allows models that cannot be "
                "simulated so far. Shorten T, or fit more data or fewer parameters."
            )
            raise AWError(Message(reason, " (", error.message, ")")) from None

    def radii(self, horizons: Sequence[float], p: float = 2, progress: Progress = None) -> Array:
        """`radius` at rising horizons, by a shorter search. Infinite from the first with none."""
        found, best = np.full(len(horizons), np.inf), np.zeros(len(self.names))
        with suppress(AWError):
            for done, T in enumerate(horizons):
                report(progress, done / len(horizons))
                rounds = _CHART_ROUNDS if done else _ROUNDS
                found[done], best = self._furthest(float(T), p, best, rounds, _CHART_PATHS)
        return found

    def _furthest(
        self,
        T: float,
        p: float,
        best: Array,
        rounds: Sequence[float] = _ROUNDS,
        paths: int = _FINAL_PATHS,
        progress: Progress = None,
    ) -> tuple[float, Array]:
        """The largest distance and its direction, by a search along the axes and around `best`."""
        rng, count = np.random.default_rng(0), len(self.names)
        directions = np.vstack([self.axes, -self.axes, *([best] if best.any() else [])])
        for done, width in enumerate(rounds):
            report(progress, done / (len(rounds) + 1))
            nearby = best + width * _unit(rng.normal(size=(_TRIES + _TRIES_EACH * count, count)))
            directions = _unit(np.vstack([_unit(directions), nearby]))
            models = [self._model_towards(direction, T) for direction in directions]
            found = aw_sweep(
                self.model, models, p=p, T=T, steps=_RANKING_STEPS, paths=_RANKING_PATHS
            )
            furthest = int(np.argmax([estimate.cost for estimate in found]))
            best = directions[furthest]
            directions = best[None]
        last = aw_distance(self.model, models[furthest], p=p, T=T, steps=_FINAL_STEPS, paths=paths)
        usual = dynamics_of(self.model, T).scale * T ** (1 / p)
        if np.ptp(last.interval) > last.distance > _RUNAWAY * usual:
            raise AWError("A few runaway paths decide their distance.")
        return last.interval[1], best

    def _model_towards(self, direction: Array, T: float) -> SDE:
        """The model on the rim, or the last before it whose paths keep to the formulas' domain."""
        found, low, share = self.model, 0.0, 1.0
        for halving in range(1, _HALVINGS + 1):
            values = dict(zip(self.names, self._values(share * direction).tolist(), strict=True))
            with suppress(AWError):
                if keeps_to_domain(model := self.model.with_params(**values), T):
                    found, low = model, share
            if low == 1.0:
                break
            share = low + 0.5**halving
        return found if keeps_to_domain(self.model, T) else model


def keeps_to_domain(model: SDE, T: float) -> bool:
    """Whether the formulas are defined wherever paths can go, as CIR's are not if κη < 0."""
    dynamics = dynamics_of(model, T)
    x, states = dynamics.points, dynamics.states
    x = x[(x > states.low) & (x < states.high)][::_DOMAIN_STRIDE]
    x = x[np.abs(x - model.x0) < _DOMAIN_EXTENTS * dynamics.extent]
    return not any(
        np.isnan(dynamics.sample(f.expr, x)).any() for f in (dynamics.drift, dynamics.diffusion)
    )


def _unit(vectors: Array) -> Array:
    scaled = vectors / np.abs(vectors).max(axis=1, keepdims=True)
    return np.asarray(scaled / np.linalg.norm(scaled, axis=1, keepdims=True))
