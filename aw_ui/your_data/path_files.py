"""The two files of paths: their boxes, and the controls that say how to read them."""

from typing import TYPE_CHECKING, Any

import streamlit as st

from aw_ui.settings.scenario import OWN
from aw_ui.widgets.messages import literal, notes
from aw_ui.your_data import uploads
from aw_ui.your_data.uploads import Question, Slot, Upload

if TYPE_CHECKING:
    from aw_core.reading.paths import Paths

FIRST, SECOND = Slot("first", "sample", OWN), Slot("second", "against", "file")

_LONGEST_NAME = 23
"""The letters of a file's name that fit on a button as wide as its box."""
_LAYOUT = {
    "header": Question("The first row holds", {"Labels": True, "Values": False}),
    "index": Question("The first column holds", {"Labels": True, "Values": False}),
    "paths_in": Question("Each path is", {"A row": "rows", "A column": "columns"}),
}


def box(slot: Slot, label: str) -> None:
    """The box for a file, or a button that stands in for a box which has forgotten its file."""
    if (upload := slot.upload) and slot.box_is_empty:
        name = upload.name
        if len(name) > _LONGEST_NAME:
            name = f"{name[: _LONGEST_NAME - 1]}…"
        key = f"remove_{slot.name}"
        st.button(f"Remove {literal(name)}", key=key, icon=":material/close:", on_click=slot.drop)
    else:
        slot.box(label)


def _parsed(content: bytes, **answers: Any) -> "Paths":
    from aw_core.reading.paths import read_paths

    return read_paths(content, **answers)


def read(slot: Slot, upload: Upload) -> "Paths | None":
    """The paths in a file, or None while it is refused or a question about it is open."""
    title = f"{slot.name.capitalize()} file"
    paths = uploads.read(upload, _parsed, f"**{title}.** ")
    # These come last, because they rest on the other answers, such as the sheet.
    upload.questions = {k: v for k, v in upload.questions.items() if k not in _LAYOUT} | _LAYOUT
    colour = "orange" if slot is FIRST else "blue"
    summary = f":{colour}[**{title}**]" + (f": {_summary(paths)}" if paths else "")
    with st.expander(summary, expanded=paths is None):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            uploads.ask(upload, {name: getattr(paths, name) for name in _LAYOUT} if paths else {})
        if paths:
            notes(paths.notes)
    return paths


def _summary(paths: "Paths") -> str:
    count, times = paths.values.shape
    text = f"{count:,} paths of {times:,} times, one in each {paths.paths_in[:-1]}"
    if paths.guessed:
        text += " (**a guess**: open this to flip it)"
    edges = [name for name, used in (("row", paths.header), ("column", paths.index)) if used]
    return f"{text}, " + (
        f"with labels in the first {' and '.join(edges)}" if edges else "no labels"
    )
