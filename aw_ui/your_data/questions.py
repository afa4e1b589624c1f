"""An uploaded file, and the reader's questions about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from aw_ui.widgets import cached, controls
from aw_ui.widgets.messages import literal


class Question(NamedTuple):
    text: str
    options: Mapping[str, Any]


@dataclass
class Upload:
    """A user's file, and what they have said about it. Only their session holds it."""

    name: str
    content: bytes
    questions: dict[str, Question] = field(default_factory=dict)
    answers: dict[str, Any] = field(default_factory=dict)
    dt: float | None = None


def ask(upload: Upload, assumed: Mapping[str, Any]) -> None:
    """One list for each question that the reader has had about this file."""
    for setting, (text, options) in upload.questions.items():
        given = {**assumed, **upload.answers}
        chosen = (title for title, v in options.items() if setting in given and v == given[setting])
        index = next(map(list(options).index, chosen), None)
        shown = id(upload), index, *options
        binding = controls.fresh(f"answer_{setting}", shown, partial(_answer, upload, setting))
        st.selectbox(literal(text), list(options), index, width=255, **binding)


def _answer(upload: Upload, setting: str, title: str | None) -> None:
    """Later questions rest on this answer, as a column does on a sheet, so they are asked anew."""
    if setting not in (settings := list(upload.questions)):
        return
    for later in settings[settings.index(setting) + 1 :]:
        del upload.questions[later]
        upload.answers.pop(later, None)
    upload.answers.pop(setting, None)
    if title is not None:
        upload.answers[setting] = upload.questions[setting].options[title]
    cached.forget_private()
