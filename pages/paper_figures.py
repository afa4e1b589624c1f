"""Paper figures: do the published figures come out?"""

from functools import partial

import streamlit as st

from aw_core.plots.catalogue import NUMBERS, paper_figure
from aw_ui import cached, controls, layout, results
from aw_ui.charts import chart

scenario = layout.start_page("Paper figures", "Do the published figures come out?", models=False)


def show(number: int) -> None:
    figure = cached.run(paper_figure, number, scenario.seed)
    st.markdown(f"**{figure.title}.** {figure.shows}")
    columns = st.columns(min(2, len(figure.panels)), gap="medium")
    for index, (name, panel) in enumerate(figure.panels.items()):
        with columns[index % 2]:
            chart(panel, f"Figure {number}, {name}", name)
    st.markdown(f"**What had to be inferred.** {figure.inferred}")
    if figure.points:
        largest = max(abs(point.difference) for point in figure.points)
        st.markdown(
            f"The published points differ from ours by at most **{largest:.1%}**. Both carry "
            "sampling error: try *Fresh noise* to see how much ours move."
        )
        with st.expander("Table of the differences", icon=":material/table:"):
            results.differences(figure.points)


controls.tabs({f"Figure {number}": partial(show, number) for number in NUMBERS})

with layout.mathematics():
    st.markdown(
        r"""
The figures are those of M. Hitz and B. A. Robinson,
[*Bicausal optimal transport for SDEs with irregular coefficients*](https://arxiv.org/abs/2403.09941).
Figure 1 belongs to Examples 2.1 and 2.5, Figure 2 to Section 4.1, Figure 3 to Example 5.11, and
Figures 4 and 5 to Section 7.2.

Every line is computed here. The open circles are the paper's points, laid over them. We integrate
in time by the trapezoid rule; the paper averages the $N + 1$ grid values, which differs by
$O(1/N)$.
"""
    )
