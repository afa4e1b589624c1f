"""A chart with its caption and its downloads."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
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
from aw_ui.widgets import sheet
from aw_ui.widgets.plotly_imports import wait_for_whole_modules

wait_for_whole_modules()

_PNG_SCALE = 3
"""Pixels of a saved PNG for each one on the screen: about 300 to the inch, as print needs."""
_MEDIA = {"csv": "text/csv", "json": "application/json", "html": "text/html"}
_LIVE = "A live figure: this chart and its slider in one file that works offline, for slides."
_FITTED = " It holds the model fitted to your data, but not the data."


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


def chart(figure: Figure, name: str, caption: str = "", *, live: bool = False, **more: Any) -> None:
    """Draw a figure. `name` says what it shows, and names its files; it is unique on its page.

    A `live` chart is one of a scene that the page offers, and can be saved with its slider.
    """
    stem, scenario, drawn = _stem(name), state.current(), sheet.current()
    drawn.charts[name] = sheet.Chart(figure, caption, live)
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
        # The byte-order mark makes spreadsheets read the Greek letters.
        _download("CSV", lambda: to_csv({name: figure}).encode("utf-8-sig"), f"{stem}.csv")
        page, address = state.page(), st.context.url or ""
        _download(
            "Settings", partial(record, scenario, page, address, name, caption), f"{stem}.json"
        )
        if live:
            told = _LIVE + (_FITTED if scenario.fit else "")
            _download("HTML", partial(_live_figure, drawn, name), f"{stem}.html", told)


def _download(title: str, make: Callable[[], str | bytes], file: str, told: str = "") -> None:
    """A button whose file is only made when it is pressed. One arrow leads a row of them."""
    stem, kind = file.split(".")
    st.download_button(
        title,
        make,
        file,
        _MEDIA[kind],
        key=f"csv_{stem}" if kind == "csv" else f"csv_{title.lower()}-{stem}",
        help=told or None,
        icon=":material/download:" if kind == "csv" else None,
        type="tertiary",
        on_click="ignore",
    )


def _live_figure(drawn: sheet.Sheet, name: str) -> str:
    from aw_ui.slides.document import live_figure  # No page should wait for its libraries.

    return live_figure(drawn, name)


def number(key: str, label: str, text: str, *, width: Any = "stretch", **more: Any) -> None:
    """A number that belongs with the live charts. A scene may move it, under the same key."""
    sheet.current().numbers[key] = label, text
    st.container(key=key, width=width).metric(label, text, width=width, **more)


def panels(figures: Mapping[str, Figure], prefix: str, *, live: bool = False) -> None:
    """Several charts, two to a row, each captioned with its name."""
    for index, (name, figure) in enumerate(figures.items()):
        if index % 2 == 0:
            columns = st.columns(min(2, len(figures)), gap="medium")
        with columns[index % 2]:
            chart(figure, f"{prefix}, {name}", name, live=live)


def side_by_side(
    figures: Mapping[str, Figure], captions: Sequence[str], *, live: bool = False
) -> None:
    """Charts in one row, by name, each with its caption."""
    columns = st.columns(len(figures), gap="medium")
    for column, name, caption in zip(columns, figures, captions, strict=True):
        with column:
            chart(figures[name], name, caption, live=live)
