"""A known series comes back from any dialect, and damage never gives another kind of error."""

import csv
import io
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from aw_core import AWError, read_series

DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d"]


def written(draw):
    """A series, and a file that holds it."""
    start = pd.Timestamp("1960") + pd.Timedelta(days=draw.randrange(20_000))
    days = pd.date_range(start, periods=40, freq=draw.choice(["D", "B", "W", "MS", "QE"]))
    scale = draw.choice([1, 100, 1e5])
    series = pd.Series([round(draw.gauss(0, scale), 2) for _ in days], days)
    decimal, thousands = draw.choice([".,", ",.", ", ", ".'", (".", ""), (",", "")])
    marks = str.maketrans({".": decimal, ",": thousands})
    form, unit = draw.choice(DATES), draw.choice(["{}", "{}", "${}", "{} €", "{}%"])
    negative = draw.choice(["-{}", "−{}", "({})"])

    def number(value):
        text = unit.format(f"{abs(value):,.2f}".translate(marks))
        return negative.format(text) if value < 0 else text

    rows = [[f"{day:{form}}", number(value)] for day, value in series.items()]
    gap = draw.randrange(40)
    rows[gap][1] = draw.choice(["", ".", "NA", "#N/A", "-", "null"])
    above = draw.choice([[], [["Date", "v"]], [["Table 3, of 2024"], [], ["When", "v"]]])
    below = draw.choice([[], [[], ["Source: made up, 2024"]]])
    file = io.StringIO()
    csv.writer(
        file,
        delimiter=draw.choice(",;\t|"),
        quoting=draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=draw.choice(["\n", "\r\n", "\r"]),
    ).writerows(above + rows[:: draw.choice([1, -1])] + below)
    return series.drop(days[gap]), file.getvalue()


@pytest.mark.parametrize("seed", range(60))
def test_a_series_survives_its_dialect(seed):
    draw = random.Random(seed)
    series, text = written(draw)
    found = read_series(text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"])))
    assert list(found.items()) == list(series.items())


def test_a_damaged_file_is_read_or_refused():
    draw, read = random.Random(0), 0
    for _ in range(80):
        text = list(written(draw)[1][: draw.choice([20, 80, 2000])])
        for _ in range(draw.randrange(4)):
            text[draw.randrange(len(text))] = draw.choice('\n",;-:/. 09eQ(#٣')
        with suppress(AWError):
            series = read_series("".join(text).encode())
            assert np.isfinite(series).all()
            assert series.index.is_monotonic_increasing
            read += 1
    assert read
