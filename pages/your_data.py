"""Your data: which model does my data suggest, and how sure can I be?"""

from functools import partial

from aw_ui.parts.your_data import sample_paths, time_series
from aw_ui.widgets import controls, layout

scenario = layout.start_page(
    "Your data",
    "Which model does my data suggest, and how sure can I be?",
    "Fit a model to a time series: the *radius* is the distance to the furthest model that the "
    "data allows. Or compare two sets of paths.",
    models=False,
)

controls.tabs(
    {
        "A time series": partial(time_series.show, scenario),
        "Sample paths": partial(sample_paths.show, scenario),
    }
)

layout.mathematics("sample_paths" if scenario.tab else "your_data")
