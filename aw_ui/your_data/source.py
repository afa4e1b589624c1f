"""Where the series comes from: an example, a file or pasted text."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import streamlit as st

from aw_core import read_series
from aw_core.errors import Ambiguous
from aw_core.progress import Progress
from aw_ui.settings import state
from aw_ui.settings.kinds import LARGEST
from aw_ui.settings.scenario import OWN, Scenario
from aw_ui.widgets import cached, controls, uploads
from aw_ui.widgets.messages import sentence
from aw_ui.your_data.questions import Question, Upload, ask
from aw_ui.your_data.series import EXAMPLES, Data, example

_DEFAULT = next(iter(EXAMPLES))


class Source(NamedTuple):
    data: Data
    credit: str
    run: Callable[..., Any]
    """`cached.run`, or for a user's own data `cached.privately`."""


def choose(scenario: Scenario) -> None:
    """The list of series, and the two ways to add one."""
    titles = {key: entry.title for key, entry in EXAMPLES.items()}
    if upload := _upload():
        titles[OWN] = upload.name
    shown = scenario.series if scenario.series in titles else _DEFAULT
    binding, options = controls.fresh("series", (shown, titles.get(OWN)), _switch), list(titles)
    st.selectbox("Series", options, options.index(shown), titles.__getitem__, width=255, **binding)
    uploads.file("Upload a CSV, text or xlsx file", "series_file", _receive, _drop)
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
    """The chosen series, or None while a question about it is open."""
    upload = _upload()
    if scenario.series == OWN and upload:
        return _read_upload(upload)
    if scenario.series == OWN:
        st.info(
            "The data is not in this link, nor kept after a reload. Upload it to see its fit "
            "again. Here is an example.",
            icon=":material/lock:",
        )
    key = scenario.series if scenario.series in EXAMPLES else _DEFAULT
    return Source(_example(key), EXAMPLES[key].credit, cached.run)


def _upload() -> Upload | None:
    upload: Upload | None = st.session_state.get("upload")
    return upload


def _switch(series: str) -> None:
    state.update(series=series, candidate="best", ahead=None)


def _receive(name: str, content: bytes) -> None:
    cached.forget_private()
    st.session_state["upload"] = Upload(name, content)
    _switch(OWN)


def _drop() -> None:
    cached.forget_private()
    st.session_state.pop("upload", None)
    if state.current().series == OWN:
        _switch(_DEFAULT)


def _paste() -> None:
    if (text := st.session_state["pasted"]).strip():
        _receive("Pasted text", text.encode("utf-8-sig", "replace"))


@cache
def _example(key: str) -> Data:
    return Data(example(key))


def _parsed(content: bytes, answers: tuple[tuple[str, Any], ...], progress: Progress) -> Data:
    return Data(read_series(content, **dict(answers)))


def _spaced(data: Data, dt: float, progress: Progress) -> Data:
    return Data(data.series, dt)


def _read_upload(upload: Upload) -> Source | None:
    row, data = st.container(horizontal=True, vertical_alignment="bottom", key="questions"), None
    try:
        data = cached.privately(_parsed, upload.content, tuple(upload.answers.items()))
        if len(columns := data.series.attrs["columns"]) > 1:
            upload.questions.setdefault("column", Question("Column", {str(c): c for c in columns}))
    except Ambiguous as doubt:
        upload.questions[doubt.setting] = Question(doubt.question, doubt.options)
        st.info(sentence(doubt.reason), icon=":material/help:")
    finally:
        # An answer that led to a refusal must stay on the page, so that it can be changed.
        with row:
            ask(upload, {"column": data.series.name} if data else {})
    if data is None:
        return None
    if not data.dated:
        with row:
            _ask_spacing(upload)
        data = cached.privately(_spaced, data, upload.dt) if upload.dt else data
    return Source(data, "", cached.privately)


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
        **controls.fresh("dt", (id(upload), upload.dt), partial(setattr, upload, "dt")),
    )
