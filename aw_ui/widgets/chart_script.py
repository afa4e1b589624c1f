"""Send `charts.js` to the browser."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path

import streamlit as st

from aw_core.plots.export import PRINT


def install() -> None:
    """Call this once on a page, before its slow work."""
    st.html(_script(), unsafe_allow_javascript=True)


@cache
def _script() -> str:
    source = files(__package__).joinpath("charts.js").read_text("utf-8")
    bundles = Path(st.__file__).parent.glob("static/static/js/PlotlyChart.*.js")
    arguments = json.dumps([PRINT, [bundle.name for bundle in bundles]])
    return (
        "<script>if (!window.chartsPrepared) { window.chartsPrepared = true;\n"
        f"{source}\nprepareCharts(...{arguments}) }}</script>"
    )
