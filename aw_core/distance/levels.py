"""The levels of a multilevel run: their samples, the bias they leave, and the paths they need."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from aw_core.distance.statistics import LEVEL_SCRAMBLINGS, Means, Sample, quantile_95
from aw_core.distance.synchronous import check_range
from aw_core.distance.tails import may_widen
from aw_core.errors import AWError
from aw_core.models.cost import Cost, PowerCost
from aw_core.progress import Progress
from aw_core.simulation.engine import Noise, batches, grid_of
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.planning import Plan
from aw_core.simulation.shocks import Shocks
from aw_core.simulation.sobol import Sobol

# A correction stands out of its noise, by this many standard errors: enough to fit a rate to, and
# enough to show that the levels are not all noise.
_CLEAR, _PLAIN = 2, 3
_FITTED, _VOTING = 4, 3  # How many of the last corrections give the rate, and the size.
_ORDERS = 0.5, 1.0  # The weak orders of the schemes, from a jump's to that of smooth coefficients.
_BLUR = 4  # A sound correction varies less than the cost, by at least this factor.
_FASTEST_FALL = 3  # From one level to the next, a spread falls by 2 at order 1, and no faster.
_UNSEEN_BIAS = 0.7  # In standard errors: what hides in the noise, or comes of stopping when lucky.
_WITH_RARE_PATHS = 2  # So many times as much hides where most samples lack the largest costs.
_OUTLINE_WORK = 64  # An outline takes about as long as this many steps.
_MARGIN = 1.05  # A few paths too many save a further round.


class RarePaths(NamedTuple):
    """What a trial has shown of paths that a level's own sample may lack."""

    shocks: Shocks | None = None
    spread: float = 0.0
    """The least standard deviation of one path's cost."""


class Sampler:
    """The samples of one level: costs on the coarsest grid, and corrections on the others."""

    def __init__(
        self, plan: Plan, index: int, cost: Cost, seed: int, rare: RarePaths | None = None
    ) -> None:
        self.plan, self.cost, self.index = plan, cost, index
        shocks, self._rare_spread = rare or RarePaths()
        self.unseen_bias = _UNSEEN_BIAS * (_WITH_RARE_PATHS if self._rare_spread else 1)
        T = plan.runs[0].dynamics.horizon
        # A formula may be undefined far out, where only widened paths would go.
        sobol = Sobol(LEVEL_SCRAMBLINGS, isinstance(cost, PowerCost) and may_widen(plan), shocks)
        self.noise = Noise(T, plan.steps, 0, seed, stream=index + 1, halvings=index, sobol=sobol)
        self.steps = grid_of(plan.runs, self.noise, cost).steps
        self._corrects = index > 0
        self._costs, self._own = Means(1, LEVEL_SCRAMBLINGS), Means(1, LEVEL_SCRAMBLINGS)
        self.mean = self.stderr = 0.0

    def sample(self, paths: int, progress: Progress) -> None:
        runs, cost = self.plan.runs, self.cost
        noise = replace(self.noise, first_path=self.sampled.count, paths=paths)
        fine = batches(runs, noise, cost=cost, progress=progress)
        coarse = batches(runs, replace(noise, halvings=self.index - 1, substeps=2), cost=cost)
        for batch in fine:
            costs = batch.costs[1:]
            if self._corrects:
                self._costs.add(costs, batch.weights)
                with np.errstate(invalid="ignore", over="ignore"):
                    costs = costs - next(coarse).costs[1:]
            self._own.add(costs, batch.weights)
        # An error falls no faster than the paths grow. If it seems to, that is its own noise.
        self._read(least=self.stderr * noise.first_path / self.sampled.count)
        finite = math.isfinite(self.mean + self.deviation)
        if isinstance(cost, PowerCost) and not (finite and self._corrects):
            check_range(self.plan, 1, noise, cost.p, self.mean + self.deviation)
        elif not finite:
            raise AWError("The spread of the cost overflows. Measure the cost in larger units.")

    def saves_over(self, coarsest: "Sampler") -> bool:
        """Whether this level's own costs are cheaper than the `coarsest` with this correction.

        They are where corrections vary nearly as much as the cost does, as at a jump.
        """
        # Fewer paths may have missed what the coarsest level has seen.
        spread = max(self._costs.stderr[0] * math.sqrt(self.sampled.count), coarsest.spread)
        alone = spread * math.sqrt(self._work(corrects=False))
        return bool(alone < sum(v.spread * math.sqrt(v.work_per_path) for v in (coarsest, self)))

    def become_coarsest(self) -> None:
        """Stand for the cost on this grid from now on, with the paths that were sampled so far."""
        self._corrects, self._own = False, self._costs
        self._read(least=0.0)

    def _read(self, least: float) -> None:
        if not self._corrects:
            least = max(least, self._rare_spread / math.sqrt(self.sampled.count))
        self.mean, self.stderr = float(self._own.mean[0]), max(least, float(self._own.stderr[0]))

    def _work(self, *, corrects: bool) -> int:
        """Two models on this grid, and for a correction on one half as fine too."""
        return 3 * self.steps + 2 * _OUTLINE_WORK if corrects else 2 * self.steps + _OUTLINE_WORK

    @property
    def work_per_path(self) -> int:
        return self._work(corrects=self._corrects)

    @property
    def sampled(self) -> Sample:
        return self._own.sample

    @property
    def deviation(self) -> float:
        return float(self.sampled.deviation[0])

    @property
    def spread(self) -> float:
        """The deviation that independent paths would need, to give the same standard error."""
        return self.stderr * math.sqrt(self.sampled.count)


class Total(NamedTuple):
    """What the levels add up to."""

    mean: float
    stderr: float
    bias: float

    @property
    def reach(self) -> float:
        """Half the width of the 95% interval."""
        return quantile_95(LEVEL_SCRAMBLINGS) * self.stderr + self.bias


def stderr_for(levels: list[Sampler], reach: float) -> float:
    """The standard error whose interval has this half-width, before any bias that shows."""
    return reach / (quantile_95(LEVEL_SCRAMBLINGS) + levels[0].unseen_bias)


def total_of(levels: list[Sampler]) -> Total:
    """The estimate from all the samples so far."""
    stderr = math.hypot(*(level.stderr for level in levels))
    bias = bias_left(levels) + levels[0].unseen_bias * stderr
    return Total(sum(level.mean for level in levels), stderr, bias)


def blurred(levels: list[Sampler]) -> bool:
    """Whether fine corrections vary as much as the cost does, and none stands out of its noise.

    That is so near an edge. What looks like bias is then noise, which only more paths remove.
    """
    return levels[-1].deviation > levels[0].deviation / _BLUR and all(
        abs(level.mean) < _PLAIN * level.stderr for level in levels[1:][-_VOTING:]
    )


def bias_left(levels: list[Sampler]) -> float:
    """The sum of the corrections still to come, if they go on shrinking as the last ones do.

    The rate is fitted to those that stand out of their noise, and held between orders ½ and 1.
    """
    corrections = levels[1:]
    clear = [level for level in corrections if abs(level.mean) > _CLEAR * level.stderr][-_FITTED:]
    order = _ORDERS[0]
    if blurred(levels):
        order = _ORDERS[1]
    elif len(clear) >= 2:
        fit = np.polyfit([v.index for v in clear], [math.log2(abs(v.mean)) for v in clear], 1)
        order = float(np.clip(-fit[0], *_ORDERS))
    # One correction may be small by chance or by a change of sign, so the last few vote.
    # What is within one standard error is left to `_UNSEEN_BIAS`.
    voting = reversed(corrections[-_VOTING:])
    latest = max((abs(v.mean) - v.stderr) / 2 ** (order * age) for age, v in enumerate(voting))
    return float(max(latest, 0.0) / (2**order - 1))


def paths_wanted(levels: list[Sampler], stderr: float, unseen: float) -> list[int]:
    """The further paths for each level that reach this standard error with the least work.

    The first correction is taken to vary at least `unseen` times as much as the cost.
    """
    deviations = [level.spread for level in levels]
    deviations[1] = max(deviations[1], unseen * levels[0].deviation)
    for i in range(2, len(levels)):
        # A fine level has few paths, and may have missed the rare large corrections.
        deviations[i] = max(deviations[i], deviations[i - 1] / _FASTEST_FALL)
    # The floors keep the counts finite when the target is zero.
    sizes = np.array(deviations) / max(stderr, 1e-9 * max(deviations), 1e-300)
    roots = np.sqrt([level.work_per_path for level in levels])
    totals = _MARGIN * sizes / roots * (sizes @ roots)
    return [
        BLOCK * math.ceil(max(0.0, total - level.sampled.count) / BLOCK)
        for total, level in zip(totals, levels, strict=True)
    ]
