"""A scenario as the query of a link, and back. The format is described in docs/sharing.md."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import urlencode

from aw_core.errors import AWError
from aw_core.formulas.tokens import MAX_LENGTH
from aw_core.formulas.vocabulary import NAME
from aw_core.models.sde import START
from aw_ui.settings import frozen, version_1
from aw_ui.settings.kinds import Choice, Kind, Number, Text
from aw_ui.settings.model_choice import MAX_PARAMETERS, TITLES, TYPED, ModelChoice
from aw_ui.settings.scales import Range
from aw_ui.settings.scenario import KINDS, Scenario

VERSION = "2"

_ROLES = {"reference": "ref", "other": "alt"}
"""Each model's name in a link. Version 1 has the long ones."""
_VARIED = {"vary": "reference", "vary_other": "other"}
_PARTS = ("drift", "diffusion")
_FORMULA = Text(MAX_LENGTH)
_FOREIGN = re.compile(r"utm_\w+|fbclid|gclid|embed|embed_options|visit")
"""Names that mail programs, social networks, Streamlit and `widgets.address` add to a link."""
_PLAIN = re.compile(r"((reference|other|ref|alt)\.)?\w{1,24}")
_MOST_LISTED = 4
"""With so few names, each one short word, a stranger's link can spell no sentence on a page."""


class Reading(NamedTuple):
    """What could be read from a link, and a sentence for each thing that was wrong with it."""

    scenario: Scenario
    problems: list[str]


class _Parameter:
    """A value, and after it the ends of its slider if they are stored."""

    def read(self, text: str) -> tuple[float, Range | None]:
        value, *ends = (Number().read(part) or 0.0 for part in text.split(",", 2))
        if not ends:
            return value, None
        if len(ends) != 2 or not (Range(*ends).usable and Range(*ends).holds(value)):
            raise AWError("must be a number, or a number and the two ends of a range around it")
        return value, Range(*ends)

    def write(self, value: tuple[float, Range | None]) -> str:
        return ",".join(map(Number().write, (value[0], *(value[1] or ()))))


def write(scenario: Scenario) -> str:
    """The query of a link."""
    return urlencode(spell(scenario), safe=",")


def spell(scenario: Scenario) -> dict[str, str]:
    """As text, what differs from the frozen defaults."""
    entries: dict[str, str] = {}
    for role in _ROLES:
        entries |= _spell_model(role, getattr(scenario, role).tidied())
    for name, kind in KINDS.items():
        if (text := kind.write(getattr(scenario, name))) != frozen.SETTINGS[name]:
            entries[name] = text
    # The version comes last, so that a link which was cut off can be told from a short one.
    return entries | {"v": VERSION}


def _spell_model(role: str, choice: ModelChoice) -> dict[str, str]:
    stem, usual = _ROLES[role], frozen.VALUES.get(choice.family, {})
    entries = {} if choice.family == frozen.MODELS[role] else {stem: choice.family}
    if choice.family == TYPED:
        entries |= {f"{stem}_{part}": _FORMULA.write(getattr(choice, part)) for part in _PARTS}
    for name, value in choice.values:
        if (ends := dict(choice.ranges).get(name)) or value != usual.get(name):
            entries[_key(stem, name)] = _Parameter().write((value, ends))
    return entries


def read(query: Mapping[str, str]) -> Reading:
    """Never raises: a setting that cannot be read keeps its default."""
    link = _Link(query)
    if not link.unread:
        return Reading(Scenario(), [])
    link.check_version()

    values: dict[str, Any] = {role: link.model(role) for role in _ROLES}
    values |= {name: link.setting(name) for name in KINDS}
    if link.old:
        values["span"] = "fixed"
    if values["fit"] and not values["fit"].suits(values["reference"]):
        values["fit"] = None
        link.problems.append("'fit': must be a fit of the reference model.")

    if link.missing:
        link.problems.append(f"It lacks {_listed(link.missing)}, so it may have been cut off.")
    if link.unread:
        link.problems.append(f"The app has no use for {_listed(list(link.unread))}.")
    for key, role in _VARIED.items():
        given, values[key] = values[key], values[role].parameter(values[key])
        if key in query and given != values[key] and _key(role, given) not in link.stale:
            link.problems.append(f"'{key}': must name a parameter of the {role} model.")
    return Reading(Scenario(**values), link.problems)


class _Link:
    """A query that is read one entry at a time."""

    def __init__(self, query: Mapping[str, str]) -> None:
        self.unread = {key: text for key, text in query.items() if not _FOREIGN.fullmatch(key)}
        self.old = query.get("v") == "1" or (query.get("v") != VERSION and "reference" in query)
        self.problems: list[str] = []
        self.missing: list[str] = []
        self.stale: list[str] = []

    def check_version(self) -> None:
        version, read_as = self.unread.pop("v", ""), "1" if self.old else VERSION
        if not version:
            self.problems.append("It has no format version, so it may have been cut off.")
        elif version != read_as:
            self.problems.append(
                f"It has a version that this app does not know, and was read as version {read_as}."
            )

    def take(self, key: str, kind: Kind, default: Any, *, required: bool) -> Any:
        if key not in self.unread:
            if required:
                self.missing.append(key)
            return default
        try:
            return kind.read(self.unread.pop(key))
        except AWError as rule:
            self.problems.append(f"{_listed([key])}: {rule}.")
            return default

    def setting(self, name: str) -> Any:
        kind, required = KINDS[name], self.old and name in version_1.SETTINGS
        return self.take(name, kind, kind.read(frozen.SETTINGS[name]), required=required)

    def model(self, role: str) -> ModelChoice:
        stem = role if self.old else _ROLES[role]
        family = self.take(stem, Choice(TITLES), frozen.MODELS[role], required=self.old)
        prefix = _key(stem, "")
        keys = [key.removeprefix(prefix) for key in self.unread if key.startswith(prefix)]
        given = list(filter(NAME.fullmatch, keys[: 2 * MAX_PARAMETERS]))
        if family == TYPED:
            drift, diffusion = (
                self.take(f"{stem}_{part}", _FORMULA, "", required=True) for part in _PARTS
            )
            # A name that the link gives a value is a parameter, even e or H.
            choice = ModelChoice(TYPED, drift, diffusion, tuple((name, 1.0) for name in given))
        else:
            choice = ModelChoice.of(family)
        try:
            names = choice.names()
        except AWError:
            # The page says what is wrong with the formulas. The values wait until they are mended.
            names = (*given, START)
        formulas = f"{choice.drift} {choice.diffusion}"
        if self.old and family == TYPED and version_1.ONCE_REFUSED.search(formulas):
            self.refit(stem, given, names[:-1])

        usual, values, ranges = frozen.VALUES.get(family, {}), {}, {}
        for name in names:
            default = float(usual.get(name, choice.value(name))), None
            required = self.old or name not in usual
            values[name], ends = self.take(
                _key(stem, name), _Parameter(), default, required=required
            )
            if ends:
                ranges[name] = ends
        return replace(choice, values=tuple(values.items()), ranges=tuple(ranges.items())).tidied()

    def refit(self, stem: str, given: Sequence[str], wanted: Sequence[str]) -> None:
        """Drop the values that a model does not want, and fill in those that it lacks."""
        for key in (_key(stem, name) for name in given if name not in wanted):
            self.stale.append(key)
            del self.unread[key]
        for name in wanted:
            self.unread.setdefault(_key(stem, name), "1")


def _key(stem: str, name: str) -> str:
    return f"{stem}_x0" if name == START else f"{stem}.{name}"


def _listed(keys: list[str]) -> str:
    """A few names. Only plain ones are repeated, so a link cannot put its own words on a page."""
    plain = [f"'{key}'" for key in keys if _PLAIN.fullmatch(key)][:_MOST_LISTED]
    named, rest = ", ".join(plain), len(keys) - len(plain)
    if not plain:
        return f"{rest} of its entries"
    return f"{named} and {rest} more" if rest else named
