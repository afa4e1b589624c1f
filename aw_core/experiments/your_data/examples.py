"""The series that ship with the app. Links store their keys."""

from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple


class Example(NamedTuple):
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
