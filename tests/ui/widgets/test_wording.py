"""The library's sentences reach a page in the words of its controls."""

import ast
import re

import pytest

from aw_core import SDE, AWError, Transformation, aw_distance
from aw_core.notes import Term, warning
from aw_ui.widgets.messages import about
from aw_ui.widgets.wording import WORDS, in_app_words
from tests.support.app import ROOT


def refusal(work):
    with pytest.raises(AWError) as caught:
        work()
    return caught.value.message


def test_the_librarys_sentences_name_the_apps_controls():
    mu, nu = SDE("-x^3", "1", 1.0), SDE("-x", "1", 1.0)
    sentences = [
        *aw_distance(mu, nu, steps=4, paths=256).notes,
        *aw_distance(mu, nu, rtol=0.001, budget=1e5).notes,
        refusal(lambda: SDE("a*x", "1")),
        refusal(lambda: Transformation.of(SDE("sign(x)", "1"), c0=50)),
        refusal(lambda: aw_distance(SDE("t*sign(x)", "1"), nu, scheme="transformed")),
    ]
    jargon = r"rtol|budget|params|c0|'auto'|semi_implicit"
    assert {"rtol", "budget", "c0", "'auto'"} <= set(re.findall(jargon, " ".join(sentences)))
    assert not [s for s in map(in_app_words, sentences) if re.search(jargon, s)]


def test_a_users_own_names_are_left_alone():
    text = "Unknown name 'auto'. The parameters are budget, rtol, c0 and 'euler'."
    assert in_app_words(text) == text


def keys_of_terms():
    """The key of every `Term(...)` in the library's source."""
    for path in (ROOT / "aw_core").rglob("*.py"):
        source = path.read_text("utf-8")
        for node in ast.walk(ast.parse(source)) if "Term(" in source else ():
            if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "Term":
                (key,) = node.args[1:2] or [k.value for k in node.keywords if k.arg == "key"]
                yield ast.literal_eval(key)


def test_every_term_has_words_and_all_words_have_a_term():
    assert set(keys_of_terms()) == WORDS.keys()


def test_a_note_keeps_its_kind_and_its_terms_under_a_subject():
    note = about("X", warning("steep", "Choose ", Term("c0", "c0"), "."))
    assert (in_app_words(note), note.code, note.severity) == ("X: Choose c₀.", "steep", "warning")
