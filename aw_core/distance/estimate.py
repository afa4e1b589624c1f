"""The settings and the result of a distance computation."""

from dataclasses import dataclass
from typing import NamedTuple

from aw_core.models.cost import PowerCost
from aw_core.notes import Note


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `aw_distance`."""

    p: float = 2.0
    T: float = 1.0
    steps: int = 4096
    paths: int = 4096
    seed: int = 0
    scheme: str = "auto"


Z95 = 1.959963984540054
"""A 95% interval reaches this many standard errors to each side."""


class Level(NamedTuple):
    """One level of a multilevel run: the cost on the coarsest grid, or a correction to it."""

    steps: int
    paths: int
    mean: float
    variance: float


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
    """The allowance for the time step's bias in `cost`. Only a run with `rtol` makes one."""
    levels: tuple[Level, ...] = ()
    """The levels of a run with `rtol`."""

    @property
    def distance(self) -> float:
        """AW_p."""
        return PowerCost(self.p).root(self.cost)

    @property
    def cost_interval(self) -> tuple[float, float]:
        """The 95% interval of `cost`."""
        reach = Z95 * self.cost_stderr + self.cost_bias
        return max(self.cost - reach, 0.0), self.cost + reach

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of `distance`: for sampling error, and with `rtol` for bias too."""
        low, high = map(PowerCost(self.p).root, self.cost_interval)
        return low, high
