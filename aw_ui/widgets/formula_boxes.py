"""The boxes for a typed model. Under each stands how it was read, with mendings in one click."""

from functools import partial

import streamlit as st

from aw_core.errors import AWError
from aw_core.formulas import latex
from aw_core.formulas.ambiguities import Mending, ambiguities
from aw_core.formulas.parser import parse
from aw_ui.settings import state
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.widgets import controls
from aw_ui.widgets.messages import literal

_TITLES = {"drift": "Drift b(t, x)", "diffusion": "Diffusion σ(t, x)"}
_HELP = (
    "Write in x and t: `2x`, `k(1 - x)`, `x^2`, `|x|`, `(x >= 1)`, `sqrt`, `exp`, `log`, `sign`, "
    "`min`, `max`, `sin`, `tanh`, … Any other name gets a slider. LaTeX works, and so does a "
    "whole equation: `dr = k(theta - r) dt + sigma dW`."
)


def draw(role: str) -> None:
    """The two boxes of the reference model or of the other one."""
    choice = _choice(role)
    for which, (part, title) in enumerate(_TITLES.items()):
        accept = partial(_type, role, part)
        binding = controls.bound(f"{role}_{part}", getattr(choice, part), accept)
        st.text_input(title, help=_HELP, **binding)
        _reading(role, choice, which)


def _choice(role: str) -> ModelChoice:
    choice: ModelChoice = getattr(state.current(), role)
    return choice


def _type(role: str, part: str, text: str) -> None:
    state.update(**{role: _choice(role).with_text(part, text)})


def _mend(role: str, mending: Mending) -> None:
    state.update(**{role: _choice(role).mended(mending)})


def _reading(role: str, choice: ModelChoice, which: int) -> None:
    formulas = choice.drift, choice.diffusion
    try:
        declared = frozenset(choice.names()[:-1])
        tree = parse(formulas[which], declared)
        found = ambiguities(formulas, which, declared)
    except AWError:
        return  # The page says what is wrong.
    st.caption(f"Read as ${latex.formula(tree).strip()}$")
    for number, ambiguity in enumerate(found):
        with st.container(border=True, gap="xsmall"):
            st.markdown(f":small[:orange[:material/help:] {literal(ambiguity.sentence)}]")
            with st.container(horizontal=True, gap="xsmall"):
                for option, mending in enumerate(ambiguity.mendings):
                    key = f"mend_{role}_{which}_{number}_{option}"
                    st.button(literal(mending.title), key=key, on_click=_mend, args=(role, mending))
