"""The numbers behind Explore: two models side by side, and the distance against a perturbation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np

from aw_core import checks
from aw_core.analysis.dynamics import dynamics_of
from aw_core.analysis.intervals import Interval
from aw_core.arrays import Array
from aw_core.distance.api import aw_distance, aw_sweep
from aw_core.distance.estimate import Z95, Estimate, Settings
from aw_core.distance.multilevel import step_shift
from aw_core.distance.synchronous import estimates, noise_for
from aw_core.errors import AWError
from aw_core.formulas.expression import evaluate
from aw_core.models.cost import PowerCost
from aw_core.models.sde import SDE, shifted, value_of
from aw_core.progress import Progress, part
from aw_core.simulation.engine import Batch, batches, record, spread
from aw_core.simulation.planning import make_plan


class SampledCoefficients(NamedTuple):
    """b and |σ| at the states x. NaN marks a jump, or a state where a formula is undefined."""

    x: Array
    drift: Array
    diffusion: Array


def _around(window: Interval, breaks: Iterable[float]) -> Array:
    """States across a window. Each break has one close to either side, and NaN between them."""
    inside = np.array([x for x in breaks if window.holds(x)])
    gap = np.maximum(1e-7 * (window.high - window.low), 4 * np.spacing(np.abs(inside)))
    x = np.unique([*np.linspace(*window, 301), *inside - gap, *inside, *inside + gap])
    return np.where(np.isin(x, inside), np.nan, x)


def coefficients(model: SDE, window: Interval, T: float) -> SampledCoefficients:
    """The coefficients at time 0."""
    dynamics = dynamics_of(model, T)
    x = _around(window, [jump.position for jump in dynamics.drift.jumps + dynamics.diffusion.jumps])
    b, sigma = (evaluate(c.expr, x=x, t=0.0) for c in (dynamics.drift, dynamics.diffusion))
    return SampledCoefficients(
        x, *(np.where(np.isfinite(v), v, np.nan) for v in (b, np.abs(sigma)))
    )


QUANTILES = (0.1, 0.9)
SHOWN_PATHS = 1
_DRAWN_STEPS = 256
_BAND_STEPS, _BAND_PATHS = 48, 2048


@dataclass(frozen=True)
class Comparison:
    """In each array, the first axis holds the reference and then the perturbed model."""

    estimate: Estimate
    times: Array
    paths: Array
    """(2, paths, times): the first pair of paths of the estimate."""
    band_times: Array
    bands: Array
    """(2, 2, band_times): the `QUANTILES` of the states."""
    running_cost: Array
    """(times,): E ∫₀ᵗ |X − X̄|^p ds, which ends at the estimate's cost."""
    spread: float
    """The reference's distance from its own mean path, as a yardstick. 0 without noise."""

    @property
    def visited(self) -> Interval:
        """The states where the paths spend their time, with a margin."""
        low, high = float(self.bands.min()), float(self.bands.max())
        margin = (high - low) / 3 or abs(high) or 1.0
        return Interval(low - margin, high + margin)


def compare(mu: SDE, nu: SDE, settings: Settings, progress: Progress = None) -> Comparison:
    """Run `aw_distance`, and keep what is needed to draw it."""
    p, plan = (
        checks.order(settings.p),
        make_plan([mu, nu], settings.T, settings.steps, settings.scheme),
    )
    noise = noise_for(plan, settings.paths, settings.seed)
    marks, band_marks = spread(plan.steps, _DRAWN_STEPS), spread(plan.steps, _BAND_STEPS)
    kept, running_cost = [], np.zeros(plan.steps + 1)

    def observed() -> Iterator[Batch]:
        for batch in batches(
            plan.runs,
            noise,
            cost=PowerCost(p),
            marks=band_marks,
            keep=_BAND_PATHS,
            with_running=True,
            progress=progress,
        ):
            kept.append(batch.states)
            running_cost[:] += batch.running_costs[1] / noise.paths
            yield batch

    (estimate,) = estimates(plan, noise, p, observed())
    states = np.concatenate(kept, axis=2)
    paths = record(plan.runs, replace(noise, paths=min(SHOWN_PATHS, noise.paths)), marks)
    states.sort(axis=2)
    ranks = [round(q * (states.shape[2] - 1)) for q in QUANTILES]
    band_times, cost = noise.h * np.array(band_marks), PowerCost(p)
    strays = states[0] - states[0, :, :1]
    mean_costs = cost(strays, strays.mean(axis=1, keepdims=True)).mean(axis=1)
    own_spread = cost.root(float(np.trapezoid(mean_costs, band_times)))
    return Comparison(
        estimate,
        noise.h * np.array(marks),
        paths.transpose(0, 2, 1),
        band_times,
        states[:, :, ranks].transpose(0, 2, 1),
        running_cost[marks],
        own_spread if np.isfinite(own_spread) else 0.0,
    )


_GROUP = 32

Shifts = tuple[tuple[str, float], ...]
"""Amounts to add to some parameters."""


@dataclass(frozen=True)
class Curve:
    """The distance from a model to copies of it with one parameter shifted."""

    name: str
    points: tuple[tuple[float, Estimate], ...]
    """Shifts, or values of the parameter, in increasing order, each with its estimate."""
    invalid: int = 0
    """How many shifts gave a model that could not be simulated."""

    def including(self, shift: float, estimate: Estimate) -> "Curve":
        """The curve with one more point."""
        points = dict(self.points) | {shift: estimate}
        return replace(self, points=tuple(sorted(points.items())))


def linear_shifts(low: float, high: float, count: int = 8) -> tuple[float, ...]:
    """About `count` shifts from `low` ≤ 0 to `high` ≥ 0, and zero."""
    below = int(np.clip(round(count * -low / (high - low)), low < 0, count - (high > 0)))
    shifts = [*np.linspace(low, 0, below + 1), *np.linspace(0, high, count - below + 1)]
    return tuple(sorted({float(f"{shift:.6g}") + 0.0 for shift in shifts}))


def log_shifts(furthest: float, count: int = 8) -> tuple[float, ...]:
    """Shifts from a hundredth of `furthest` up to it, evenly spread on a log axis."""
    return tuple(sorted(float(f"{s:.6g}") for s in furthest * np.geomspace(1e-2, 1, count)))


def curve(
    mu: SDE, name: str, shifts: tuple[float, ...], settings: Settings, progress: Progress = None
) -> Curve:
    """The distances along shifts of one parameter, all on one noise."""
    found = distances(mu, [((name, shift),) for shift in shifts], settings, progress)
    return _curve(name, shifts, found)


def curve_of_other(
    mu: SDE,
    nu: SDE,
    name: str,
    values: tuple[float, ...],
    settings: Settings,
    progress: Progress = None,
) -> Curve:
    """The distances from `mu` to `nu` as a parameter of `nu` takes some values."""
    shifts = [((name, value - value_of(nu, name)),) for value in values]
    return _curve(name, values, distances(mu, shifts, settings, progress, nu))


def _curve(name: str, places: Sequence[float], found: Sequence[Estimate | None]) -> Curve:
    points = tuple((x, e) for x, e in zip(places, found, strict=True) if e is not None)
    return Curve(name, points, invalid=len(places) - len(points))


def distances(
    mu: SDE,
    variants: Sequence[Shifts],
    settings: Settings,
    progress: Progress = None,
    base: SDE | None = None,
) -> list[Estimate | None]:
    """What `aw_distance` gives for each shifted copy of `base` or `mu`; None if it refuses.

    Copies run together with those that need the same grid, so that one difficult copy neither
    slows nor spoils the rest.
    """
    by_grid: dict[int, list[tuple[int, SDE]]] = defaultdict(list)
    for index, shifts in enumerate(variants):
        with suppress(AWError):
            nu = base or mu
            for name, amount in shifts:
                nu = shifted(nu, name, amount)
            steps = make_plan([mu, nu], settings.T, settings.steps, settings.scheme).steps
            by_grid[steps].append((index, nu))

    found: dict[int, Estimate] = {}
    groups = [g[i : i + _GROUP] for g in by_grid.values() for i in range(0, len(g), _GROUP)]
    for number, group in enumerate(groups):
        found |= _valid(mu, group, settings, part(progress, number, len(groups)))
    return [found.get(index) for index in range(len(variants))]


def _valid(
    mu: SDE, group: list[tuple[int, SDE]], settings: Settings, progress: Progress
) -> dict[int, Estimate]:
    indices, models = zip(*group, strict=True)
    with suppress(AWError):
        return dict(
            zip(indices, aw_sweep(mu, models, **asdict(settings), progress=progress), strict=True)
        )
    if len(group) == 1:
        return {}
    half = len(group) // 2
    return _valid(mu, group[:half], settings, progress) | _valid(
        mu, group[half:], settings, progress
    )


_PATHS = 512
_VISIBLE = 1e-4
"""A smaller change does not show in the digits of a result."""


def step_warning(
    mu: SDE, nu: SDE, settings: Settings, quick: Estimate, progress: Progress = None
) -> float | None:
    """The distance after halving the step, if that clearly moves it by more than sampling error."""
    plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
    shift, stderr = step_shift(plan, settings.p, settings.seed, _PATHS, progress)
    if abs(shift) <= max(Z95 * quick.cost_stderr, Z95 * stderr, _VISIBLE * quick.cost):
        return None
    return PowerCost(settings.p).root(quick.cost + shift)


def refined(
    mu: SDE, nu: SDE, settings: Settings, rtol: float, progress: Progress = None
) -> Estimate:
    """The multilevel estimate for the same problem, seed and scheme."""
    kept = {
        name: value for name, value in asdict(settings).items() if name not in ("steps", "paths")
    }
    return aw_distance(mu, nu, **kept, rtol=rtol, progress=progress)
