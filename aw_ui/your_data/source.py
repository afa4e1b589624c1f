"""Where the series comes from: an example, a file or pasted text."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from aw_core import read_series
from aw_ui.settings.kinds import LARGEST
from aw_ui.settings.scenario import OWN, Scenario
from aw_ui.widgets import cached, controls
from aw_ui.your_data import preview, uploads
from aw_ui.your_data.series import EXAMPLES, Data, example
from aw_ui.your_data.uploads import Question, Slot, Upload

_DEFAULT = next(iter(EXAMPLES))
_FILE = Slot("series", "series", OWN, resets=("candidate", "ahead"))
_GALLERY_WIDTH = 660


class Source(NamedTuple):
    data: Data
    credit: str
    run: Callable[..., Any]
    """`cached.run`, or for a user's own data `cached.privately`."""
    upload: Upload | None = None


def choose(scenario: Scenario) -> None:
    """The list of series, and the two ways to add one."""
    titles = {key: entry.title for key, entry in EXAMPLES.items()}
    if upload := _FILE.upload:
        titles[OWN] = upload.name
    shown = scenario.series if scenario.series in titles else _DEFAULT
    controls.fresh_list("series", "Series", titles, shown, _FILE.switch, width=255)
    _FILE.box("Upload a CSV, text or spreadsheet")
    with st.popover("Paste", icon=":material/content_paste:"), st.form("paste", border=False):
        st.text_area(
            "Rows from a spreadsheet, or just the values",
            key="pasted",
            height=180,
            width=360,
            placeholder="2024-01-31\t5.33\n2024-02-29\t5.31\n…",
        )
        st.form_submit_button("Read it", type="primary", on_click=_paste)


def read(scenario: Scenario) -> Source | None:
    """The chosen series, or None while it is refused or a question about it is open."""
    upload = _FILE.upload
    if scenario.series == OWN and upload:
        return _read_upload(upload)
    if scenario.series == OWN:
        st.info(
            "The data is not in this link, nor kept after a reload. Upload it to see its fit "
            "again. Here is an example.",
            icon=":material/lock:",
        )
    key = scenario.series if scenario.series in EXAMPLES else _DEFAULT
    return Source(cached.run(_example, key), EXAMPLES[key].credit, cached.run)


def _paste() -> None:
    if (text := st.session_state["pasted"]).strip():
        _FILE.receive("Pasted text", text.encode("utf-8-sig", "replace"))


def _example(key: str) -> Data:
    return Data(example(key))


def _parsed(content: bytes, **answers: Any) -> Data:
    return Data(read_series(content, **answers))


def _spaced(data: Data, dt: float) -> Data:
    return Data(data.series, dt)


def _read_upload(upload: Upload) -> Source | None:
    row = st.container(horizontal=True, vertical_alignment="bottom", key="questions")
    data = uploads.read(upload, _parsed)
    if data and len(columns := data.series.attrs["columns"]) > 1:
        upload.questions["column"] = Question("Column", {str(c): c for c in columns})
    # An answer that led to a refusal stays on the page too, so that it can be changed.
    with row:
        uploads.ask(upload, {"column": data.series.name} if data else {})
    several, pick = "column" in upload.questions, partial(_pick, upload)
    if data is None:
        if several:
            preview.gallery(upload, pick)
        preview.first_rows(upload)
        return None
    if several:
        # Folded away, it leaves the first screen to the answer. A new key closes it.
        key = f"browse_{id(data)}"
        fold = row.popover("All series", icon=":material/show_chart:", key=key, on_change="rerun")
        if fold.open:
            with fold, st.container(width=_GALLERY_WIDTH):
                preview.gallery(upload, pick)
    if not data.dated:
        with row:
            _ask_spacing(upload)
        data = cached.privately(_spaced, data, upload.dt) if upload.dt else data
    return Source(data, "", cached.privately, upload)


def _pick(upload: Upload, name: str) -> None:
    uploads.settle(upload, "column", name)


def _ask_spacing(upload: Upload) -> None:
    st.number_input(
        "Time between rows, dt",
        1 / LARGEST,
        LARGEST,
        value=upload.dt,
        step=1.0,
        format="%g",
        width=255,
        help="In years, a month is 0.08333 and a trading day 0.003968. It overrides any times.",
        **controls.fresh("dt", upload.dt, partial(setattr, upload, "dt"), id(upload)),
    )
