"""A chart with its caption and its downloads."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from aw_core.plots.export import to_csv
from aw_core.plots.style import Figure
from aw_ui.settings import state
from aw_ui.widgets.plotly_imports import wait_for_whole_modules
from aw_ui.widgets.record import record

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
