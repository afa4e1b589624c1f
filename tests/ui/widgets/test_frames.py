"""The frames that a slider previews from."""

import json
from dataclasses import replace

import pytest

from aw_core import aw_distance
from aw_core.errors import AWError
from aw_core.models.families import FAMILIES
from aw_ui.explore import scenes
from aw_ui.settings import state
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets.sidebar import main_dial
from aw_ui.widgets.slider import frames
from aw_ui.widgets.slider.dial import after
from aw_ui.widgets.store import Store
from tests.support.app import assert_sound, open_page


def all_frames(dial, painter, scenario):
    state.store(scenario)
    found, done = [], False
    while not done:
        answer = frames._next_frames(dial, painter, scenario, len(found))
        found, done = found + answer["frames"], answer["done"]
    return found


def test_frames_come_coarse_first_and_hold_the_library_s_numbers():
    scenario = Scenario(steps=32, paths=256)
    dial = main_dial(scenario)
    found = all_frames(dial, scenes.of_perturbation, scenario)
    assert [frame["value"] for frame in found[:3]] == [dial.low, dial.high, 0]
    for frame in found[:6]:
        nu = scenario.changed(shift=frame["value"]).nu
        exact = aw_distance(scenario.mu, nu, steps=32, paths=256).distance
        assert frame["parts"]["distance number"] == pytest.approx(exact)


def test_frames_are_bounded(monkeypatch):
    scenario = Scenario(steps=32, paths=64)
    dial = replace(main_dial(scenario), step=1e-9)
    assert len(frames.stops(dial)) == frames.MOST_FRAMES
    monkeypatch.setattr(frames, "MOST_BYTES", 30_000)
    assert len(json.dumps(all_frames(dial, scenes.of_perturbation, scenario))) < 45_000


@pytest.mark.parametrize("family", FAMILIES)
def test_a_preview_has_the_traces_of_the_page(family):
    scenario = Scenario(steps=32, paths=64).changed(reference=ModelChoice.of(family))
    dial = main_dial(scenario)
    ends = [scenes.of_model(dial.slid(scenario, v)).charts for v in (dial.low, dial.high)]
    assert [len(f.data) for f in ends[0].values()] == [len(f.data) for f in ends[1].values()]


@pytest.mark.parametrize("compare", ["perturb", "other"])
def test_a_page_that_was_prepared_has_nothing_to_compute(compare, monkeypatch):
    scenario = Scenario(steps=32, paths=64, seed=161803, compare=compare)
    scenes.prepare(scenario)
    monkeypatch.delattr(Store, "get")
    assert_sound(open_page("Explore", scenario))


@pytest.mark.parametrize("event", [{}, {"slid": 1e9}, {"slid": "x"}, {"low": 1, "high": -1}])
def test_a_gesture_that_makes_no_sense_is_refused(event):
    with pytest.raises(AWError):
        after(main_dial(Scenario()), event, Scenario())
