"""A fit as a setting: what a link keeps of it, and when it goes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aw_core import SDE, AWError, fit
from aw_core.fitting.api import region_of
from aw_core.models.families import FAMILIES
from aw_ui.settings import links
from aw_ui.settings.model_choice import TYPED
from aw_ui.settings.scenario import Scenario
from aw_ui.your_data.series import example
from tests.support.app import parsed

LINK = (
    "ref=ou&ref.kappa=0.7&ref.eta=913&ref.sigma=196&ref_x0=740&vary=kappa&"
    "fit=99~kappa,0.7,lin,0.2~eta,913,lin,3,4~sigma,196,log,0,0,0.1~x(0),740&v=2"
)


def adopted(family, series, dt=None, model=None):
    found = fit(model or FAMILIES[family].model(), series, dt)
    return found, Scenario().with_fit(family, region_of(found), 5.0)


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e4])
@pytest.mark.parametrize("family", ["ou", "gbm", "ckls"])
def test_a_link_keeps_a_fit_in_any_unit(family, unit):
    found, scenario = adopted(family, unit * example("nile"))
    assert links.read(parsed(links.write(scenario))) == (scenario, [])
    assert len(links.write(scenario)) < 600
    assert scenario.reference.family == family
    assert scenario.region.model == scenario.mu
    assert scenario.region.stderr == pytest.approx(dict(found.stderr), rel=0.01)
    assert scenario.shift == pytest.approx(found.stderr[scenario.vary], rel=0.05)
    for name, error in found.stderr.items():
        assert scenario.mu.params[name] == pytest.approx(found.model.params[name], abs=error / 100)
        assert scenario.reference.range(name).holds(found.model.params[name] + 2 * error)


def test_the_spelling_of_a_fit_keeps_its_meaning():
    scenario, problems = links.read(parsed(LINK))
    assert not problems
    assert scenario.region.stderr == pytest.approx({"kappa": 0.2, "eta": 5, "sigma": 19.6})
    assert (scenario.region.steps, scenario.region.model) == (99, scenario.mu)
    assert scenario.region.bounds == ()
    bounded = links.read(parsed(LINK.replace("lin,0.2", "lin_0.5_,0.2"))).scenario
    assert bounded.region.bounds == ((0.5, np.inf), (-np.inf, np.inf), (-np.inf, np.inf))


def test_a_link_keeps_the_bounds_and_so_the_radius():
    walk = np.random.default_rng(0).normal(size=150).cumsum()
    found = fit(FAMILIES["ou"].model(), walk, 1 / 150, bounds={"kappa": (0, None)})
    scenario = Scenario().with_fit("ou", region_of(found), 2.0)
    assert links.read(parsed(links.write(scenario))) == (scenario, [])
    assert scenario.region.outline("kappa", "eta")[0].min() == 0
    assert scenario.region.radius(2.0) == pytest.approx(found.radius(2.0), rel=0.02)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("fit=99", "fit=0"),
        ("lin,0.2", "lin,0"),
        ("lin,0.2", "lin,nan"),
        ("lin,3,4", "lin,3"),
        ("lin,0.2", "lin_1_,0.2"),
        ("lin,0.2", "lin_0,0.2"),
        ("lin,0.2", "lin_0.7_0.7,0.2"),
        ("lin,0.2", "lin_nan_,0.2"),
        ("~eta,", "~kappa,"),
        ("~eta,", "~[a](b),"),
        ("196,log", "0,log"),
        ("~x(0),740", ""),
        ("~x(0),740", "~x(0),740,lin,1,1,1,1"),
    ],
)
def test_a_damaged_fit_is_reported_and_the_model_is_kept(old, new):
    scenario, (problem,) = links.read(parsed(LINK.replace(old, new)))
    assert "'fit'" in problem
    assert scenario == links.read(parsed(LINK)).scenario.changed(fit=None)


@settings(max_examples=200, derandomize=True)
@given(st.integers(0, 70), st.integers(0, 4), st.text("0123456789,~-e.lin_", max_size=4))
def test_any_edit_of_a_fit_gives_a_link_that_reads_again(start, cut, text):
    query = parsed(LINK)
    query["fit"] = query["fit"][:start] + text + query["fit"][start + cut :]
    scenario, _ = links.read(query)
    assert links.read(parsed(links.write(scenario))) == (scenario, [])


def test_the_region_stays_as_sliders_move_and_goes_with_the_formulas():
    scenario = links.read(parsed(LINK)).scenario
    moved = scenario.changed(reference=scenario.reference.slid("kappa", 1.0))
    assert moved.region == scenario.region
    assert scenario.with_family("reference", "cir").region is None
    typed = scenario.with_family("reference", TYPED).changed(fit=scenario.fit)
    assert typed.changed(reference=typed.reference.with_text("drift", "kappa*eta")).region is None


def test_a_fit_outside_its_family_becomes_a_typed_model():
    runaway = np.exp(np.linspace(0, 3, 201))
    noise = np.random.default_rng(0).normal(scale=0.02, size=201).cumsum()
    found, scenario = adopted("ou", runaway + noise, 3 / 200)
    assert found.model.params["kappa"] < 0
    assert scenario.reference.family == TYPED
    assert links.read(parsed(links.write(scenario))) == (scenario, [])


def test_a_model_with_time_keeps_the_formulas_of_its_fit():
    model = SDE("k*(a + b*t - x)", "s", params=dict.fromkeys("kabs", 1.0))
    found, scenario = adopted(TYPED, example("nile"), model=model)
    assert scenario.mu.drift == found.model.drift != model.drift


def test_numbers_beyond_the_limits_are_refused_with_a_remedy():
    with pytest.raises(AWError, match="larger unit"):
        adopted("ou", 1e9 * np.asarray(example("nile")), 1.0)
