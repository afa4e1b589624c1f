"""The tabs of Paper figures: one figure each, and how far it is from the published one."""

from collections.abc import Sequence

import streamlit as st

from aw_core.formats import percent, short
from aw_core.models.sde import label
from aw_ui.paper_figures.figures import paper_figure
from aw_ui.paper_figures.numbers import Point
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached
from aw_ui.widgets.charts import panels
from aw_ui.widgets.messages import table


def show(number: int, scenario: Scenario) -> None:
    figure = cached.run(paper_figure, number, scenario.seed)
    st.markdown(f"**{figure.title}.** {figure.shows}")
    panels(figure.panels, f"Figure {number}")
    st.markdown(f"**What had to be inferred.** {figure.inferred}")
    if figure.points:
        largest = max(abs(point.difference) for point in figure.points)
        st.markdown(
            f"The published points differ from ours by at most **{percent(largest, 1)}**. Both "
            "carry sampling error: try *Fresh noise* to see how much ours move."
        )
        with st.expander("Table of the differences", icon=":material/table:"):
            _differences(figure.points)


def _differences(points: Sequence[Point]) -> None:
    """Our values beside the published ones."""
    table(
        [
            {
                "Parameter": label(point.curve),
                "Size": short(point.size, 4),
                "Computed": short(point.estimate.cost, 4),
                "Standard error": percent(point.estimate.cost_stderr / point.estimate.cost, 1),
                "Published": short(point.published, 4),
                "Difference": percent(point.difference, 1, signed=True),
            }
            for point in points
        ]
    )
