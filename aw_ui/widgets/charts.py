"""A chart with its caption and its downloads.

Plotly takes pandas straight from `sys.modules`, where it stands half made for a moment. On a cold
server that fails the charts of most of a class. Importing pandas ahead would slow every start.
"""

import json
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from functools import partial
from typing import Any

import streamlit as st
from _plotly_utils import optional_imports

from aw_core.distance.estimate import Settings
from aw_core.errors import AWError
from aw_core.plots.export import described, to_csv
from aw_core.plots.style import Figure
from aw_ui.settings import links, state
from aw_ui.settings.pages import borrows_sidebar
from aw_ui.settings.scenario import KINDS, Scenario

_get_module = optional_imports.get_module


def _get_whole_module(name: str, should_load: bool = True) -> Any:
    # A real import waits for one that is under way.
    return _get_module(name, should_load or name in sys.modules)


def wait_for_whole_modules() -> None:
    """Replace Plotly's look-up, in each of its modules that has taken a copy."""
    for name, module in sys.modules.copy().items():
        of_plotly = name.partition(".")[0] in ("plotly", "_plotly_utils")
        if of_plotly and vars(module).get("get_module") is _get_module:
            vars(module)["get_module"] = _get_whole_module


_OWN_MODELS = ("Why adapted?", "Your data", "Paper figures")
"""The pages that ignore the sidebar's models and its simulation."""

_SIMULATION = [field.name for field in fields(Settings)]


def record(scenario: Scenario, page: str, address: str, chart: str, caption: str) -> str:
    """The models, the settings and the seed, with the link that draws the chart again."""
    words = re.sub(r":[a-z]+\[(.*?)\]", r"\1", caption)
    entries: dict[str, Any] = {"page": page, "chart": chart, "caption": words}
    entries |= {"link": f"{address}?{links.write(scenario)}", "seed": scenario.seed}
    if page not in _OWN_MODELS or borrows_sidebar(page, scenario):
        for role, name in (("reference", "mu"), ("perturbed", "nu")):
            # Some charts are drawn although a model, which they do not use, is refused.
            with suppress(AWError):
                entries[role] = described(getattr(scenario, name))
        entries["simulation"] = {name: getattr(scenario, name) for name in _SIMULATION}
    entries["controls"] = {n: getattr(scenario, n) for n in KINDS if n not in _SIMULATION}
    return json.dumps(entries, indent=2, ensure_ascii=False, default=str) + "\n"


wait_for_whole_modules()


def chart_key(name: str) -> str:
    """Where the session keeps what is selected in the chart with this name."""
    return f"chart_{_stem(name)}"


def _stem(name: str) -> str:
    return re.sub(r"\W+", "_", name.lower()).strip("_")


def chart(figure: Figure, name: str, caption: str = "", **more: Any) -> None:
    """Draw a figure. `name` says what it shows, and names its files; it is unique on its page."""
    stem, scenario = _stem(name), state.current()
    config = {
        "displayModeBar": True,
        "displaylogo": False,
        "modeBarButtons": [["toImage", "resetScale2d"]],
        "toImageButtonOptions": {
            "format": scenario.image,
            "filename": stem,
            "scale": 3 if scenario.image == "png" else 1,
        },
    }
    st.plotly_chart(figure, key=chart_key(name), config=config, alt=name, **more)
    with st.container(horizontal=True, wrap=False, horizontal_alignment="right", gap="xsmall"):
        if caption:
            st.caption(caption)
        st.download_button(
            "CSV",
            # The byte-order mark makes spreadsheets read the Greek letters.
            lambda: to_csv({name: figure}).encode("utf-8-sig"),
            f"{stem}.csv",
            "text/csv",
            key=f"csv_{stem}",
            icon=":material/download:",
            type="tertiary",
            on_click="ignore",
        )
        page, address = st.session_state.get("page", ""), st.context.url or ""
        st.download_button(
            "Settings",
            partial(record, scenario, page, address, name, caption),
            f"{stem}.json",
            "application/json",
            key=f"csv_settings-{stem}",
            icon=":material/download:",
            type="tertiary",
            on_click="ignore",
        )


def panels(figures: Mapping[str, Figure], prefix: str) -> None:
    """Several charts, two to a row, each captioned with its name."""
    for index, (name, figure) in enumerate(figures.items()):
        if index % 2 == 0:
            columns = st.columns(min(2, len(figures)), gap="medium")
        with columns[index % 2]:
            chart(figure, f"{prefix}, {name}", name)
