"""Two models side by side: their distance, and the paths that it was estimated from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from aw_core import checks
from aw_core.distance.estimate import Estimate
from aw_core.distance.settings import Settings
from aw_core.distance.synchronous import estimates, noise_for
from aw_core.models.analysis.intervals import Interval
from aw_core.models.cost import PowerCost
from aw_core.models.expression import Array
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.engine import Batch, batches, record, spread
from aw_core.simulation.planning import make_plan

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
