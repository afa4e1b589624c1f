"""The frame around every page: the menu, the question, the sidebar and the look."""

from importlib.resources import files

import streamlit as st

from aw_ui.settings import links, state
from aw_ui.settings.pages import ONE_MODEL, PAGES, borrows_sidebar, ignores_sidebar
from aw_ui.settings.scenario import Scenario
from aw_ui.settings.tour import step_on
from aw_ui.widgets import address, cached, sidebar, toolbar
from aw_ui.widgets import toolbar as tour
from aw_ui.widgets.messages import literal
from aw_ui.widgets.slider import dial

_STYLE = "".join(
    files(__package__).joinpath(name).read_text("utf-8")
    for name in ("style.css", "slider/page.css")
)
# Streamlit would fetch one of its Material icons from Google.
_ICON = files(__package__).joinpath("icon.svg").read_text("utf-8")
# After `st.switch_page`, Streamlit leaves the last page's sidebar standing empty.
_NO_SIDEBAR = '[data-testid="stSidebar"], [data-testid="stExpandSidebarButton"] { display: none; }'


def start_page(title: str, question: str, lead: str, *, models: bool = True) -> Scenario:
    """Draw the frame, and return the scenario.

    `lead` gives a newcomer what the question takes for granted. `models` says whether the page
    uses the two SDEs.
    """
    st.set_page_config(f"{title} · AW Explorer", _ICON, layout="wide")
    problems = address.arrive(title)
    dial.begin_page()
    scenario = state.current()
    models = models or borrows_sidebar(title, scenario)
    st.html(f"<style>{_STYLE}{'' if models else _NO_SIDEBAR}</style>")

    with st.container(horizontal=True, gap=None, vertical_alignment="center", key="menu"):
        # The query carries the settings to a page that is opened in a new browser tab.
        query = links.spell(scenario.changed(tab=0))
        for name, script in PAGES.items():
            st.page_link(script, label=f"**{name}**" if name == title else name, query_params=query)
        with st.container(horizontal=True, horizontal_alignment="right", key="tools"):
            toolbar.show()
    cached.reserve_progress_bar()
    if step := step_on(title, scenario):
        tour.bar(step, scenario.tour)
    else:
        with st.container():
            st.title(question, anchor=False)
            st.markdown(lead)
    with st.container(key="link_problems"):
        if problems:
            listed = "".join(f"\n- {literal(problem)}" for problem in problems)
            opening = "This link is damaged. What could be read is kept, and the rest is as usual."
            st.warning(opening + listed, icon=":material/link_off:")
    if ignores_sidebar(title, scenario):
        # The sidebar keeps its place, or the tabs would jump from under the hand.
        st.sidebar.caption("This tab has examples of its own. Your models are kept for the others.")
    elif models:
        with st.sidebar:
            sidebar.models(pair=title not in ONE_MODEL)
    return scenario


def mathematics(folder: str, name: str = "mathematics.md") -> None:
    """The fold at the foot of a page, from a file in the page's folder."""
    # Typesetting a closed fold would slow every move of a slider.
    fold = st.expander(
        "The mathematics", icon=":material/functions:", key="mathematics", on_change="rerun"
    )
    if fold.open:
        fold.markdown(files(f"aw_ui.{folder}").joinpath(name).read_text("utf-8"))
