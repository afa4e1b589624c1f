"""A chart with its caption and its downloads."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from aw_core.errors import AWError
from aw_core.plots.export import described, to_csv
from aw_core.plots.style import Figure
from aw_ui.settings import links, state
from aw_ui.settings.pages import Page
from aw_ui.settings.scenario import KINDS, SIMULATION, Scenario
from aw_ui.widgets.plotly_imports import wait_for_whole_modules

wait_for_whole_modules()

_PNG_SCALE = 3
"""Pixels of a saved PNG for each one on the screen: about 300 to the inch, as print needs."""


def record(scenario: Scenario, page: Page, address: str, chart: str, caption: str) -> str:
    """The models, the settings and the seed, with the link that draws the chart again."""
    words = re.sub(r":[a-z]+\[(.*?)\]", r"\1", caption)
    entries: dict[str, Any] = {"page": page.title, "chart": chart, "caption": words}
    entries |= {"link": f"{address}?{links.write(scenario)}", "seed": scenario.seed}
    if page.has_sidebar(scenario):
        for role, name in (("reference", "mu"), ("perturbed", "nu")):
            # Some charts are drawn although a model, which they do not use, is refused.
            with suppress(AWError):
                entries[role] = described(getattr(scenario, name))
        entries["simulation"] = {name: getattr(scenario, name) for name in SIMULATION}
    entries["controls"] = {n: getattr(scenario, n) for n in KINDS if n not in SIMULATION}
    return json.dumps(entries, indent=2, ensure_ascii=False, default=str) + "\n"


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
            "scale": _PNG_SCALE if scenario.image == "png" else 1,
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
        page, address = state.page(), st.context.url or ""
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


def side_by_side(figures: Mapping[str, Figure], captions: Sequence[str]) -> None:
    """Charts in one row, by name, each with its caption."""
    columns = st.columns(len(figures), gap="medium")
    for column, name, caption in zip(columns, figures, captions, strict=True):
        with column:
            chart(figures[name], name, caption)
