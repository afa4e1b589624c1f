"""What the sliders of Why adapted? preview."""

import numpy as np
import pytest

from aw_ui.settings.scenario import KINDS, KNOBS, Scenario
from aw_ui.why_adapted import view
from tests.support.app import open_page


@pytest.mark.parametrize("name", ["epsilon", *KNOBS])
def test_a_scene_keeps_its_traces_along_a_slider(name):
    painter = view.hint if name == "epsilon" else view.both_pairings
    values = np.linspace(KINDS[name].low, KINDS[name].high, 6)
    charts = [painter(Scenario(**{name: float(value)})).charts for value in values]
    assert len({tuple(len(figure.data) for figure in one.values()) for one in charts}) == 1


def test_the_page_shows_the_closed_forms_of_the_hint():
    shown = [float(m.value) for m in open_page("Why adapted?", Scenario(epsilon=0.4)).metric]
    assert shown == pytest.approx([0.4, (0.4**2 + 2) ** 0.5, (1 - 0.4) / 2], abs=5e-3)
