"""The strong error of schemes on nested noise, and the blow-up of explicit Euler."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from aw_core.arrays import Array
from aw_core.distance.estimate import Z95, Settings
from aw_core.errors import AWError, StepSizeError
from aw_core.formats import short
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import SDE, bound
from aw_core.notes import Note, in_order, info, warning
from aw_core.progress import Progress, part
from aw_core.simulation.paths import sample_paths, simulate
from aw_core.simulation.planning import Plan, make_plan
from aw_core.simulation.schemes import AUTO, named

# The strong error

LEVELS = tuple(2**k for k in range(4, 13))
"""The numbers of steps that a scheme is tried on."""

REFERENCE_STEPS = 2**16
"""Those of the stand-in for the true solution: 16 times the finest level."""

PATHS = 512
"""Enough for a slope to a few hundredths, where no rare path dominates the error."""

_TIMES = LEVELS[0]
"""The error is measured at the times that all grids share."""

_FITTED = slice(-5, None)
"""The grids that the slope is fitted to. An order is a limit, which coarse grids are far from."""

_EARLY, _LATE = slice(-5, -2), slice(-3, None)
"""Their coarser and their finer three, whose slopes agree if the curve is straight."""

_FEWEST_CARRIERS = 4
"""If fewer paths carry an error, its standard error means nothing."""

_WIDEST_MARGIN = 0.2
"""A slope with a wider interval can hardly tell order ½ from order 1."""

_GREATEST_BEND = 0.3
"""Two slopes that differ by more than this, beyond sampling error, are not one order."""

_GREATEST_ERROR = 0.25
"""An error over this share of the paths' size has saturated, and no longer follows h."""

_ROUNDING = 1e-11
"""Gaps under this share of the states can be rounding, summed over `REFERENCE_STEPS` steps."""


@dataclass(frozen=True)
class ErrorCurve:
    """The largest L^p error of one scheme over `_TIMES` even times, for several step sizes."""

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
        """The slope of the finest grids on log axes. It is an order unless `why_no_order`."""
        return self._fit(_FITTED)[0] if len(self.h) > 2 else None

    @property
    def margin(self) -> float:
        """Half the width of the slope's 95% interval."""
        return Z95 * self._fit(_FITTED)[1]

    @property
    def why_no_order(self) -> Note | None:
        """Why the slope says nothing of the scheme's order, with the remedy; None if it does."""

        def because(code: str, reason: str) -> Note:
            return warning(code, f"{named(self.scheme).title} is given no order: {reason}")

        if self.slope is None:
            return because("few_grids", "fewer than three grids are left to fit. Try a shorter T.")
        carriers = float(np.median(self.carriers[_FITTED]))
        if carriers < _FEWEST_CARRIERS:
            return because(
                "noisy_slope",
                f"the slope is noise, as the error comes from about {round(carriers)} of the "
                f"{PATHS} paths. Try a smaller p, less volatility or a shorter T.",
            )
        if self.margin > _WIDEST_MARGIN:
            return because(
                "noisy_slope",
                f"the slope is noise, with a sampling error of ±{short(self.margin, 2)}. Try a "
                "smaller p.",
            )
        if self.error[_FITTED].max() > _GREATEST_ERROR * self.size:
            return because(
                "coarse_grid",
                "the grids are too coarse, as the error rivals the paths' size. Try a shorter T.",
            )
        (early, a), (late, b) = self._fit(_EARLY), self._fit(_LATE)
        if len(self.h) > 3 and abs(early - late) > _GREATEST_BEND + Z95 * math.hypot(a, b):
            return because(
                "bent_slope",
                f"its slope changes from {short(early, 2)} to {short(late, 2)} along the fitted "
                "grids. They are too coarse for this model, or the stand-in's own error shows.",
            )
        if self.slope <= self.margin:
            return because(
                "flat_error",
                "its error does not fall measurably on these grids. Try another scheme.",
            )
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
    notes: tuple[Note, ...]


def proven_rate(p: float) -> float:
    """The order that Theorem 4.18 proves for the transformed schemes."""
    return 0.5 if p <= 2 else 1 / (p * (p - 1))


def strong_errors(
    model: SDE, schemes: tuple[str, ...], settings: Settings, progress: Progress = None
) -> Convergence:
    """Compare each scheme with a run on a far finer grid, whose increments it sums."""
    p = settings.p

    def plan_for(scheme: str, steps: int) -> Plan:
        # The grids must nest, so `auto` may not refine its own.
        return make_plan([model], settings.T, steps, scheme, ["the model"])._replace(steps=steps)

    def states(plan: Plan, progress: Progress) -> Array:
        sample = sample_paths(
            plan, PATHS, settings.seed,
            most_steps=_TIMES, substeps=REFERENCE_STEPS // plan.steps, progress=progress,
        )  # fmt: skip
        values: Array = sample.states[0]
        return values

    finest = plan_for(AUTO, REFERENCE_STEPS)
    stand_in, truth = finest.runs[0].scheme, states(finest, part(progress, 0, len(schemes) + 1))
    rounding = _ROUNDING * np.abs(truth).max()
    travel = np.abs(truth - model.x0)
    size = _largest_norm(travel, p)[0] if travel.any() else 0.0

    curves, notes = [], []
    for index, scheme in enumerate(map(named, schemes), start=1):
        rows, refusals, title = [], [], scheme.title
        for level, steps in enumerate(LEVELS):
            share = part(part(progress, index, len(schemes) + 1), level, len(LEVELS))
            try:
                gaps = np.abs(states(plan_for(scheme.name, steps), share) - truth)
            except AWError as error:
                refusals.append(error.reason if isinstance(error, StepSizeError) else error.message)
                continue
            if gaps.max() > rounding:
                rows.append((settings.T / steps, *_largest_norm(gaps, p)))
        if refusals:
            opening = f"{title}: {len(refusals)} grids are left out. "
            notes.append(info("grids_left_out", opening, refusals[-1]))
        elif scheme.order > stand_in.order:
            text = f"The stand-in's own error may flatten the curve of {title}."
            notes.append(warning("stand_in_error", text))
        elif not rows:
            notes.append(info("exact_scheme", f"{title} is exact for this model, up to rounding."))
        if rows:
            h, norms, stderr, carriers = np.transpose(rows)
            curves.append(ErrorCurve(scheme.name, h, norms, stderr, carriers, size))
            if note := curves[-1].why_no_order:
                notes.append(note)
    return Convergence(p, tuple(curves), stand_in.title, in_order(notes))


def _largest_norm(gaps: Array, p: float) -> tuple[float, float, float]:
    """The largest L^p norm among the rows, its standard error, and how many paths carry it."""
    unit = float(gaps.max())
    powers = (gaps / unit) ** p
    worst = powers[powers.mean(axis=1).argmax()]
    norm = unit * worst.mean() ** (1 / p)
    stderr = norm * worst.std(ddof=1) / (p * worst.mean() * math.sqrt(len(worst)))
    return norm, stderr, worst.sum() ** 2 / (worst @ worst)


# The blow-up of explicit Euler

LOST = 1e12
"""A path this far out never comes back, and a log axis still shows the others."""

_SHOWN_PATHS = 8
"""Enough to show that it is not one unlucky path."""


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


def blow_up(drift: str, x0: float, steps: int, seed: int) -> BlowUp:
    """A few paths of dX = b(X) dt + dW up to time 1."""
    model = SDE(drift, "1", x0)
    paths_of = partial(simulate, steps=steps, paths=_SHOWN_PATHS, seed=seed)
    # The kernel refuses a path that overflows, so here Euler's steps are taken by hand.
    path, tree = [np.full(_SHOWN_PATHS, x0)], bound(model).drift
    for dw in np.diff(paths_of(SDE("0", "1"), scheme="euler"), axis=1).T:
        x = np.where(np.abs(path[-1]) < LOST, path[-1], np.nan)
        path.append(np.clip(x + evaluate(tree, x=x) / steps + dw, -LOST, LOST))
    implicit = paths_of(model, scheme="semi_implicit")
    return BlowUp(np.linspace(0, 1, steps + 1), np.transpose(path), implicit)
