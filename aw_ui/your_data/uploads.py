"""A user's file: its box, its place in the session, and the reader's questions about it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

import streamlit as st
from starlette.formparsers import MultiPartParser

from aw_core.errors import Ambiguous, AWError
from aw_ui.settings import state
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.messages import literal, sentence

_Content = TypeVar("_Content")

# Streamlit's server would pass an upload of over 1 MB through a temporary file. It refuses one
# beyond its limit, so twice that is never reached.
MultiPartParser.spool_max_size = 2 * st.get_option("server.maxUploadSize") * 2**20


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


@dataclass(frozen=True)
class Slot:
    """The session's place for one file. The file is in use while `setting` has `value`."""

    name: str
    setting: str
    value: str
    resets: tuple[str, ...] = ()
    """The settings that were chosen for one source of data, and do not suit the next."""

    @property
    def upload(self) -> Upload | None:
        upload: Upload | None = st.session_state.get(f"{self.name}_upload")
        return upload

    @property
    def box_is_empty(self) -> bool:
        """The box forgets its file on another tab or page, while the slot keeps it."""
        return st.session_state.get(f"{self.name}_file") is None

    def box(self, label: str) -> None:
        key = f"{self.name}_file"

        def changed() -> None:
            if (sent := st.session_state[key]) is None:
                self.drop()
            else:
                self.receive(sent.name, sent.getvalue())

        place = st.container(key=f"upload_{key}", width=235)
        place.file_uploader(label, key=key, on_change=changed)

    def receive(self, name: str, content: bytes) -> None:
        cached.forget_private()
        st.session_state[f"{self.name}_upload"] = Upload(name, content)
        self.switch(self.value)

    def drop(self) -> None:
        cached.forget_private()
        st.session_state.pop(f"{self.name}_upload", None)
        if getattr(state.current(), self.setting) == self.value:
            self.switch(getattr(Scenario(), self.setting))

    def switch(self, value: str) -> None:
        """Turn to the file, or to another source of data."""
        defaults = {name: getattr(Scenario(), name) for name in self.resets}
        state.update(**defaults, **{self.setting: value})


def read(upload: Upload, reader: Callable[..., _Content], lead: str = "") -> _Content | None:
    """`reader(content, **answers)`, or None after showing its question or its refusal."""
    try:
        answers = tuple(upload.answers.items())
        return cast(_Content, cached.privately(_parsed, reader, upload.content, answers))
    except Ambiguous as ambiguity:
        upload.questions[ambiguity.setting] = Question(ambiguity.question, ambiguity.options)
        st.info(lead + sentence(ambiguity.reason), icon=":material/help:")
    except AWError as error:
        st.error(lead + sentence(error), icon=":material/block:")
    return None


def _parsed(reader: Callable[..., Any], content: bytes, answers: tuple[Any, ...]) -> Any:
    return reader(content, **dict(answers))


def ask(upload: Upload, assumed: Mapping[str, Any]) -> None:
    """One list for each question that the reader has had about this file."""
    for setting, (text, options) in upload.questions.items():
        given = {**assumed, **upload.answers}
        chosen = (title for title, v in options.items() if setting in given and v == given[setting])
        shown, accept = next(chosen, None), partial(_answer, upload, setting)
        index = None if shown is None else list(options).index(shown)
        binding = controls.fresh(f"answer_{setting}", shown, accept, (id(upload), *options))
        st.selectbox(literal(text), list(options), index, width=255, **binding)


def _answer(upload: Upload, setting: str, title: str | None) -> None:
    if question := upload.questions.get(setting):
        settle(upload, setting, None if title is None else question.options[title])


def settle(upload: Upload, setting: str, answer: Any) -> None:
    """Later questions rest on this answer, as a column does on a sheet, so they are asked anew."""
    if setting not in (settings := list(upload.questions)):
        return
    for later in settings[settings.index(setting) + 1 :]:
        del upload.questions[later]
        upload.answers.pop(later, None)
    upload.answers.pop(setting, None)
    if answer is not None:
        upload.answers[setting] = answer
    cached.forget_private()
