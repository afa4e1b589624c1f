"""Two models side by side: their distance, with the paths and bands that show it."""

from dataclasses import dataclass

import numpy as np

from aw_core.analysis.intervals import Interval
from aw_core.arrays import Array
from aw_core.distance import breakdown
from aw_core.distance.estimate import Estimate, Settings
from aw_core.models.cost import PowerCost
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.paths import SampledPaths, sample_paths
from aw_core.simulation.planning import make_plan

QUANTILES = (0.1, 0.9)
"""The edges of the band that is drawn around each model's paths."""

_BAND_STEPS, _BAND_PATHS = 48, 2048
"""Quantiles are smooth in time, and this many paths put them within a few pixels."""


@dataclass(frozen=True)
class Comparison:
    """In each array, the first axis holds the reference and then the perturbed model."""

    estimate: Estimate
    times: Array
    paths: Array
    """(2, 1, times): the first pair of paths of the seed's plain noise."""
    band_times: Array
    bands: Array
    """(2, 2, band_times): the `QUANTILES` of the states."""
    running_cost: Array
    """(times,): E ∫₀ᵗ |X − X̄|^p ds, which ends at the estimate's cost."""
    spread: float
    """The reference's distance from its own mean path, as a yardstick. 0 without noise."""

    @property
    def visited(self) -> Interval:
        """The states where the paths spend their time, and a third as much to each side."""
        low, high = float(self.bands.min()), float(self.bands.max())
        margin = (high - low) / 3 or abs(high) or 1.0
        return Interval(low - margin, high + margin)


def compare(mu: SDE, nu: SDE, settings: Settings, progress: Progress = None) -> Comparison:
    """Run `aw_distance`, and keep what is needed to draw it."""
    plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
    estimate, running_cost, sample = breakdown.by_time(
        plan, settings, _BAND_PATHS, _BAND_STEPS, progress
    )
    pair = sample_paths(plan, 1, settings.seed)
    sample.states.sort(axis=2)
    ranks = [round(q * (sample.states.shape[2] - 1)) for q in QUANTILES]
    return Comparison(
        estimate,
        pair.times,
        pair.paths,
        sample.times,
        sample.paths[:, ranks],
        running_cost[pair.marks],
        _spread(sample, PowerCost(estimate.p)),
    )


def _spread(sample: SampledPaths, cost: PowerCost) -> float:
    """The first model's distance from its own mean path, or 0 if that overflows."""
    # Measuring from one of the paths gives a model without noise a spread of exactly zero.
    offsets = sample.states[0] - sample.states[0, :, :1]
    mean_costs = cost(offsets, offsets.mean(axis=1, keepdims=True)).mean(axis=1)
    spread = cost.root(float(np.trapezoid(mean_costs, sample.times)))
    return spread if np.isfinite(spread) else 0.0
