"""The settings and the result of a distance computation."""

from dataclasses import dataclass, field
from typing import NamedTuple

from aw_core.distance.statistics import Z95
from aw_core.models.cost import PowerCost
from aw_core.notes import Note

__all__ = ["Z95", "Estimate", "Level", "Settings"]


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


class Level(NamedTuple):
    """One level of a multilevel run: the cost on the coarsest grid, or a correction to it."""

    steps: int
    paths: int
    mean: float
    variance: float
    """The squared standard error of `mean`, times `paths`."""


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """An estimate of AW_p, with what is needed to judge it."""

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
    _quantile: float = field(default=Z95, repr=False)

    @property
    def distance(self) -> float:
        """AW_p."""
        return PowerCost(self.p).root(self.cost)

    @property
    def cost_interval(self) -> tuple[float, float]:
        """The 95% interval of `cost`."""
        reach = self._quantile * self.cost_stderr + self.cost_bias
        return max(self.cost - reach, 0.0), self.cost + reach

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of `distance`: for sampling error, and for `cost_bias`."""
        low, high = map(PowerCost(self.p).root, self.cost_interval)
        return low, high
