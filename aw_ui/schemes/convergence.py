"""The strong error of schemes on nested noise, and the blow-up of explicit Euler."""

import math
from dataclasses import dataclass

import numpy as np

from aw_core.analysis.dynamics import dynamics_of
from aw_core.arrays import Array
from aw_core.distance.estimate import Z95, Settings
from aw_core.errors import AWError, StepSizeError
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import SDE, bound
from aw_core.progress import Progress, part
from aw_core.simulation.engine import Noise, record, spread
from aw_core.simulation.paths import simulate
from aw_core.simulation.planning import make_plan
from aw_core.simulation.runs import ModelRun
from aw_core.simulation.schemes import named

LEVELS = tuple(2**k for k in range(4, 13))
REFERENCE_STEPS = 2**16
PATHS = 512
_FITTED_LEVELS = 5
_TIMES = 16
_FEWEST_CARRIERS = 4
_WIDEST_INTERVAL = 0.2
_GREATEST_BEND = 0.3
_GREATEST_ERROR = 0.25


@dataclass(frozen=True)
class ErrorCurve:
    """The largest L^p error of one scheme over 16 even times, for several step sizes."""

    scheme: str
    h: Array
    error: Array
    stderr: Array
    carriers: Array
    """How many paths carry each error in effect: (Σ w)²/Σ w², where w is a path's gap^p."""
    size: float
    """How far the true paths get from their start, in the same norm."""

    @property
    def slope(self) -> float | None:
        """The slope of the finest five grids on log axes. It is an order unless in `doubt`."""
        return self._fit(slice(-_FITTED_LEVELS, None))[0] if len(self.h) > 2 else None

    @property
    def margin(self) -> float:
        """Half the width of the slope's 95% interval."""
        return Z95 * self._fit(slice(-_FITTED_LEVELS, None))[1]

    @property
    def doubt(self) -> str | None:
        """Why the slope says nothing of the scheme's order, with the remedy; None if it does."""
        if self.slope is None:
            return "fewer than three grids are left to fit. Try a shorter T."
        fitted = slice(-_FITTED_LEVELS, None)
        carriers = float(np.median(self.carriers[fitted]))
        if carriers < _FEWEST_CARRIERS:
            return (
                f"the slope is noise, as the error comes from about {carriers:.0f} of the {PATHS} "
                "paths. Try a smaller p, less volatility or a shorter T."
            )
        if self.margin > _WIDEST_INTERVAL:
            return (
                f"the slope is noise, with a sampling error of ±{self.margin:.2f}. Try a smaller p."
            )
        if self.error[fitted].max() > _GREATEST_ERROR * self.size:
            return "the grids are too coarse, as the error rivals the paths' size. Try a shorter T."
        (early, a), (late, b) = self._fit(slice(-_FITTED_LEVELS, -2)), self._fit(slice(-3, None))
        bent = len(self.h) > 3 and abs(early - late) > _GREATEST_BEND + Z95 * math.hypot(a, b)
        if bent:
            return (
                f"its slope changes from {early:.2f} to {late:.2f} along the fitted grids. They "
                "are too coarse for this model, or the stand-in's own error shows."
            )
        if self.slope <= self.margin:
            return "its error does not fall measurably on these grids. Try another scheme."
        return None

    def _fit(self, grids: slice) -> tuple[float, float]:
        """The least-squares slope and its standard error, with the grids taken as independent."""
        offsets = np.log(self.h[grids]) - np.log(self.h[grids]).mean()
        if len(offsets) < 2:
            return 0.0, math.inf
        weights = offsets / (offsets @ offsets)
        stderr = np.linalg.norm(weights * (self.stderr / self.error)[grids])
        return float(weights @ np.log(self.error[grids])), float(stderr)


@dataclass(frozen=True)
class Convergence:
    """The curves, the scheme that stood in for the true solution, and why anything is missing."""

    p: float
    curves: tuple[ErrorCurve, ...]
    reference_scheme: str
    notes: tuple[str, ...]


def proven_rate(p: float) -> float:
    """The order that Theorem 4.18 proves for the transformed schemes."""
    return 0.5 if p <= 2 else 1 / (p * (p - 1))


def strong_errors(
    model: SDE, schemes: tuple[str, ...], settings: Settings, progress: Progress = None
) -> Convergence:
    """Compare each scheme with a run on a far finer grid, whose increments it sums."""
    dynamics, p, name = dynamics_of(model, settings.T), settings.p, "the model"

    def states(run: ModelRun, steps: int, progress: Progress) -> Array:
        noise = Noise(settings.T, steps, PATHS, settings.seed, substeps=REFERENCE_STEPS // steps)
        values: Array = record([run], noise, spread(steps, _TIMES), progress)[0]
        return values

    (best,) = make_plan([model], settings.T, REFERENCE_STEPS, "auto", [name]).runs
    truth = states(best, REFERENCE_STEPS, part(progress, 0, len(schemes) + 1))
    rounding = 1e-11 * np.abs(truth).max()
    travel = np.abs(truth - model.x0)
    size = _largest_norm(travel, p)[0] if travel.any() else 0.0

    curves, notes = [], []
    for index, scheme in enumerate(map(named, schemes), start=1):
        rows, refusals = [], []
        for level, steps in enumerate(LEVELS):
            share = part(part(progress, index, len(schemes) + 1), level, len(LEVELS))
            try:
                scheme.check(dynamics, steps, name)
                gaps = np.abs(states(ModelRun(dynamics, scheme), steps, share) - truth)
            except AWError as error:
                refusals.append(error.reason if isinstance(error, StepSizeError) else str(error))
                continue
            if gaps.max() > rounding:
                rows.append((settings.T / steps, *_largest_norm(gaps, p)))
        if rows:
            h, norms, stderr, carriers = np.transpose(rows)
            curves.append(ErrorCurve(scheme.name, h, norms, stderr, carriers, size))
        if refusals:
            notes.append(f"{scheme.title}: {len(refusals)} grids are left out. {refusals[-1]}")
        elif scheme.order > best.scheme.order:
            notes.append(f"The stand-in's own error may flatten the curve of {scheme.title}.")
        elif not rows:
            notes.append(f"{scheme.title} is exact for this model, up to rounding.")
        if rows and curves[-1].doubt:
            notes.append(f"{scheme.title} is given no order: {curves[-1].doubt}")
    return Convergence(p, tuple(curves), best.scheme.title, tuple(notes))


def _largest_norm(gaps: Array, p: float) -> tuple[float, float, float]:
    """The largest L^p norm among the rows, its standard error, and how many paths carry it."""
    unit = float(gaps.max())
    powers = (gaps / unit) ** p
    worst = powers[powers.mean(axis=1).argmax()]
    norm = unit * worst.mean() ** (1 / p)
    stderr = norm * worst.std(ddof=1) / (p * worst.mean() * math.sqrt(len(worst)))
    return norm, stderr, worst.sum() ** 2 / (worst @ worst)


@dataclass(frozen=True)
class BlowUp:
    """Paths (paths, times) of two schemes on one noise. Euler's turn NaN past `LOST`."""

    times: Array
    explicit: Array
    implicit: Array

    @property
    def lost(self) -> int:
        """How many of Euler's paths blew up."""
        return int(np.isnan(self.explicit[:, -1]).sum())


LOST = 1e12


def blow_up(drift: str, x0: float, steps: int, seed: int, progress: Progress = None) -> BlowUp:
    """Eight paths of dX = b(X) dt + dW up to time 1."""
    model, grid = SDE(drift, "1", x0), {"steps": steps, "paths": 8, "seed": seed}
    # The kernel refuses a path that overflows, so here Euler's steps are taken by hand.
    path, tree = [np.full(8, x0)], bound(model).drift
    for dw in np.diff(simulate(SDE("0", "1"), scheme="euler", **grid), axis=1).T:
        x = np.where(np.abs(path[-1]) < LOST, path[-1], np.nan)
        path.append(np.clip(x + evaluate(tree, x=x) / steps + dw, -LOST, LOST))
    implicit = simulate(model, scheme="semi_implicit", **grid)
    return BlowUp(np.linspace(0, 1, steps + 1), np.transpose(path), implicit)
