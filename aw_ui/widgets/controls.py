"""Widgets that show a setting of the scenario, and change it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import streamlit as st

from aw_core.formats import short
from aw_ui.settings import state
from aw_ui.settings.kinds import Whole
from aw_ui.settings.model_choice import TITLES, ModelChoice
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets.slider.dial import Dial, draw


def bound(key: str, value: Any, accept: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments that make a widget show `value`, and pass a new value to `accept`."""
    written: set[str] = st.session_state.setdefault("written", set())
    # Writing an equal value would snatch a slider from a hand that is moving it again.
    if key not in written or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
        written.add(key)
    return {"key": key, "on_change": lambda: accept(st.session_state[key])}


def fresh(
    name: str, value: object, accept: Callable[[Any], None], about: object = None
) -> dict[str, Any]:
    """The arguments of a widget that is given `value`, and made anew when that or `about` changes.

    A value written by `bound` is lost if its run is cut short, as an upload's first run is. The
    browser then sends the old value back, as if the user had chosen it.
    """
    key = f"{name}_{hash((about, value))}"

    def changed() -> None:
        # Streamlit also reports a widget that it has just dropped, if the browser still holds it.
        if (new := st.session_state.get(key, value)) != value:
            accept(new)

    return {"key": key, "on_change": changed}


def fresh_list(
    name: str,
    label: str,
    titles: Mapping[str, str],
    value: str,
    accept: Callable[[str], None],
    *,
    width: int,
    about: object = None,
) -> None:
    """A drop-down list made by `fresh`, anew whenever its value, options or `about` change."""
    binding, options = fresh(name, value, accept, (about, *titles.items())), list(titles)
    st.selectbox(label, options, options.index(value), titles.__getitem__, width=width, **binding)


def rebind() -> None:
    """Write every value anew. On another page a key keeps its value, but its widget is blank."""
    st.session_state["written"] = set()


def _setting(name: str) -> dict[str, Any]:
    return bound(f"set_{name}", getattr(state.current(), name), lambda v: state.update(**{name: v}))


def slider(name: str, label: str) -> None:
    """A slider whose key is the setting's name. `frames.offer` makes it live."""
    kind, value = KINDS[name], getattr(state.current(), name)
    cast = round if isinstance(kind, Whole) else float
    draw(Dial(name, label, value, kind.low, kind.high, kind.step, _setter(name, cast)))


def notches(name: str, label: str) -> None:
    """A slider over the options of a choice."""
    options, titles = zip(*KINDS[name].titles.items(), strict=True)
    _stepped(name, label, options, titles)


def positions(name: str, label: str, values: Iterable[float]) -> None:
    """A slider for a setting that is an index into `values`, which depend on the model."""
    titles = tuple(map(short, values))
    _stepped(name, label, range(len(titles)), titles)


def _stepped(name: str, label: str, options: Sequence[Any], titles: tuple[str, ...]) -> None:
    index, slid = (
        options.index(getattr(state.current(), name)),
        _setter(name, lambda v: options[round(v)]),
    )
    draw(Dial(name, label, index, 0, len(titles) - 1, 1, slid, titles=titles))


def _setter(name: str, cast: Callable[[float], Any]) -> Callable[[Scenario, float], Scenario]:
    return lambda scenario, value: scenario.changed(**{name: cast(value)})


def offer(family: str, reason: str) -> None:
    """Say why the reference model will not do here, and offer a family that will."""
    st.info(reason, icon=":material/lightbulb:")
    changes = {"reference": ModelChoice.of(family)}
    st.button(f"Switch to: {TITLES[family]}", type="primary", on_click=state.update, kwargs=changes)


def number(name: str, label: str, **more: Any) -> None:
    kind = KINDS[name]
    if isinstance(kind.step, float):
        more |= {"format": "%g"} | ({"value": None} if kind.optional else {})
    st.number_input(label, kind.low, kind.high, step=kind.step, **_setting(name), **more)


def text(name: str, label: str, **more: Any) -> None:
    st.text_input(label, **_setting(name), **more)


def segments(name: str, label: str, *, hide_label: bool = False) -> None:
    titles = KINDS[name].titles
    st.segmented_control(
        label,
        list(titles),
        format_func=titles.get,
        required=True,
        label_visibility="collapsed" if hide_label else "visible",
        **_setting(name),
    )


def select(name: str, label: str) -> None:
    pick(name, label, KINDS[name].titles, getattr(state.current(), name))


def pick(name: str, label: str, titles: Mapping[str, str], value: str, **more: Any) -> None:
    """A drop-down list for a setting whose options depend on the model."""
    # The options are in the key, so that the browser never shows a stale one.
    key = f"set_{name}_{hash(tuple(titles.items()))}"
    binding = bound(key, value, lambda v: state.update(**{name: v}))
    st.selectbox(label, list(titles), format_func=titles.__getitem__, **binding, **more)


def several(name: str, label: str) -> None:
    titles, value = KINDS[name].titles, list(getattr(state.current(), name))
    binding = bound(f"set_{name}", value, lambda v: state.update(**{name: tuple(v)}))
    st.pills(label, list(titles), selection_mode="multi", format_func=titles.get, **binding)
