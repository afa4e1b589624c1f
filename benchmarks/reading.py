"""Reading files beside the release, ten times the rows, and a table of many countries."""

from functools import partial

import numpy as np
import pandas as pd

from aw_core import read_series
from aw_core.reading.series import overview
from benchmarks.release import both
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
        "ISO dates and a flag": series.to_frame().assign(Flag="final").to_csv(),
        "Values alone": series.to_csv(index=False),
    }
    return {title: text.encode() for title, text in texts.items()}


def countries() -> dict[str, bytes]:
    """266 countries over 65 years, in two layouts."""
    table = pd.DataFrame(
        np.random.default_rng(0).normal(size=(266, 65)).round(2),
        pd.Index([f"Land {i}" for i in range(266)], name="Country"),
        pd.Index(range(1960, 2025), name="Year"),
    )
    long = table.stack().rename("Rate")
    return {"Years along a row": table.to_csv().encode(), "Long table": long.to_csv().encode()}


def beside_release(rows: int, repeats: int = 5) -> None:
    header(f"File of {rows:,} rows", "The release, s", "Now, s", "Ratio")
    with both() as trees:
        for title, content in files(rows).items():
            for tree in trees:
                tree.timed("0", f"from aw_core import read_series; content = {content!r}")
            rounds = [
                [tree.timed("len(read_series(content))")[0] for tree in trees]
                for _ in range(repeats)
            ]
            released, ours = np.min(rounds, axis=0)
            row(title, released, ours, ours / released)


def many_series() -> None:
    header("266 countries", "One series, s", "All series, s")
    for title, content in countries().items():
        one, every = partial(read_series, content, "Land 7"), partial(overview, content)
        row(title, *warm(one, every, repeats=3))


def main() -> None:
    beside_release(2000)
    beside_release(100_000)
    many_series()
    header("File", "100,000 rows, s", "1,000,000 rows, s", "Ratio")
    small, large = files(100_000), files(1_000_000)
    for title in small:
        short, long = warm(
            partial(read_series, small[title]), partial(read_series, large[title]), repeats=3
        )
        row(title, short, long, long / short)
