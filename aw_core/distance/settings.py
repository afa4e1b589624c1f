"""The settings of a simulation, as one hashable value."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `aw_distance`."""

    p: float = 2.0
    T: float = 1.0
    steps: int = 4096
    paths: int = 4096
    seed: int = 0
    scheme: str = "auto"
