"""The yardstick for `slider`: a slider and Explore's two charts, with nothing to compute."""

import streamlit as st

from aw_core.distance.comparison import compare
from aw_core.plots.distance import coupled_paths, distance_curves
from aw_core.plots.style import Figure
from aw_ui.explore.numbers import curve
from aw_ui.explore.scenes import across
from aw_ui.settings import state
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import controls
from aw_ui.widgets.slider import dial


@st.cache_resource
def ready_made(family: str) -> list[list[Figure]]:
    """Two sets of charts. They take turns, so that each move has something to redraw."""
    sets = []
    for seed in (0, 1):
        s = Scenario(seed=seed).changed(reference=ModelChoice.of(family))
        both, found = compare(s.mu, s.nu, s.settings), curve(s.mu, s.vary, across(s), s.settings)
        sets.append(
            [
                distance_curves([found], (s.shift, both.estimate), "Change"),
                coupled_paths(both),
            ]
        )
    return sets


st.set_page_config(layout="wide")
st.title("No computation")
dial.begin_page()
state.store(st.session_state.get("scenario", Scenario()))
with st.sidebar:
    controls.slider("epsilon", "Anything")
st.session_state["turn"] = turn = 1 - st.session_state.get("turn", 0)
for index, column in enumerate(st.columns(2)):
    column.plotly_chart(ready_made(st.query_params["family"])[turn][index], key=f"chart_{index}")
