"""Where a fitted model goes from the last observation."""

from dataclasses import dataclass

import numpy as np

from aw_core.distance.settings import Settings
from aw_core.distance.synchronous import noise_for
from aw_core.experiments.explore.comparison import compare
from aw_core.models.expression import Array
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.engine import record, spread
from aw_core.simulation.planning import make_plan

SHARES = (0.95, 0.8, 0.5)
"""How many of the paths each band of the fan holds."""
_DRAWN_STEPS, _DRAWN_PATHS = 64, 3
_RUNAWAY = 100
"""A spread of this many widths of the fan comes from a few paths that ran away."""


@dataclass(frozen=True)
class Forecast:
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
    noise, marks = noise_for(plan, settings.paths, settings.seed), spread(plan.steps, _DRAWN_STEPS)
    (states,) = record(plan.runs, noise, marks)
    bands = np.quantile(states, [[(1 - share) / 2, (1 + share) / 2] for share in SHARES], axis=1)
    own = compare(model, model, settings, progress).spread
    if own > _RUNAWAY * np.ptp(bands) * settings.T ** (1 / settings.p):
        own = 0.0
    return Forecast(noise.h * np.array(marks), bands, states[:, :_DRAWN_PATHS].T.copy(), own)
