"""Which parameters matter: a ranking, and a map of the distance over two of them."""

from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import numpy as np

from aw_core.distance.api import aw_distance
from aw_core.distance.estimate import Estimate
from aw_core.distance.settings import Settings
from aw_core.experiments.explore.curves import distances
from aw_core.models.expression import Array
from aw_core.models.sde import SDE, START, value_of
from aw_core.progress import Progress

SIDE = 21
RANKING_STEPS, RANKING_PATHS, MAP_PATHS = 4096, 1024, 512


class Effect(NamedTuple):
    """The distance that one change causes. None if the change is invalid in both directions."""

    name: str
    change: float
    estimate: Estimate | None


def ranking(
    mu: SDE, size: float, relative: bool, settings: Settings, progress: Progress = None
) -> tuple[Effect, ...]:
    """Change each parameter by `size`, or by that share of its value. Largest effect first.

    Near a jump, the step's error can swamp a small distance, so this runs on a fine grid.
    """
    steps, paths = max(settings.steps, RANKING_STEPS), min(settings.paths, RANKING_PATHS)
    fine = replace(settings, steps=steps, paths=paths)
    aw_distance(mu, mu, **asdict(fine))  # A fault of the reference is an error, not a gap.
    changes = [(n, size * abs(value_of(mu, n)) if relative else size) for n in [*mu.params, START]]
    effects = []
    for (name, change), found in zip(
        changes, distances(mu, [(c,) for c in changes], fine, progress), strict=True
    ):
        if found is None:
            change = -change
            (found,) = distances(mu, [((name, change),)], fine)
        effects.append(Effect(name, change, found))
    return tuple(sorted(effects, key=lambda e: -e.estimate.distance if e.estimate else 1.0))


@dataclass(frozen=True)
class DistanceMap:
    """AW_p from a model to copies with two parameters changed. The model is at the centre."""

    names: tuple[str, str]
    x: Array
    y: Array
    distances: Array
    """(y, x), with NaN where the copy is invalid."""
    upper_bounds: int
    """How many cells Theorem 6.1 is not shown to cover."""
    p: float


def distance_map(
    mu: SDE,
    names: tuple[str, str],
    reaches: tuple[float, float],
    settings: Settings,
    progress: Progress = None,
) -> DistanceMap:
    """A `SIDE` × `SIDE` map, out to `reaches` on each side of the model's own values."""
    settings = replace(settings, paths=min(settings.paths, MAP_PATHS))
    aw_distance(mu, mu, **asdict(settings))  # A fault of the reference is an error, not a cell.
    across, up = (reach * (np.arange(SIDE) - SIDE // 2) / (SIDE // 2) for reach in reaches)
    cells = [((names[0], float(dx)), (names[1], float(dy))) for dy in up for dx in across]
    found = distances(mu, cells, settings, progress)
    values = np.reshape([np.nan if e is None else e.distance for e in found], (SIDE, SIDE))
    x, y = value_of(mu, names[0]) + across, value_of(mu, names[1]) + up
    return DistanceMap(names, x, y, values, sum(not e.optimal for e in found if e), settings.p)
