"""Explore's headline, its alarm, and its lines of Python."""

import re
from dataclasses import asdict

import pytest

from aw_core import aw_distance
from aw_ui.explore.view import python_lines
from aw_ui.settings import pages
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario
from tests.support.app import (
    gesture,
    open_page,
    text_of,
)
from tests.ui.shared import open_tab


def test_a_slider_gives_the_closed_form():
    """Two drifts that differ by d, with equal noise, are d/√3 apart."""
    app = open_page("Explore", Scenario().changed(reference=ModelChoice.of("brownian"), vary="mu"))
    gesture(app, "shift", slid=1.5)
    assert float(app.metric[0].value) == pytest.approx(1.5 / 3**0.5, abs=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"reference": ModelChoice(TYPED, "λ(1 − X_t) − sign(x)", "0.5", ()), "p": 3.0, "seed": 5},
        {"compare": "other", "rtol": "0.01", "T": 0.5},
    ],
)
def test_the_python_lines_print_the_number_on_the_page(changes, capsys):
    app = open_tab(pages.PYTHON, Scenario(), **changes)
    exec(app.code[0].value, {})
    printed = capsys.readouterr().out
    shown = app.metric[0].value
    assert round(float(printed.split()[0]), len(shown.split(".")[1])) == float(shown)


def test_the_python_lines_rebuild_the_models_exactly():
    scenario = Scenario().changed(
        reference=ModelChoice.of("cir", {"eta": 0.1}), vary="eta", shift=0.2
    )
    names = {}
    exec(python_lines(scenario, refined=False), names)
    assert (names["mu"], names["nu"]) == (scenario.mu, scenario.nu)
    assert names["estimate"] == aw_distance(scenario.mu, scenario.nu, steps=256, paths=2048)


def test_the_distance_is_shown_beside_the_spread():
    """Brownian motions with noises 1 and 1.5 are half the first one's spread apart."""
    app = open_page("Explore", Scenario().changed(reference=ModelChoice.of("brownian"), shift=0.5))
    assert app.metric[1].value == "50%"


def status(app):
    """The line beside Refine."""
    return next(text.value for text in app.markdown if "-badge[" in text.value)


def opened(drift, diffusion, **changes):
    """The page, and the codes of the library's warnings for what it shows."""
    model = ModelChoice(TYPED, drift, diffusion, (("k", 1.0), ("x(0)", 0.0)))
    scenario = Scenario(reference=model, paths=256).changed(**changes)
    notes = aw_distance(scenario.mu, scenario.nu, **asdict(scenario.settings)).notes
    return open_page("Explore", scenario), {n.code for n in notes if n.severity == "warning"}


def test_a_distance_that_may_be_infinite_raises_the_alarm_on_every_tab():
    app, codes = opened("k*x^2", "0.3", tab=pages.PYTHON.number)
    assert "may_explode" in codes
    assert re.search(r":red\[.*the true distance is infinite", status(app))


def test_any_other_warning_raises_the_alarm_and_is_listed_first():
    app, codes = opened("k*sign(x)", "1", paths=16)
    assert codes == {"few_paths"}
    assert "may be off by more than its interval: see Verdict" in status(app)
    listed = next(text.value for text in app.markdown if text.value.startswith("- "))
    assert listed.startswith("- :red[:material/warning:] Few paths")


def test_a_sound_estimate_raises_no_alarm():
    assert ":red" not in status(open_page("Explore", Scenario()))


def test_an_upper_bound_is_said_once():
    app, codes = opened("sign(x) - k*x", "1 + sqrt(abs(x - 5))", steps=1024)
    assert codes == {"upper_bound"}
    assert app.metric[0].label.startswith("Upper bound")
    assert "may be off" not in status(app)
    assert "value is an upper bound" not in text_of(app)
