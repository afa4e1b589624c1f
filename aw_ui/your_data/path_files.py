"""The two files of paths: their boxes, and the controls that say how to read them."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from aw_core.errors import Ambiguous, AWError
from aw_core.progress import Progress
from aw_ui.settings import state
from aw_ui.settings.scenario import OWN, Scenario
from aw_ui.widgets import cached, uploads
from aw_ui.widgets.messages import literal, notes, sentence
from aw_ui.your_data.questions import Question, Upload, ask

if TYPE_CHECKING:
    from aw_core.reading.paths import Paths

FIRST, SECOND = "first", "second"
_SETTINGS = {FIRST: ("sample", OWN), SECOND: ("against", "file")}
"""The setting that brings each file into use, and its value then."""

_LAYOUT = {
    "header": Question("The first row holds", {"Labels": True, "Values": False}),
    "index": Question("The first column holds", {"Labels": True, "Values": False}),
    "paths_in": Question("Each path is", {"A row": "rows", "A column": "columns"}),
}


def held(which: str) -> Upload | None:
    upload: Upload | None = st.session_state.get(f"paths_{which}")
    return upload


def box(which: str, label: str) -> None:
    """The box for a file. It forgets its file between tabs, so a button then stands in for it."""
    key = f"{which}_file"
    if (upload := held(which)) and st.session_state.get(key) is None:
        name = literal(upload.name if len(upload.name) < 24 else f"{upload.name[:22]}…")
        remove: Callable[[], None] = partial(_drop, which)
        st.button(f"Remove {name}", key=f"remove_{which}", icon=":material/close:", on_click=remove)
    else:
        uploads.file(label, key, partial(_receive, which), partial(_drop, which))


def _receive(which: str, name: str, content: bytes) -> None:
    cached.forget_private()
    st.session_state[f"paths_{which}"] = Upload(name, content)
    state.update(**dict([_SETTINGS[which]]))


def _drop(which: str) -> None:
    cached.forget_private()
    st.session_state.pop(f"paths_{which}", None)
    setting = _SETTINGS[which][0]
    state.update(**{setting: getattr(Scenario(), setting)})


def _parsed(content: bytes, answers: tuple[tuple[str, Any], ...], progress: Progress) -> "Paths":
    from aw_core.reading.paths import read_paths

    return read_paths(content, **dict(answers))


def read(which: str, upload: Upload) -> "Paths | None":
    """The paths in a file, or None while it is refused or a question about it is open."""
    paths, title = None, f"{which.capitalize()} file"
    try:
        paths = cached.privately(_parsed, upload.content, tuple(upload.answers.items()))
    except Ambiguous as doubt:
        if doubt.setting not in _LAYOUT:
            upload.questions[doubt.setting] = Question(doubt.question, doubt.options)
        st.info(f"**{title}.** {sentence(doubt.reason)}", icon=":material/help:")
    except AWError as error:
        st.error(f"**{title}.** {sentence(error)}", icon=":material/block:")
    # These come last, because they rest on the other answers, such as the sheet.
    upload.questions = {k: v for k, v in upload.questions.items() if k not in _LAYOUT} | _LAYOUT
    colour = "orange" if which == FIRST else "blue"
    summary = f":{colour}[**{title}**]" + (f": {_summary(paths)}" if paths else "")
    with st.expander(summary, expanded=paths is None):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            ask(upload, {name: getattr(paths, name) for name in _LAYOUT} if paths else {})
        if paths:
            notes(paths.notes)
    return paths


def _summary(paths: "Paths") -> str:
    count, times = paths.values.shape
    text = f"{count:,} paths of {times:,} times, one in each {paths.paths_in[:-1]}"
    text += " (**a guess**: open this to flip it)" * paths.guessed
    edges = [name for name, used in (("row", paths.header), ("column", paths.index)) if used]
    return f"{text}, " + (
        f"with labels in the first {' and '.join(edges)}" if edges else "no labels"
    )
