"""The settings and the result of a distance computation."""

from collections.abc import Callable
from dataclasses import InitVar, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from aw_core.display import Result, Rows, span
from aw_core.distance.statistics import GRID_SCRAMBLINGS, LEVEL_SCRAMBLINGS, Z95, quantile_95
from aw_core.formats import digits, in_full
from aw_core.models.cost import PowerCost
from aw_core.models.sde import SDE
from aw_core.notes import Note

__all__ = ["Z95", "Estimate", "Level", "Pair", "Settings"]


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `aw_distance`."""

    p: float = 2.0
    T: float = 1.0
    steps: int = 4096
    paths: int = 4096
    seed: int = 0
    scheme: str = "auto"
    sobol: bool = False


class Pair(NamedTuple):
    """What a result needs to draw paths of its models."""

    mu: SDE
    nu: SDE
    settings: Settings


def _derived(value: Callable[[Any], object]) -> Any:
    """A property that counts as a field, so that pandas gives it a column.

    A value that is given for it is ignored, so that `Estimate(**asdict(estimate))` works.
    """
    return field(compare=False, default=property(value, lambda _self, _given: None))


class Level(NamedTuple):
    """One level of a multilevel run: the cost on the coarsest grid, or a correction to it."""

    steps: int
    paths: int
    mean: float
    variance: float
    """The squared standard error of `mean`, times `paths`."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate(Result):
    """An estimate of AW_p, with what is needed to judge it."""

    distance: float = _derived(lambda self: PowerCost(self.p).root(self.cost))
    """AW_p."""
    low: float = _derived(lambda self: self.interval[0])
    high: float = _derived(lambda self: self.interval[1])
    """The ends of `interval`."""
    params: dict[str, float] = _derived(
        lambda self: dict(self._pair.nu.params if self._pair else {})
    )
    x0: float | None = _derived(lambda self: self._pair.nu.x0 if self._pair else None)
    """The parameters and the start of the second model."""
    cost: float
    """AW_p^p = E ∫₀ᵀ |X − X̄|^p dt."""
    cost_stderr: float
    """The standard error of `cost`, from sampling."""
    p: float
    optimal: bool
    """True if Theorem 6.1 is shown to apply. If not, the value is an upper bound."""
    notes: tuple[Note, ...]
    """Sentences for the user, with the warnings first."""
    steps: int
    """The steps that were used; in a multilevel run, on the finest level."""
    paths: int
    schemes: tuple[str, str]
    """The schemes of the reference and of the other model."""
    cost_bias: float = 0.0
    """The allowance in `cost` for the error of the grid. Plain Monte Carlo makes none."""
    levels: tuple[Level, ...] = ()
    """The levels of a run with `rtol`. With the method "pde" they only checked the value."""
    method: str = "monte_carlo"
    """"monte_carlo", "sobol" (Sobol' points) or "pde" (the equation for the cost)."""
    if TYPE_CHECKING:  # Checkers take an InitVar for no attribute.
        _pair: Pair | None = None
    else:
        _pair: InitVar[Pair | None] = None

        def __post_init__(self, _pair: Pair | None) -> None:
            # Fields are the columns of a data frame of estimates, so this is not one.
            vars(self).update(_pair=_pair)

    @property
    def cost_interval(self) -> tuple[float, float]:
        """The 95% interval of `cost`."""
        scramblings = LEVEL_SCRAMBLINGS if self.levels else min(GRID_SCRAMBLINGS, self.paths)
        quantile = quantile_95(scramblings if self.method == "sobol" else 0)
        reach = quantile * self.cost_stderr + self.cost_bias
        return max(self.cost - reach, 0.0), self.cost + reach

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of `distance`: for sampling error, and for `cost_bias`."""
        low, high = map(PowerCost(self.p).root, self.cost_interval)
        return low, high

    def plot(self) -> Any:
        """A Plotly figure of two paths on one noise, inside each model's middle 80%."""
        from aw_core.plots import results

        return results.of_estimate(self)

    def _rows(self) -> Rows:
        low, high = self.interval
        bound = "" if self.optimal else " (an upper bound)"
        covers = "sampling error" if self.method == "monte_carlo" else "sampling and the grid"
        work = "" if self.method == "pde" else f", {self.steps:,} steps, {self.paths:,} paths"
        return {
            "distance": digits(self.distance, (high - low) / 2) + bound,
            "interval": f"{span(low, high)} (95%, for {covers})",
            "p": in_full(self.p),
            "method": self.method + work,
        }
