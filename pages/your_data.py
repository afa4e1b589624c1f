"""Your data: which model does my series suggest, and how sure can I be?"""

from aw_ui.parts.your_data import time_series
from aw_ui.widgets import layout
from aw_ui.widgets.messages import refusals

scenario = layout.start_page(
    "Your data",
    "Which model does my data suggest, and how sure can I be?",
    "Fit a model to a time series. The data cannot rule out its neighbours, and the distance to "
    "the furthest of them is the radius.",
    models=False,
)

with refusals():
    time_series.show(scenario)

layout.mathematics("your_data")
