"""The frame around every page: the menu, the question, the sidebar, the tabs and the fold."""

from collections.abc import Callable, Mapping
from importlib.resources import files

import streamlit as st

from aw_ui.settings import links, state
from aw_ui.settings.pages import FIRST_TAB, MENU, Page, Tab
from aw_ui.settings.scenario import Scenario
from aw_ui.settings.tour import step_on
from aw_ui.warm_up import background
from aw_ui.widgets import address, cached, controls, frontend, sheet, sidebar, toolbar
from aw_ui.widgets.messages import literal, refusals
from aw_ui.widgets.slider import dial


def start_page(page: Page, question: str, lead: str) -> Scenario:
    """Draw all that stands above and beside a page's content, and return the scenario.

    `lead` gives a newcomer what the question takes for granted.
    """
    st.set_page_config(f"{page.title} · AW Explorer", frontend.ICON, layout="wide")
    problems = address.arrive(page)
    dial.begin_page()
    scenario = state.current()
    sheet.begin(page.open_tab(scenario), scenario)
    frontend.style(sidebar=page.has_sidebar(scenario))
    _menu(page, scenario)
    cached.reserve_progress_bar()
    if step := step_on(page, scenario):
        toolbar.tour_bar(step, scenario.tour)
    else:
        with st.container():
            st.title(question, anchor=False)
            st.markdown(lead)
    _link_problems(problems)
    if models := page.open_tab(scenario).models_in(scenario):
        with st.sidebar:
            sidebar.models(pair=models == 2)
    elif page.has_sidebar(scenario):
        st.sidebar.caption("This tab has examples of its own. Your models are kept for the others.")
    return scenario


def _menu(shown: Page, scenario: Scenario) -> None:
    with st.container(horizontal=True, gap=None, vertical_alignment="center", key="menu"):
        # The query carries the settings to a page that is opened in a new browser tab.
        query = links.spell(scenario.changed(tab=FIRST_TAB))
        for page in MENU:
            label = f"**{page.title}**" if page is shown else page.title
            st.page_link(page.script, label=label, query_params=query)
        with st.container(horizontal=True, horizontal_alignment="right", key="tools"):
            toolbar.show()


def _link_problems(problems: list[str]) -> None:
    with st.container(key="link_problems"):
        if problems:
            listed = "".join(f"\n- {literal(problem)}" for problem in problems)
            opening = "This link is damaged. What could be read is kept, and the rest is as usual."
            st.warning(opening + listed, icon=":material/link_off:")


def tabs(contents: Mapping[Tab, Callable[[Scenario], object]]) -> None:
    """The page's tabs, given the function that draws each. Only the open one is computed."""
    page, scenario = state.page(), state.current()
    titles, shown = [tab.title for tab in page.tabs], page.open_tab(scenario)
    binding = controls.bound(
        f"tab_{page.name}", shown.title, lambda title: state.update(tab=titles.index(title))
    )
    with st.tabs(titles, **binding)[shown.number], refusals():
        contents[shown](scenario)


def mathematics() -> None:
    """The fold at the foot of a page. With the first page done, the others are got ready."""
    background.start()
    # Typesetting a closed fold would slow every move of a slider.
    fold = st.expander(
        "The mathematics", icon=":material/functions:", key="mathematics", on_change="rerun"
    )
    if fold.open:
        tab = state.page().open_tab(state.current())
        fold.markdown(files(f"aw_ui.{tab.page.name}").joinpath(tab.mathematics).read_text("utf-8"))
