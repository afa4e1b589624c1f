import copy
import json
import pickle

import pytest

from aw_core import AWError, Note
from aw_core.errors import StepSizeError
from aw_core.notes import Message, Term, in_order, info, scheme_term, warning

NOTE = warning("coarse_grid", "Take ", scheme_term("auto"), ".")
COPIES = [
    copy.copy,
    copy.deepcopy,
    *(
        lambda thing, protocol=protocol: pickle.loads(pickle.dumps(thing, protocol))
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1)
    ),
]


def terms(message):
    return [(part.key, part.value) for part in message.parts if isinstance(part, Term)]


def test_a_note_is_a_string():
    text = "Take 'auto'."
    assert isinstance(NOTE, Note)
    assert (NOTE, hash(NOTE), repr(NOTE)) == (text, hash(text), repr(text))
    assert json.dumps({NOTE: [NOTE]}) == json.dumps({text: [text]})


@pytest.mark.parametrize("copied", COPIES)
def test_a_copy_keeps_the_code_the_severity_and_the_terms(copied):
    note = copied(NOTE)
    assert (note, note.code, note.severity) == (NOTE, "coarse_grid", "warning")
    assert terms(note) == [("scheme", "auto")]


@pytest.mark.parametrize("copied", COPIES)
@pytest.mark.parametrize("error", [AWError(NOTE), StepSizeError("Too few.", 9)])
def test_a_copy_of_an_error_keeps_its_terms(copied, error):
    assert str(copied(error)) == str(error)
    assert terms(copied(error).message) == [("scheme", "auto")]


@pytest.mark.parametrize("field", ["code", "severity"])
def test_a_note_cannot_be_changed(field):
    with pytest.raises(AttributeError):
        setattr(NOTE, field, "other")


def test_a_message_keeps_the_terms_of_those_it_is_built_on():
    assert terms(Message("First: ", Message(NOTE, " Then."))) == [("scheme", "auto")]


def test_each_note_stands_once_with_the_warnings_first():
    a, b, c = info("a", "A."), info("b", "B."), warning("c", "C.")
    assert in_order([b, NOTE, a, b, c, NOTE]) == (NOTE, c, b, a)
