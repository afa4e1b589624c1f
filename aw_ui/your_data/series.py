"""A series as the page holds it, and the examples that ship with the app."""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from aw_core.errors import AWError
from aw_core.fitting.history import History
from aw_core.fitting.observations import Observations, observations
from aw_core.fitting.splits import Split, suspected_splits
from aw_core.formats import in_full, short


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
    def history(self) -> History:
        return History(self.observed, self.series.name, self.dated)

    def spelled(self, time: float) -> str:
        """A horizon. A small part of a year is hard to picture, so the steps in it are counted."""
        text = f"T = {in_full(time)}"
        if not self.dated:
            return text
        text += f" {self.history.unit.lower()}".removesuffix("s" * (time == 1))
        steps = time / float(np.median(self.observed.steps.h))
        return text if time >= 1 else f"{text} ({short(steps, 2)} steps of the data)"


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
