"""The distance as a function of a perturbation."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

import numpy as np

from aw_core.distance.api import aw_sweep
from aw_core.distance.estimate import Estimate
from aw_core.distance.settings import Settings
from aw_core.errors import AWError
from aw_core.models.sde import SDE, shifted, value_of
from aw_core.progress import Progress, part
from aw_core.simulation.planning import make_plan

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
