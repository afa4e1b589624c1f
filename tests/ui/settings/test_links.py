"""Links: the round trip, damage, and the links of each version, which must open for good."""

import json
from dataclasses import asdict
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aw_core import SDE, aw_distance
from aw_core.models.families import FAMILIES
from aw_ui.settings import frozen, links
from aw_ui.settings.fitted import FitKind
from aw_ui.settings.kinds import Choice, Number, Several, Table, Text, Whole
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import KINDS, Scenario
from tests.support.app import assert_sound, open_link, parsed, scenario_of, text_of

VERSION_1 = json.loads(Path(__file__).with_name("links_v1.json").read_text("utf-8"))
VERSION_2 = json.loads(Path(__file__).with_name("links_v2.json").read_text("utf-8"))
USUAL = parsed(next(link["query"] for link in VERSION_1 if link["name"] == "sign"))
"""A link of version 1, which spells out every setting."""


def values_of(kind):
    match kind:
        case Number():
            return st.floats(kind.low, kind.high) | (st.none() if kind.optional else st.nothing())
        case Whole():
            return st.integers(kind.low, kind.high)
        case Text():
            return st.text(max_size=20)
        case Choice():
            return st.sampled_from(list(kind.titles))
        case Several():
            return st.lists(st.sampled_from(list(kind.titles)), unique=True).map(tuple)
        case FitKind():
            return st.none()  # A fit must suit the reference. test_fitted.py has its links.
        case Table():
            row = st.tuples(*[values_of(Number(optional=True))] * 3)
            return st.lists(row, min_size=1, max_size=4).map(tuple)


@st.composite
def models(draw):
    formulas = st.sampled_from(["κ(1 − x) + 2", "a*(x >= b)", "k(", "x0 & 50% #"]) | st.text()
    typed = st.builds(ModelChoice, st.just(TYPED), formulas, formulas, st.just((("x(0)", 1.0),)))
    choice = draw(typed | st.sampled_from(list(FAMILIES)).map(ModelChoice.of)).tidied()
    for name, _ in choice.values:
        choice = choice.with_value(name, draw(values_of(Number())))
        if draw(st.booleans()):
            choice = choice.slid(name, draw(st.sampled_from(choice.range(name))))
    return choice


@given(st.builds(Scenario, models(), models(), **{n: values_of(k) for n, k in KINDS.items()}))
def test_a_link_restores_every_setting(drawn):
    scenario = drawn.changed(shift=drawn.shift, rtol=drawn.rtol)
    assert links.read(parsed(links.write(scenario))) == (scenario, [])


def test_a_link_holds_only_what_differs():
    assert links.write(Scenario()) == "v=2"
    assert links.write(Scenario(seed=9)) == "seed=9&v=2"


def test_every_setting_has_a_frozen_default():
    assert frozen.SETTINGS.keys() == KINDS.keys()


def test_a_later_change_of_a_default_leaves_a_link_as_it_was(monkeypatch):
    sliders = FAMILIES["cir"].sliders
    monkeypatch.setitem(sliders, "eta", sliders["eta"]._replace(default=2.0))
    assert links.read({"ref": "cir", "v": "2"}).scenario.mu.params["eta"] == 1
    assert "ref.eta=2" in links.write(Scenario().with_family("reference", "cir"))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_usual_link_is_short(family):
    scenario = Scenario(seed=1234, T=10.0, tab=2).with_family("reference", family)
    choice = scenario.reference
    for name in choice.names()[:3]:
        choice = choice.slid(name, choice.range(name).high)
    assert len(links.write(scenario.changed(reference=choice))) < 150


def test_full_tables_fit_in_a_link():
    x, y = np.random.default_rng(0).normal(scale=1e-5, size=(2, 30, 6)).tolist()
    x[3][2] = None
    scenario = Scenario(table_x=tuple(map(tuple, x)), table_y=tuple(map(tuple, y)))
    assert len(urlencode(links.spell(scenario))) < 4200
    assert links.read(parsed(links.write(scenario))) == (scenario, [])


junk = st.text() | st.sampled_from(
    ["nan", "inf", "-1", "1e999", "9" * 5000, "²", "~", ",", "_A", "1,0,2", TYPED]
)
keys = st.sampled_from([*USUAL, "reference_drift", "reference_diffusion", "ref.k", "ref_drift"])
keys |= st.text()


@settings(max_examples=300)
@given(
    st.dictionaries(keys, junk, max_size=6),
    st.sampled_from([USUAL, USUAL | {"reference": TYPED}, {"v": "2"}, {"ref": TYPED}]),
)
def test_any_link_gives_a_scenario_within_the_limits(damage, whole):
    scenario, _ = links.read(whole | damage)
    assert links.read(parsed(links.write(scenario))) == (scenario, [])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("steps", "99999999"),
        ("paths", "0"),
        ("p", "nan"),
        ("scheme", "rk4"),
        ("vary", "nothing"),
        ("ref.k", "1e300"),
        ("ref.k", "1,2,3"),
        ("ref.k", "1,1,1"),
        ("ref.k", "1,0"),
        ("vary_other", "nothing"),
        ("table_x", "_AAAA"),
        ("payoff", "a" * 501),
        ("table_x", "~".join(["1,2,3"] * 31)),
        ("table_x", "1,2~1,2,3"),
        ("rivals", "euler,rk4"),
    ],
)
def test_a_bad_value_is_named_and_the_rest_is_kept(name, text):
    scenario, (problem,) = links.read({"v": "2", "seed": "9", "shift": "1", name: text})
    assert scenario == Scenario(seed=9, shift=1.0)
    assert f"'{name}'" in problem


@pytest.mark.parametrize("query", [urlencode(USUAL), *(link["query"] for link in VERSION_2)])
def test_a_link_that_is_cut_off_anywhere_says_so(query):
    assert all(links.read(parsed(query[:end])).problems for end in range(1, len(query)))


@pytest.mark.parametrize("name", ["e", "H", "cbrt", "Xt", "𝑥", "np", "aX_t", "a_"])
def test_a_name_that_a_link_gives_a_value_stays_a_parameter(name):
    query = {key: text for key, text in USUAL.items() if not key.startswith("reference.")}
    query |= {"reference": TYPED, "reference_drift": f"{name}(x)", "reference_diffusion": "1"}
    scenario, problems = links.read(query | {f"reference.{name}": "2", "vary": name})
    assert (scenario.mu, problems) == (SDE(f"{name}(x)", "1", params={name: 2}), [])
    assert links.read(parsed(links.write(scenario))) == (scenario, [])


def test_a_link_with_a_formula_that_was_once_refused_opens_whole():
    typed = {"reference": TYPED, "reference_drift": r"-\kappa x", "reference_diffusion": "sigma"}
    scenario, problems = links.read(USUAL | typed)
    assert (scenario.mu.params, problems) == ({"kappa": 1, "sigma": 1}, [])


def test_a_later_version_is_reported_and_read():
    scenario, (problem,) = links.read({"v": "3", "seed": "9"})
    assert scenario.seed == 9
    assert "version" in problem


def test_tracking_entries_are_no_damage():
    assert links.read({"utm_source": "mail"}) == (Scenario(), [])


def test_a_page_reports_damage_without_repeating_it():
    app = open_link("Explore", "paths=64&seed=9&p=[visit](here)&call me now=1&v=2")
    assert_sound(app)
    assert "from 1 to 8" in app.warning[0].value
    assert not any(word in text_of(app) for word in ("visit", "call me"))
    assert scenario_of(app).seed == 9


@pytest.mark.parametrize("link", VERSION_1, ids=lambda link: link["name"])
def test_a_link_of_version_1_opens_whole(link):
    app = open_link("Explore", link["query"])
    scenario = scenario_of(app)
    assert not app.warning
    for name, text in parsed(link["query"]).items():
        assert name not in KINDS or KINDS[name].write(getattr(scenario, name)) == text
    assert links.read(parsed(links.write(scenario))) == (scenario, [])
    assert (scenario.mu, scenario.nu) == (SDE(**link["mu"]), SDE(**link["nu"]))
    # The noise is the same. What moves is the step's error, which `auto` has since made smaller.
    plain = aw_distance(scenario.mu, scenario.nu, **asdict(scenario.settings))
    assert plain.distance == pytest.approx(float(link["distance"]), rel=0.01)
    # The page may show a closer value, from Sobol' points.
    width = plain.interval[1] - plain.interval[0]
    assert abs(float(app.metric[0].value) - plain.distance) <= width + 1e-3 * plain.distance


@pytest.mark.parametrize("link", VERSION_2, ids=lambda link: link["name"])
def test_a_link_of_version_2_keeps_its_meaning(link):
    scenario, problems = links.read(parsed(link["query"]))
    assert not problems
    assert (scenario.mu, scenario.nu) == (SDE(**link["mu"]), SDE(**link["nu"]))
    assert {name: list(scenario.reference.range(name)) for name in link["ranges"]} == link["ranges"]
    for name, text in (VERSION_2[0]["settings"] | link["settings"]).items():
        assert KINDS[name].write(getattr(scenario, name)) == text


@pytest.mark.parametrize(
    ("query", "picked"),
    [
        # Half way to the edge, which was a quarter of the slider away: k had −2 to 2, σ 0.2 to 2.
        (urlencode(USUAL | {"tab": "1"}), "k = 1, σ = 1.225"),
        # A value beyond its slider widened that to the next power of ten.
        (urlencode(USUAL | {"tab": "1", "reference.sigma": "30", "cell": "0"}), "k = −0.5, σ = 5"),
        ("ref=brownian&vary=mu&tab=1&v=2", "μ = 0.25, σ = 1.25"),
    ],
)
def test_a_link_picks_the_same_model_on_the_map(query, picked):
    cheap = links.read(parsed(query)).scenario.changed(paths=16, steps=16, scheme="euler")
    rewritten = links.write(cheap)
    assert f"{picked}," in text_of(open_link("Model uncertainty", rewritten)).replace("\\", "")
