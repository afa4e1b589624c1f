"""The simulations behind Figures 4 and 5 of Hitz and Robinson, arXiv:2403.09941.

`published_points.csv` holds the coordinates that those two figures plot. They are only ever shown
as an overlay.
"""

import csv
from dataclasses import asdict
from importlib.resources import files
from typing import NamedTuple

from aw_core.distance.api import aw_sweep
from aw_core.distance.estimate import Estimate, Settings
from aw_core.models.families import FAMILIES
from aw_core.models.sde import SDE, START, shifted
from aw_core.progress import Progress

X0 = 1.0
"""The paper states no starting point. This one agrees best with its figures."""


class Point(NamedTuple):
    """One point of a figure: our estimate of AW₂², and the paper's."""

    curve: str
    size: float
    estimate: Estimate
    published: float

    @property
    def difference(self) -> float:
        """How far the published value lies from ours, relative to ours."""
        return self.published / self.estimate.cost - 1


def figure_4(seed: int = 0, progress: Progress = None) -> tuple[Point, ...]:
    """Brownian motion against the drift (k/10)·sign(x) for k = 1, …, 10 (Example 7.3)."""
    mu = FAMILIES["sign"].model({"k": 0.0, "sigma": 1.0, START: X0})
    shifts = [("k", k / 10) for k in range(1, 11)]
    return _points(4, mu, shifts, Settings(seed=seed, scheme="euler"), progress)


def figure_5(seed: int = 0, progress: Progress = None) -> tuple[Point, ...]:
    """CIR with κ = η = γ = 1 against perturbations of each parameter."""
    mu = FAMILIES["cir"].model({"kappa": 1.0, "eta": 1.0, "gamma": 1.0, START: X0})
    # The sizes are read off the figure. The signs are inferred from its zigzag.
    sizes = [(-1) ** j * j / (10 * 2**j) for j in range(2, 12)]
    shifts = [(name, size) for name in ("eta", "kappa", "gamma") for size in sizes]
    return _points(5, mu, shifts, Settings(seed=seed, scheme="symmetrised"), progress)


def _points(
    figure: int, mu: SDE, shifts: list[tuple[str, float]], settings: Settings, progress: Progress
) -> tuple[Point, ...]:
    others = [shifted(mu, name, amount) for name, amount in shifts]
    found = aw_sweep(mu, others, **asdict(settings), progress=progress)
    lines = files(__package__).joinpath("published_points.csv").read_text("utf-8").splitlines()
    rows = [row for row in csv.DictReader(lines) if int(row["figure"]) == figure]
    return tuple(
        Point(name, abs(amount), estimate, float(row["aw2_squared"]))
        for (name, amount), estimate, row in zip(shifts, found, rows, strict=True)
    )
