"""Show sentences, numbers and refusals. What a user typed is only ever shown as text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from aw_core.errors import AWError, FormulaError, StepSizeError
from aw_core.notes import Message, Note, in_order
from aw_core.simulation.schemes import AUTO
from aw_ui.settings import state
from aw_ui.settings.scenario import KINDS, MAX_WORK
from aw_ui.widgets import sheet
from aw_ui.widgets.wording import in_app_words

_MARKS = {"warning": ":red[:material/warning:] ", "info": ""}


def literal(text: str) -> str:
    """Markdown that shows `text` as it is."""
    # Addresses and :icons: are looked for after escapes are undone. An unseen joiner parts them.
    text = re.sub(r"(?i)(:(?=//|[\w/+-]+:)|www(?=\.)|@)", "\\1\u2060", text)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def sentence(text: str | AWError) -> str:
    """Markdown for a note or an error of the library, in the words of the app's controls."""
    return literal(in_app_words(text.message if isinstance(text, AWError) else text))


def notes(sentences: Iterable[str]) -> None:
    """A list of notes and plain sentences, each once. Warnings come first, and are marked."""
    listed = in_order(text if isinstance(text, Note) else Note(text) for text in sentences)
    st.markdown("\n".join(f"- {_MARKS[note.severity]}{sentence(note)}" for note in listed))
    warnings = (note for note in listed if note.severity == "warning")
    sheet.current().remarks += [_MARKS["warning"] + sentence(note) for note in warnings]


def about(subject: str, text: str) -> Note:
    """A note or a plain sentence, led by what it is about."""
    note = text if isinstance(text, Note) else Note(text)
    return Note(Message(subject, ": ", note), note.code, note.severity)


def table(rows: Sequence[dict[str, str]]) -> None:
    """A small table, whose cells are Markdown."""
    lines = [rows[0].keys(), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    st.markdown("\n".join(f"| {' | '.join(cells)} |" for cells in lines))


@contextmanager
def refusals() -> Iterator[None]:
    """Turn an AWError into a message in its place. The settings stay as they are."""
    try:
        yield
    except FormulaError as error:
        st.error(sentence(error.reason), icon=":material/edit:")
        st.code(error.pointer, language=None)
    except AWError as error:
        st.error(sentence(error), icon=":material/block:")
        if isinstance(error, StepSizeError):
            _offer_steps(error.least_steps)


def _offer_steps(steps: int) -> None:
    if steps <= KINDS["steps"].high:
        paths = min(state.current().paths, MAX_WORK // steps)
        title, changes = f"Use {steps:,} steps", {"steps": steps, "paths": paths}
        st.button(title, type="primary", on_click=state.update, kwargs=changes)
    else:
        title = "That is more steps than the app takes on. Use the automatic scheme"
        st.button(title, type="primary", on_click=state.update, kwargs={"scheme": AUTO})
