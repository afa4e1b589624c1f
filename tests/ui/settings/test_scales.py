"""Ranges, perturbations and the axes of the map take their scale from the model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aw_core import AWError
from aw_core.models.families import FAMILIES
from aw_core.models.sde import START, value_of
from aw_ui.model_uncertainty.parameters import SIDE, Room
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario
from tests.ui.shared import (
    AT_SCALE,
    RATE,
    at_scale,
)

sizes = st.builds(lambda digits, power: digits * 10.0**power, st.floats(1, 9), st.integers(-14, 8))


@at_scale
def test_sliders_and_the_perturbation_have_the_scale_and_the_sign_of_the_values(scenario):
    for name, value in scenario.reference.values:
        slider = scenario.reference.slider(name)
        assert all(0 <= end / value <= 10 for end in (slider.low, slider.high))
        assert slider.step <= abs(value) / 10
    assert 0.02 < abs(scenario.shift / scenario.reference.value(scenario.vary)) < 1


@given(st.sampled_from(list(FAMILIES)), sizes, st.data())
def test_a_range_holds_its_value_inside_the_domain_and_stays_under_the_hand(family, size, data):
    scenario = Scenario().with_family("reference", family)
    name = data.draw(st.sampled_from(scenario.reference.names()))
    domain = scenario.reference.domain(name)
    choice = scenario.reference.typed(name, min(size, domain.high))
    scenario = scenario.changed(vary=name).changed(reference=choice)
    ends = choice.range(name)
    assert ends.holds(choice.value(name))
    assert all(map(domain.holds, ends))
    for end in ends:
        moved = scenario.changed(reference=choice.slid(name, end))
        assert all(moved.reference.slider(n) == choice.slider(n) for n in choice.names())
        assert moved.shift
        assert domain.holds(value_of(moved.nu, name))


@pytest.mark.parametrize("x0", [0.03, 100.0, 1e6])
def test_a_level_at_zero_takes_the_scale_of_the_state(x0):
    choice = ModelChoice.of("ou").typed("sigma", x0 / 5).typed(START, x0)
    assert x0 / 2 <= choice.slider("eta").high <= 5 * x0


def test_a_range_stops_short_of_a_pole():
    assert AT_SCALE["population"].reference.slider("K").low > 0


def test_new_ends_pull_the_value_and_the_perturbation_inside():
    choice = RATE.reference.with_range("kappa", 1, 2)
    assert (choice.value("kappa"), choice.range("kappa")) == (1, (1, 2))
    narrow = RATE.with_reach(-0.01, 0.02)
    assert (narrow.reach, narrow.shift) == ((-0.01, 0.02), 0.02)
    wide = RATE.with_typed_shift(2.0)
    assert wide.changed(shift=0.1).reach == wide.reach


@pytest.mark.parametrize(
    ("gesture", "reason"),
    [
        (lambda s: s.reference.typed("gamma", -1), "zero or more"),
        (lambda s: s.reference.typed("gamma", 1e10), "must be from"),
        (lambda s: s.reference.with_range("gamma", -1, 1), "zero or more"),
        (lambda s: s.reference.with_range("gamma", 2, 2), "below the right"),
        (lambda s: s.with_reach(0.1, 0.2), "include 0"),
        (lambda s: s.with_typed_shift(-2), "zero or more"),
    ],
)
def test_a_bad_value_or_range_is_refused(gesture, reason):
    with pytest.raises(AWError, match=reason):
        gesture(Scenario().with_family("reference", "cir"))


def test_a_family_that_was_left_comes_back_as_it_was():
    away = RATE.with_family("reference", "cir").with_family("reference", "gbm")
    assert away.with_family("reference", TYPED) == RATE


def test_typing_starts_from_the_present_family_unless_something_was_typed():
    scenario = Scenario()
    for family in (TYPED, "cir", TYPED):
        scenario = scenario.with_family("reference", family)
    assert scenario.mu == FAMILIES["cir"].model()


def test_a_copy_starts_at_the_reference_and_keeps_its_parameter_valid():
    copy = RATE.changed(vary="theta").with_copy()
    assert (copy.nu, copy.vary_other) == (RATE.mu, "theta")
    assert copy.with_family("other", "gbm").vary_other == "mu"


@given(sizes, st.floats(0, 3), st.floats(0.01, 3))
def test_an_axis_of_the_map_is_even_and_holds_the_reference(reach, below, above):
    shifts = Room(reach, -below * reach, above * reach).shifts()
    assert 0 in shifts
    assert -below * reach <= shifts[0] < shifts[-1] <= above * reach
    assert np.diff(shifts) == pytest.approx(np.ptp(shifts) / (SIDE - 1), rel=1e-6, abs=0)
