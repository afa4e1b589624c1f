"""Paper figures: do the published figures come out?"""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from aw_core.models.sde import label
from aw_ui.paper_figures.figures import NUMBERS, paper_figure
from aw_ui.paper_figures.numbers import Point
from aw_ui.widgets import cached, controls, layout
from aw_ui.widgets.charts import panels
from aw_ui.widgets.messages import table

scenario = layout.start_page(
    "Paper figures",
    "Do the published figures come out?",
    "The five figures of Hitz and Robinson ([arXiv:2403.09941](https://arxiv.org/abs/2403.09941)), "
    "computed here and now. Try Figures 4 and 5, which show the published points too.",
    models=False,
)


def differences(points: Sequence[Point]) -> None:
    """Our values beside the published ones."""
    table(
        [
            {
                "Parameter": label(point.curve),
                "Size": f"{point.size:.4g}",
                "Computed": f"{point.estimate.cost:.4g}",
                "Standard error": f"{point.estimate.cost_stderr / point.estimate.cost:.1%}",
                "Published": f"{point.published:.4g}",
                "Difference": f"{point.difference:+.1%}",
            }
            for point in points
        ]
    )


def show(number: int) -> None:
    figure = cached.run(paper_figure, number, scenario.seed)
    st.markdown(f"**{figure.title}.** {figure.shows}")
    panels(figure.panels, f"Figure {number}")
    st.markdown(f"**What had to be inferred.** {figure.inferred}")
    if figure.points:
        largest = max(abs(point.difference) for point in figure.points)
        st.markdown(
            f"The published points differ from ours by at most **{largest:.1%}**. Both carry "
            "sampling error: try *Fresh noise* to see how much ours move."
        )
        with st.expander("Table of the differences", icon=":material/table:"):
            differences(figure.points)


controls.tabs({f"Figure {number}": partial(show, number) for number in NUMBERS})

layout.mathematics("paper_figures")
