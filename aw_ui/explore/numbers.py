"""The numbers behind Explore: two models side by side, and the distance against a perturbation."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from aw_core import threads
from aw_core.analysis.dynamics import Dynamics, dynamics_of, edges
from aw_core.analysis.intervals import Interval
from aw_core.arrays import Array
from aw_core.distance.api import aw_distance, aw_sweep
from aw_core.distance.estimate import Z95, Estimate, Settings
from aw_core.distance.multilevel import step_shift
from aw_core.distance.sweep import Curve
from aw_core.errors import AWError
from aw_core.formulas.expression import evaluate
from aw_core.models.cost import PowerCost
from aw_core.models.sde import SDE, shifted_by, value_of
from aw_core.progress import Progress, report
from aw_core.simulation.planning import make_plan

# Two models side by side


_NEAR_EDGE = 2
"""In typical moves of a model. Few paths get further."""

_CURVE_POINTS = 301
"""About one for every two pixels of a chart."""

_BESIDE_JUMP = 1e-7
"""A jump's two limits are sampled this share of the window away: far less than a pixel."""


def quick_settings(mu: SDE, nu: SDE, settings: Settings) -> Settings:
    """The settings of the quick value: with Sobol' points, unless a model is too rough for them."""
    pair = [dynamics_of(model, settings.T) for model in (mu, nu)]
    return replace(settings, sobol=not any(map(_is_rough, pair)))


def _is_rough(dynamics: Dynamics) -> bool:
    """Whether a model jumps, may explode, or starts near an edge at which its paths part."""
    near_edge = any(
        edge.reached and abs(edge.position - dynamics.model.x0) < _NEAR_EDGE * dynamics.scale
        for edge in edges(dynamics)
    )
    return bool(dynamics.jumps or dynamics.escapes or near_edge)


class SampledCoefficients(NamedTuple):
    """b and |σ| at the states x. NaN marks a jump, or a state where a formula is undefined."""

    x: Array
    drift: Array
    diffusion: Array


def coefficients(model: SDE, window: Interval, T: float) -> SampledCoefficients:
    """The coefficients at time 0."""
    dynamics = dynamics_of(model, T)
    x = _around(window, [jump.position for jump in dynamics.drift.jumps + dynamics.diffusion.jumps])
    b, sigma = (evaluate(c.expr, x=x, t=0.0) for c in (dynamics.drift, dynamics.diffusion))
    return SampledCoefficients(
        x, *(np.where(np.isfinite(v), v, np.nan) for v in (b, np.abs(sigma)))
    )


def _around(window: Interval, jumps: Iterable[float]) -> Array:
    """States across a window. Each jump has one close to either side, and NaN between them."""
    inside = np.array([x for x in jumps if window.holds(x)])
    gap = np.maximum(_BESIDE_JUMP * (window.high - window.low), 4 * np.spacing(np.abs(inside)))
    x = np.unique([*np.linspace(*window, _CURVE_POINTS), *inside - gap, *inside, *inside + gap])
    return np.where(np.isin(x, inside), np.nan, x)


# The distance against a perturbation

_SWEPT_TOGETHER = 32
"""Copies in one run: enough to share the cost of the noise, and few to redo if one is refused."""

_SHIFT_DIGITS = 6
"""Shifts are rounded to this many, so that they are the numbers that a slider or a link gives."""

Shifts = tuple[tuple[str, float], ...]
"""Amounts to add to some parameters."""


def linear_shifts(low: float, high: float, count: int = 8) -> tuple[float, ...]:
    """About `count` shifts from `low` ≤ 0 to `high` ≥ 0, and zero."""
    below = int(np.clip(round(count * -low / (high - low)), low < 0, count - (high > 0)))
    shifts = [*np.linspace(low, 0, below + 1), *np.linspace(0, high, count - below + 1)]
    return tuple(sorted(set(map(_rounded, shifts))))


def log_shifts(furthest: float, count: int = 8) -> tuple[float, ...]:
    """Shifts from a hundredth of `furthest` up to it, evenly spread on a log axis."""
    return tuple(sorted(map(_rounded, furthest * np.geomspace(1e-2, 1, count))))


def _rounded(shift: float) -> float:
    return float(f"{shift:.{_SHIFT_DIGITS}g}") + 0.0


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
    found: dict[int, Estimate] = {}

    def run(group: list[tuple[int, SDE]], look: Callable[[], None]) -> None:
        found.update(_valid(mu, group, settings, lambda _: look()))

    groups = _groups(mu, base or mu, variants, settings)
    threads.overlapping(
        (partial(run, group) for group in groups),
        lambda: report(progress, len(found) / max(1, len(variants))),
    )
    return [found.get(index) for index in range(len(variants))]


def _groups(
    mu: SDE, base: SDE, variants: Sequence[Shifts], settings: Settings
) -> Iterator[list[tuple[int, SDE]]]:
    """The valid copies with their indices, in groups that need one grid. Each comes once full."""
    by_grid: dict[int, list[tuple[int, SDE]]] = defaultdict(list)
    for index, shifts in enumerate(variants):
        try:
            nu = shifted_by(base, shifts)
            steps = make_plan([mu, nu], settings.T, settings.steps, settings.scheme).steps
        except AWError:
            continue
        by_grid[steps].append((index, nu))
        if len(by_grid[steps]) == _SWEPT_TOGETHER:
            yield by_grid.pop(steps)
    yield from by_grid.values()


def _valid(
    mu: SDE, group: list[tuple[int, SDE]], settings: Settings, progress: Progress
) -> dict[int, Estimate]:
    """The estimates by index. A group that is refused is halved, to find the copies at fault."""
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


# The error of the time step

_HALVING_PATHS = 512
"""Both grids share their noise, so few paths show the difference between them."""

_VISIBLE = 1e-4
"""A smaller change does not show in the digits of a result."""


def step_warning(
    mu: SDE, nu: SDE, settings: Settings, quick: Estimate, progress: Progress = None
) -> float | None:
    """The distance after halving the step, if that clearly moves it by more than sampling error."""
    if quick.cost_bias:
        return None  # The interval allows for the step.
    plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
    shift, stderr = step_shift(plan, settings.p, settings.seed, _HALVING_PATHS, progress)
    if abs(shift) <= max(Z95 * quick.cost_stderr, Z95 * stderr, _VISIBLE * quick.cost):
        return None
    return PowerCost(settings.p).root(quick.cost + shift)


def refined(
    mu: SDE, nu: SDE, settings: Settings, rtol: float, progress: Progress = None
) -> Estimate:
    """The estimate to `rtol` for the same problem, seed and scheme."""
    return aw_distance(mu, nu, **keywords(settings, rtol), progress=progress)


def keywords(settings: Settings, rtol: float | None) -> dict[str, Any]:
    """The keyword arguments of `aw_distance` for a quick value, or for one to `rtol`."""
    given = asdict(settings)
    if rtol or not settings.sobol:
        del given["sobol"]
    if rtol:
        del given["steps"], given["paths"]
        given["rtol"] = rtol
    return given
