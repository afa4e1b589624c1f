"""The style and the scripts that reach into Streamlit's page in the browser.

Only this folder knows the insides of Streamlit's bundle and of the plotly.js in it: test ids in
`style.css`, and private fields in `internals.js`. No version promises them, so check these files
and run tests/browser before raising the bound on Streamlit in requirements.txt.
"""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path

import streamlit as st

from aw_core.plots.export import PRINT


def _text(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


# Streamlit would fetch one of its Material icons from Google.
ICON = _text("icon.svg")
INTERNALS = _text("internals.js")
"""To stand before any script that reads a chart or a metric."""

_STYLE = _text("style.css")
# After `st.switch_page`, Streamlit leaves the last page's sidebar standing empty.
_NO_SIDEBAR = '[data-testid="stSidebar"], [data-testid="stExpandSidebarButton"] { display: none; }'


def style(*, sidebar: bool) -> None:
    """Give the page its look."""
    st.html(f"<style>{_STYLE}{'' if sidebar else _NO_SIDEBAR}</style>")


def prepare_charts() -> None:
    """Send `charts.js`. Call this once on a page, before its slow work."""
    st.html(_chart_script(), unsafe_allow_javascript=True)


@cache
def _chart_script() -> str:
    bundles = Path(st.__file__).parent.glob("static/static/js/PlotlyChart.*.js")
    arguments = json.dumps([PRINT, [bundle.name for bundle in bundles]])
    return (
        "<script>if (!window.chartsPrepared) { window.chartsPrepared = true;\n"
        f"{INTERNALS}{_text('charts.js')}\nprepareCharts(...{arguments}) }}</script>"
    )
