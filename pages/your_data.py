"""Your data: which model does my data suggest, and how sure can I be?"""

from functools import partial

from aw_ui.widgets import controls, layout
from aw_ui.your_data import paths_view, series_view

scenario = layout.start_page(
    "Your data",
    "Which model does my data suggest, and how sure can I be?",
    "Fit a model to a time series: the *radius* is the distance to the furthest model that the "
    "data allows. Or compare two sets of paths.",
    models=False,
)

controls.tabs(
    {
        "A time series": partial(series_view.show, scenario),
        "Sample paths": partial(paths_view.show, scenario),
    }
)

layout.mathematics("your_data", "paths_mathematics.md" if scenario.tab else "mathematics.md")
