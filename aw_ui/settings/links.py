"""A scenario as the query of a link, and back. The format is described in docs/sharing.md."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import urlencode

from aw_core.errors import AWError
from aw_core.models.sde import START
from aw_core.models.tokens import MAX_LENGTH
from aw_core.models.vocabulary import NAME
from aw_ui.settings.kinds import Choice, Kind, Number, Text
from aw_ui.settings.model_choice import MAX_PARAMETERS, TITLES, TYPED, ModelChoice
from aw_ui.settings.scenario import KINDS, Scenario

VERSION = "1"

_ROLES = ("reference", "other")
_PARTS = ("drift", "diffusion")
_FORMULA, _VALUE = Text(MAX_LENGTH), Number()
_FOREIGN = re.compile(r"utm_\w+|fbclid|gclid|embed|embed_options")
"""Names that mail programs, social networks and Streamlit add to a link."""
_ONCE_REFUSED = re.compile(
    r"[\\$~∛⁺]|[a-z]\.[a-z]|_\{[^t]|[1𝟙]_|\^\{?\+|(?:sin|cos|tan|log|ln)h?[\^²³*]"
    r"|(?:log2|log10|[hH]eaviside|pow|power|where|clip|m..imum)\("
)
"""Notation that the first release could not read. Its links kept such a formula unread, with the
values of the formula before it, so values that do not fit are no sign of damage."""


class Reading(NamedTuple):
    """What could be read from a link, and a sentence for each thing that was wrong with it."""

    scenario: Scenario
    problems: list[str]


def write(scenario: Scenario) -> str:
    """The query of a link."""
    return urlencode(spell(scenario))


def spell(scenario: Scenario) -> dict[str, str]:
    """Every setting as text, so that a later change of defaults leaves a link as it was."""
    entries = {"v": VERSION}
    for role in _ROLES:
        choice: ModelChoice = getattr(scenario, role).tidied()
        entries[role] = choice.family
        if choice.family == TYPED:
            entries |= {f"{role}_{part}": _FORMULA.write(getattr(choice, part)) for part in _PARTS}
        entries |= {_key(role, name): _VALUE.write(value) for name, value in choice.values}
    return entries | {name: kind.write(getattr(scenario, name)) for name, kind in KINDS.items()}


def read(query: Mapping[str, str]) -> Reading:
    """Never raises: a setting that cannot be read keeps its default."""
    link = _Link(query)
    if not link.unread:
        return Reading(Scenario(), [])
    version = link.unread.pop("v", None)
    if version != VERSION:
        fault = "no format version" if version is None else "a version that this app does not know"
        link.problems.append(f"It has {fault}, and was read as version {VERSION}.")

    usual = Scenario().changed(**{role: link.model(role) for role in _ROLES})
    for name in ("vary_other", "share", "tour"):
        link.unread.setdefault(name, KINDS[name].write(getattr(usual, name)))
    values = {name: link.take(name, kind, getattr(usual, name)) for name, kind in KINDS.items()}
    scenario = replace(usual, **values)

    if link.missing:
        link.problems.append(f"It lacks {_listed(link.missing)}, so it may have been cut off.")
    if link.unread:
        link.problems.append(f"The app has no use for {_listed(list(link.unread))}.")
    vary = scenario.reference.parameter(scenario.vary)
    if vary != scenario.vary and _key("reference", scenario.vary) not in link.stale:
        link.problems.append("'vary': must name a parameter of the reference model.")
    return Reading(replace(scenario, vary=vary), link.problems)


class _Link:
    """A query that is read one entry at a time."""

    def __init__(self, query: Mapping[str, str]) -> None:
        self.unread = {key: text for key, text in query.items() if not _FOREIGN.fullmatch(key)}
        self.problems: list[str] = []
        self.missing: list[str] = []
        self.stale: list[str] = []

    def take(self, key: str, kind: Kind, default: Any) -> Any:
        if key not in self.unread:
            self.missing.append(key)
            return default
        try:
            return kind.read(self.unread.pop(key))
        except AWError as rule:
            self.problems.append(f"{_listed([key])}: {rule}.")
            return default

    def model(self, role: str) -> ModelChoice:
        choice: ModelChoice = getattr(Scenario(), role)
        choice = choice.in_family(self.take(role, Choice(TITLES), choice.family))
        prefix = _key(role, "")
        keys = [key.removeprefix(prefix) for key in self.unread if key.startswith(prefix)]
        given = list(filter(NAME.fullmatch, keys[: 2 * MAX_PARAMETERS]))
        if choice.family == TYPED:
            drift, diffusion = (self.take(f"{role}_{part}", _FORMULA, "") for part in _PARTS)
            # A name that the link gives a value is a parameter, even e or H.
            choice = ModelChoice(TYPED, drift, diffusion, tuple((name, 1.0) for name in given))
        try:
            names = choice.names()
        except AWError:
            # The page says what is wrong with the formulas. The values wait until they are mended.
            names = (*given, START)
        if _ONCE_REFUSED.search(f"{choice.drift} {choice.diffusion}") and choice.family == TYPED:
            self.refit(role, given, names[:-1])
        values = [(name, self.take(_key(role, name), _VALUE, choice.value(name))) for name in names]
        return replace(choice, values=tuple(values))

    def refit(self, role: str, given: Sequence[str], wanted: Sequence[str]) -> None:
        """Drop the values that a model does not want, and fill in those that it lacks."""
        for key in (_key(role, name) for name in given if name not in wanted):
            self.stale.append(key)
            del self.unread[key]
        for name in wanted:
            self.unread.setdefault(_key(role, name), "1")


def _key(role: str, name: str) -> str:
    return f"{role}_x0" if name == START else f"{role}.{name}"


def _listed(keys: list[str]) -> str:
    """A few names. Only plain ones are repeated, so a link cannot put its own words on a page."""
    plain = [f"'{key}'" for key in keys if re.fullmatch(r"((reference|other)\.)?\w{1,24}", key)][:4]
    rest = len(keys) - len(plain)
    others = [f"{rest} {'more' if plain else 'of its entries'}"] * bool(rest)
    return " and ".join(filter(None, [", ".join(plain), *others]))
