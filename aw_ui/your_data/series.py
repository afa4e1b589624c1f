"""A series as the page holds it, the examples that ship with the app, and a fit's forecast."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aw_core.arrays import Array
from aw_core.distance.estimate import Settings
from aw_core.errors import AWError
from aw_core.fitting.observations import Observations, observations
from aw_core.fitting.splits import Split, suspected_splits
from aw_core.formats import in_full, short
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.paths import sample_paths
from aw_core.simulation.planning import make_plan
from aw_ui.explore.numbers import compare

DRAWN = 2000
"""About the most points that a chart is given of one series."""

_HORIZONS_IN_DATA = 20
"""The default forecast is short beside the data, which then hold many stretches of its length."""


@dataclass(frozen=True, eq=False)
class Data:
    """A pandas Series and the time between its rows. It equals only itself, so it can be a key."""

    series: Any
    dt: float | None = None

    @cached_property
    def observed(self) -> Observations:
        return observations(self.series, self.dt)

    @cached_property
    def splits(self) -> tuple[Split, ...]:
        """Those that a fit will suspect. A series that cannot be fitted has none."""
        try:
            return suspected_splits(self.observed)
        except AWError:
            return ()

    @property
    def dated(self) -> bool:
        return bool(self.series.index.dtype.kind == "M")

    @property
    def unit(self) -> str:
        """What the fit's time is counted in, to lead a label."""
        if not self.dated:
            return "Time"
        # Only the moves across a market's closures are left out of every fit.
        return "Trading years" if self.observed.omitted else "Years"

    def spelled(self, time: float) -> str:
        """A horizon. A small part of a year is hard to picture, so the steps in it are counted."""
        text = f"T = {in_full(time)}"
        if not self.dated:
            return text
        text += f" {self.unit.lower()}".removesuffix("s" * (time == 1))
        steps = time / float(np.median(self.observed.steps.h))
        return text if time >= 1 else f"{text} ({short(steps, 2)} steps of the data)"

    @property
    def usual_horizon(self) -> float:
        """A round time, that fits about `_HORIZONS_IN_DATA` times into the data's."""
        aim = float(np.ptp(self.observed.times)) / _HORIZONS_IN_DATA
        power = math.floor(math.log10(aim))
        options = (float(f"{digit}e{power}") for digit in (1, 2, 5, 10))
        return min(options, key=lambda option: abs(math.log(option / aim)))


def thinned(values: Array, most: int = DRAWN) -> NDArray[np.intp]:
    """The places to draw: both ends, and the lowest and the highest value of each stretch."""
    count = len(values)
    if count <= most:
        return np.arange(count)
    width = -(-2 * count // most)
    stretches = np.pad(values, (0, -count % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(stretches))
    extremes = [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)]
    return np.unique(np.concatenate([[0, count - 1], *extremes]))


class Example(NamedTuple):
    """A series that ships with the app, in the file of its key."""

    title: str
    credit: str


EXAMPLES = {
    "nile": Example(
        "The Nile, 1871–1970",
        "The yearly flow at Aswan, from Cobb (1978). Public domain, through statsmodels.",
    ),
    "tbill": Example(
        "US Treasury bills, 1959–2009",
        "Quarterly means of the 3-month rate, from the Federal Reserve Bank of St. Louis (FRED). "
        "Public domain, through statsmodels.",
    ),
}


@cache
def example(key: str) -> Any:
    """A pandas Series, which callers must not change."""
    import pandas as pd

    with files(__package__).joinpath(f"{key}.csv").open("rb") as file:
        return pd.read_csv(file, index_col=0, parse_dates=True).iloc[:, 0].astype(float)


SHARES = (0.95, 0.8, 0.5)
"""How many of the paths each band of the fan holds."""

_DRAWN_STEPS, _DRAWN_PATHS = 64, 3
"""The fan fills a third of its chart, and more paths would hide it."""

_RUNAWAY = 100
"""A spread of this many widths of the fan comes from a few paths that ran away."""


@dataclass(frozen=True)
class Forecast:
    """Where a fitted model goes from the last observation."""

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
    times, (states,), _ = sample_paths(plan, settings.paths, settings.seed, most_steps=_DRAWN_STEPS)
    bands = np.quantile(states, [[(1 - share) / 2, (1 + share) / 2] for share in SHARES], axis=1)
    own = compare(model, model, settings, progress).spread
    if own > _RUNAWAY * np.ptp(bands) * settings.T ** (1 / settings.p):
        own = 0.0
    return Forecast(times, bands, states[:, :_DRAWN_PATHS].T.copy(), own)
