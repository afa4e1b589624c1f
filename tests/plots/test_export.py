import csv

import numpy as np

from aw_core.plots import style
from aw_core.plots.export import to_csv, to_html


def rows(figure, *columns):
    table = csv.DictReader(to_csv({"Chart": figure}).splitlines())
    return [tuple(row[column] for column in columns) for row in table]


def test_points_keep_all_digits_and_gaps_are_left_out():
    bars = style.error_bars([0.1, 0.2, 0.3], style.RESULT)
    line = style.line([0, 1, 2], [1 / 3, np.nan, 5], "A", style.RESULT, error_y=bars)
    assert rows(style.figure([line], "t", style.aw(2, cost=True)), "x", "y", "error", "y_axis") == [
        ("0.0", repr(1 / 3), "0.1", "AW_2^2"),
        ("2.0", "5.0", "0.3", "AW_2^2"),
    ]


def test_a_map_gives_each_cell_and_leaves_an_invalid_one_empty():
    cells = {"type": "heatmap", "name": "A", "x": [1, 2], "y": [3], "z": [[0.5, np.nan]]}
    assert rows(style.figure([cells], "a", "b"), "x", "y", "z") == [
        ("1", "3", "0.5"),
        ("2", "3", ""),
    ]


def test_names_stay_text():
    figure = style.figure([style.line([0], [1], "=1+1", style.RESULT)], "x", "y")
    assert rows(figure, "series") == [("'=1+1",)]
    assert "&lt;b&gt;" * 2 in to_html("<b><b>", "", {"Chart": figure})
