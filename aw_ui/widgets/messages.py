"""Show sentences, numbers and refusals. What a user typed is only ever shown as text."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from aw_core.errors import AWError, FormulaError, StepSizeError
from aw_ui.settings import state
from aw_ui.settings.scenario import KINDS, MAX_WORK


def literal(text: str) -> str:
    """Markdown that shows `text` as it is."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def minus_signs(text: str) -> str:
    """`text` with a true minus sign before each negative number."""
    return re.sub(r"(?<!\w)-(?=[\d∞])", "−", text)


def digits(value: float, error: float = 0.0) -> str:
    """A number with the digits that its error supports, and at least three."""
    count = 4
    if value and error > 0:
        count = min(
            6, max(3, 2 + math.floor(math.log10(abs(value))) - math.floor(math.log10(error)))
        )
    return minus_signs(f"{value:#.{count}g}".rstrip(".")) if value else "0"


def notes(sentences: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {literal(sentence)}" for sentence in sentences))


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
        st.error(literal(error.reason), icon=":material/edit:")
        st.code(error.pointer, language=None)
    except AWError as error:
        st.error(literal(str(error)), icon=":material/block:")
        if isinstance(error, StepSizeError):
            _offer_steps(error.least_steps)


def _offer_steps(steps: int) -> None:
    if steps <= KINDS["steps"].high:
        paths = min(state.current().paths, MAX_WORK // steps)
        title, changes = f"Use {steps:,} steps", {"steps": steps, "paths": paths}
        st.button(title, type="primary", on_click=state.update, kwargs=changes)
    else:
        title = "That is more steps than the app takes on. Use the automatic scheme"
        st.button(title, type="primary", on_click=state.update, kwargs={"scheme": "auto"})
