"""The frame around every page: the menu, the question, the sidebar and the look."""

from importlib.resources import files

import streamlit as st

from aw_ui import cached, sidebar, state
from aw_ui.scenario import Scenario

PAGES = {
    "Explore": "app.py",
    "Why adapted?": "pages/why_adapted.py",
    "Couplings": "pages/couplings.py",
    "Transformations": "pages/transformations.py",
    "Schemes": "pages/schemes.py",
    "Model uncertainty": "pages/model_uncertainty.py",
    "Paper figures": "pages/paper_figures.py",
}
_STYLE = files(__package__).joinpath("style.css").read_text("utf-8")


def start_page(title: str, question: str, *, models: bool = True) -> Scenario:
    """Draw the frame, and return the scenario. `models` says whether the page uses the two SDEs."""
    st.set_page_config(f"{title} · AW Explorer", ":material/ssid_chart:", layout="wide")
    st.html(f"<style>{_STYLE}</style>")
    if st.session_state.setdefault("page", title) != title:
        st.session_state["page"] = title
        state.update(tab=0)

    with st.container(horizontal=True, gap=None, key="menu"):
        for name, script in PAGES.items():
            st.page_link(script, label=f"**{name}**" if name == title else name)
    cached.reserve_progress_bar()
    st.title(question, anchor=False)
    if models:
        with st.sidebar:
            sidebar.models()
    return state.current()


def mathematics(name: str) -> None:
    """The fold at the foot of a page, from `mathematics/<name>.md`."""
    with st.expander("The mathematics", icon=":material/functions:"):
        st.markdown(files(__package__).joinpath(f"mathematics/{name}.md").read_text("utf-8"))
