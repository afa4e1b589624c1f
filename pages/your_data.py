"""Your data: which model does my data suggest, and how sure can I be?"""

from aw_ui.settings import pages
from aw_ui.widgets import layout
from aw_ui.your_data import paths_view, series_view

layout.start_page(
    pages.YOUR_DATA,
    "Which model does my data suggest, and how sure can I be?",
    "Fit a model to a time series: the *radius* is the distance to the furthest model that the "
    "data allows. Or compare two sets of paths.",
)

layout.tabs(
    {
        pages.TIME_SERIES: series_view.show,
        pages.SAMPLE_PATHS: paths_view.show,
    }
)

layout.mathematics()
