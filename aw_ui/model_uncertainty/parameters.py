"""Which parameters matter: a ranking, and a map of the distance over two of them."""

import math
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np

from aw_core.arrays import Array
from aw_core.distance.api import aw_distance
from aw_core.distance.estimate import Estimate, Settings
from aw_core.fitting.bounds import UNBOUNDED
from aw_core.fitting.region import Region
from aw_core.models.sde import SDE, START, value_of
from aw_core.progress import Progress
from aw_ui.explore.numbers import Shifts, distances

# The ranking

RANKING_STEPS, RANKING_PATHS = 4096, 1024
"""Near a jump, the step's error can swamp a small distance. So paths are traded for steps."""


class Effect(NamedTuple):
    """The distance that one change causes. None if the change is invalid in both directions."""

    name: str
    change: float
    estimate: Estimate | None


def ranking(
    mu: SDE, size: float, relative: bool, settings: Settings, progress: Progress = None
) -> tuple[Effect, ...]:
    """Change each parameter by `size`, or by that share of its value. Largest effect first."""
    changes = [(n, size * abs(value_of(mu, n)) if relative else size) for n in [*mu.params, START]]
    return ranked(mu, tuple(changes), settings, progress)


def ranked(
    mu: SDE, changes: Shifts, settings: Settings, progress: Progress = None
) -> tuple[Effect, ...]:
    """Make each of these changes on its own. Largest effect first."""
    steps, paths = max(settings.steps, RANKING_STEPS), min(settings.paths, RANKING_PATHS)
    fine = replace(settings, steps=steps, paths=paths)
    aw_distance(mu, mu, **asdict(fine))  # A fault of the reference is an error, not a gap.
    effects = []
    for (name, change), found in zip(
        changes, distances(mu, [(c,) for c in changes], fine, progress), strict=True
    ):
        if found is None:
            change = -change
            (found,) = distances(mu, [((name, change),)], fine)
        effects.append(Effect(name, change, found))
    return tuple(sorted(effects, key=lambda e: -e.estimate.distance if e.estimate else 1.0))


# The map

SIDE = 21
"""The cells along each axis. It is odd, so that the model itself can stand in the middle."""

MAP_PATHS = 512
"""All cells share one noise, so the contours are smooth even on few paths."""

_PROBE_PATHS = 256
"""Enough to compare the two axes' effects within a factor of two."""

_MOST_HALVINGS = 8
"""An axis is not shortened to nothing because the other has next to no effect."""

_ROUNDING = 1e-9
"""A room that holds a whole number of steps, but for rounding, keeps the last of them."""


@dataclass(frozen=True)
class DistanceMap:
    """AW_p from a model to copies with two parameters changed."""

    names: tuple[str, str]
    x: Array
    y: Array
    distances: Array
    """(y, x), with NaN where the copy is invalid."""
    upper_bounds: int
    """How many cells Theorem 6.1 is not shown to cover."""
    p: float
    reference: int = SIDE**2 // 2
    """The cell of the model itself, counted along the rows."""


class Room(NamedTuple):
    """How far a map's axis should reach to each side, and the shifts that it must stay between."""

    reach: float
    low: float
    high: float

    def shifts(self) -> Array:
        """`SIDE` even shifts with zero among them: in the middle, unless a limit is near."""
        step = min(self.reach / (SIDE // 2), (self.high - self.low) / SIDE)
        below, above = (int(min(SIDE, room / step + _ROUNDING)) for room in (-self.low, self.high))
        first = min(below, max(SIDE // 2, SIDE - 1 - above))
        return np.clip(step * (np.arange(SIDE) - first), self.low, self.high)


def distance_map(
    mu: SDE,
    names: tuple[str, str],
    reaches: tuple[float, float],
    settings: Settings,
    progress: Progress = None,
) -> DistanceMap:
    """A `SIDE` × `SIDE` map, out to `reaches` on each side of the model's own values."""
    across, up = (reach * (np.arange(SIDE) - SIDE // 2) / (SIDE // 2) for reach in reaches)
    return _map(mu, names, across, up, settings, progress)


def fitted_map(
    mu: SDE,
    names: tuple[str, str],
    rooms: tuple[Room, Room],
    settings: Settings,
    progress: Progress = None,
) -> DistanceMap:
    """A map inside `rooms`. An axis whose effect would drown the other's is shortened."""
    # One seed and size, so that the axes do not move with the noise.
    probe = replace(settings, paths=_PROBE_PATHS, seed=0)
    effects = []
    for name, room in zip(names, rooms, strict=True):
        ends = distances(mu, [((name, float(end)),) for end in room.shifts()[[0, -1]]], probe)
        effects.append(max((end.distance for end in ends if end), default=0.0))
    weakest = min(effects)
    # The stronger axis keeps from two to four times the effect of the weaker.
    halvings = [max(0, int(math.log2(e / weakest)) - 1) if weakest else 0 for e in effects]
    across, up = (
        room._replace(reach=room.reach / 2 ** min(times, _MOST_HALVINGS)).shifts()
        for room, times in zip(rooms, halvings, strict=True)
    )
    return _map(mu, names, across, up, settings, progress)


def map_around(
    mu: SDE,
    names: tuple[str, str],
    region: Region,
    settings: Settings,
    progress: Progress = None,
) -> DistanceMap:
    """A map of the model and its fit's confidence region, and an eighth more within its bounds."""
    shifts, limits = [], dict(zip(region.names, region.bounds, strict=False))
    for name, rim in zip(names, region.outline(*names), strict=True):
        places = np.append(rim - value_of(mu, name), 0.0)
        margin = np.ptp(places) / 8
        wanted = np.array([places.min() - margin, places.max() + margin])
        bounds = np.array(limits.get(name, UNBOUNDED)) - value_of(mu, name)
        ends = wanted.clip(min(bounds[0], 0.0), max(bounds[1], 0.0))
        axis = Room(math.inf, *ends).shifts()
        # Even shifts would stop just short of a bound, and so of the rim.
        axis[[0, -1]] = np.where((ends != wanted) & (axis[[0, -1]] != 0), ends, axis[[0, -1]])
        shifts.append(axis)
    return _map(mu, names, shifts[0], shifts[1], settings, progress)


def _map(
    mu: SDE,
    names: tuple[str, str],
    across: Array,
    up: Array,
    settings: Settings,
    progress: Progress,
) -> DistanceMap:
    """The map over these shifts of the two parameters."""
    settings = replace(settings, paths=min(settings.paths, MAP_PATHS))
    aw_distance(mu, mu, **asdict(settings))  # A fault of the reference is an error, not a cell.
    cells = [((names[0], float(dx)), (names[1], float(dy))) for dy in up for dx in across]
    found = distances(mu, cells, settings, progress)
    values = np.reshape([np.nan if e is None else e.distance for e in found], (SIDE, SIDE))
    x, y = value_of(mu, names[0]) + across, value_of(mu, names[1]) + up
    bounds = sum(not e.optimal for e in found if e)
    reference = int(np.abs(up).argmin() * SIDE + np.abs(across).argmin())
    return DistanceMap(names, x, y, values, bounds, settings.p, reference)
