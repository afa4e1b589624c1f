"""Means and standard errors of costs that arrive in batches, and when not to trust them."""

import itertools
import math

import numpy as np

from aw_core.analysis.dynamics import Dynamics
from aw_core.arrays import Array
from aw_core.formulas.expression import evaluate, names
from aw_core.models.cost import FormulaCost
from aw_core.notes import Note, warning
from aw_core.simulation.planning import Plan


class RunningStats:
    """The running mean and spread of several quantities at once."""

    def __init__(self, quantities: int) -> None:
        self.count = 0
        self.mean = np.zeros(quantities)
        # The root of the sum of squared deviations. The sum itself overflows far sooner.
        self._root = np.zeros(quantities)

    def add(self, samples: Array) -> None:
        """Take in an array (quantities, samples)."""
        size = samples.shape[1]
        with np.errstate(all="ignore"):
            # Measuring from the first sample gives identical samples a spread of exactly zero.
            offsets = samples - samples[:, :1]
            unit = np.abs(offsets).max(axis=1, initial=1e-300)
            offsets /= unit[:, None]
            centre = offsets.mean(axis=1)
            offsets -= centre[:, None]
            root = unit * np.sqrt((offsets * offsets).sum(axis=1))
            shift = samples[:, 0] + unit * centre - self.mean
            share = size / (self.count + size)
            self._root = np.hypot(np.hypot(self._root, root), shift * np.sqrt(self.count * share))
            self.mean = self.mean + shift * share
        self.count += size

    @property
    def deviation(self) -> Array:
        """The standard deviation of one sample."""
        return self._root / float(np.sqrt(max(self.count - 1, 1)))

    @property
    def stderr(self) -> Array:
        """The standard error of the mean."""
        return self.deviation / float(np.sqrt(self.count))


class Sample(RunningStats):
    """Moments, with the largest distance of a sample from the mean."""

    def __init__(self, quantities: int) -> None:
        super().__init__(quantities)
        self._least, self._most = np.full(quantities, np.inf), np.full(quantities, -np.inf)

    def add(self, samples: Array) -> None:
        super().add(samples)
        self._least = np.minimum(self._least, samples.min(axis=1))
        self._most = np.maximum(self._most, samples.max(axis=1))

    @property
    def outlier_share(self) -> Array:
        """The share of the variance that is owed to the one farthest sample."""
        farthest = np.maximum(self._most - self.mean, self.mean - self._least)
        shares: Array = (farthest / np.where(self._root > 0, self._root, np.inf)) ** 2
        return shares


_STEEPEST = 64.0  # A cost that grows faster than every power counts as this one.


def is_random(plan: Plan, cost: FormulaCost) -> bool:
    """Whether a cost reads a state that has noise."""
    read = {*names(cost.running), *names(cost.terminal)}
    return any(
        name in read and run.dynamics.diffusion.expr != 0.0
        for name, run in zip("xy", plan.runs, strict=False)
    )


def tail_notes(plan: Plan, cost: FormulaCost, sample: Sample, index: int) -> list[Note]:
    """A note if the standard error of a sample's quantity `index` cannot be trusted."""
    if not is_random(plan, cost):
        return []
    if not sample.deviation[index]:
        unseen = (
            f"All {sample.count:,} simulated paths have the same cost. If it differs on paths "
            f"rarer than about 1 in {max(1, sample.count // 3):,}, the interval leaves those out."
        )
        return [warning("constant_cost", unseen)]
    if _tail_weight(cost, plan.runs[0].dynamics, plan.runs[1].dynamics) > math.log(sample.count):
        return few_paths(
            ": the noise grows with the state, so the cost comes from rare large paths. It may be "
            "far off, or the true value infinite. Shorten T, or take a cost that grows more slowly."
        )
    if sample.outlier_share[index] > 0.15 or sample.count < 30:
        return few_paths(
            ": the cost is rarely paid or has heavy tails, so the value may be off by more than "
            "its interval shows."
        )
    return []


def few_paths(why: str) -> list[Note]:
    return [warning("few_paths", "Few paths carry this estimate", why)]


def _tail_weight(cost: FormulaCost, first: Dynamics, second: Dynamics) -> float:
    """The larger `tail_weight` of the models, at the powers with which the cost grows."""
    pair = first, second
    alone = _power(cost, pair, (1, 0)), _power(cost, pair, (0, 1))
    together = (
        _power(cost, pair, (1, 1)) if all(dynamics.tail_weight(2) for dynamics in pair) else 0.0
    )
    return max(
        dynamics.tail_weight(max(p, together)) for dynamics, p in zip(pair, alone, strict=True)
    )


def _power(cost: FormulaCost, pair: tuple[Dynamics, Dynamics], moving: tuple[int, int]) -> float:
    """The power with which a cost grows, as the states that are `moving` go far out."""
    far, powers = np.array([1e2, 1e4]), [0.0]
    times = pair[0].horizon * np.array([[0.13], [0.59], [0.97]])
    for sides in itertools.product((-2, -1, 1, 2), repeat=2):
        x, y = (
            np.clip(dynamics.model.x0 + moves * side * dynamics.extent * far, *dynamics.states)
            for dynamics, moves, side in zip(pair, moving, sides, strict=True)
        )
        for formula, t in ((cost.running, times), (cost.terminal, [[pair[0].horizon]])):
            near, out = np.abs(evaluate(formula, t=t, x=x, y=y)).max(axis=0).tolist()
            if out == math.inf or out > near > 0:
                powers.append(_STEEPEST if out == math.inf else math.log(out / near, 100))
    return min(max(powers), _STEEPEST)
