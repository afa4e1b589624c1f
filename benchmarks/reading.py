"""Reading files, and ten times the rows."""

from functools import partial

import numpy as np
import pandas as pd

from aw_core import read_series
from benchmarks.timing import header, row, warm


def files(rows: int) -> dict[str, bytes]:
    """One random walk, saved in several ways."""
    values = 5000 + np.random.default_rng(0).normal(size=rows).cumsum()
    times = pd.date_range("1990", periods=rows, freq="15min", name="Date")
    series = pd.Series(values.round(2), times, name="Price")
    texts = {
        "ISO dates": series.to_csv(),
        "Day first, decimal commas, euros": series.map(lambda x: f"{x} €".replace(".", ",")).to_csv(
            sep=";", date_format="%d.%m.%Y %H:%M"
        ),
        "Values alone": series.to_csv(index=False),
    }
    return {title: text.encode() for title, text in texts.items()}


def main() -> None:
    header("File", "100,000 rows, s", "1,000,000 rows, s", "Ratio")
    small, large = files(100_000), files(1_000_000)
    for title in small:
        short, long = warm(
            partial(read_series, small[title]), partial(read_series, large[title]), repeats=3
        )
        row(title, short, long, long / short)
