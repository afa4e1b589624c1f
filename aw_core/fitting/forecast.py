"""Where a fitted model goes from the last observation."""

from dataclasses import dataclass

import numpy as np

from aw_core.arrays import Array
from aw_core.distance.comparison import compare
from aw_core.distance.estimate import Settings
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.paths import sample_paths
from aw_core.simulation.planning import make_plan

SHARES = (0.95, 0.8, 0.5)
"""How many of the paths each band of the fan holds."""

_DRAWN_STEPS, _DRAWN_PATHS = 64, 3
"""The fan fills a third of its chart, and more paths would hide it."""

_RUNAWAY = 100
"""A spread of this many widths of the fan comes from a few paths that ran away."""


@dataclass(frozen=True)
class Forecast:
    """Where a fitted model goes from the last observation."""

    times: Array
    bands: Array
    """(`SHARES`, 2, times)"""
    paths: Array
    """(paths, times)"""
    spread: float
    """The model's distance from its own mean path, as on Explore. 0 if runaways swamp it."""


def forecast(model: SDE, settings: Settings, progress: Progress = None) -> Forecast:
    """The fan of the model as it was fitted, without the error of its parameters."""
    plan = make_plan([model], settings.T, settings.steps, settings.scheme, ["the fitted model"])
    times, (states,), _ = sample_paths(plan, settings.paths, settings.seed, most_steps=_DRAWN_STEPS)
    bands = np.quantile(states, [[(1 - share) / 2, (1 + share) / 2] for share in SHARES], axis=1)
    own = compare(model, model, settings, progress).spread
    if own > _RUNAWAY * np.ptp(bands) * settings.T ** (1 / settings.p):
        own = 0.0
    return Forecast(times, bands, states[:, :_DRAWN_PATHS].T.copy(), own)
