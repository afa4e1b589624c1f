"""The map and the ranking take their scale from the model."""

from aw_ui.model_uncertainty.parameters import SIDE
from aw_ui.settings import pages
from tests.support.app import (
    assert_sound,
    charts_of,
    numbers,
    open_page,
)
from tests.ui.shared import RATE, at_scale, open_tab


@at_scale
def test_both_axes_of_the_map_matter(scenario):
    app = open_tab(pages.NEARBY_MODELS, scenario)
    assert_sound(app)
    z = numbers(charts_of(app)[0]["data"][0]["z"]).reshape(SIDE, SIDE)
    row, column = divmod(z.argmin(), SIDE)
    assert min(z[row].max(), z[:, column].max()) > z.max() / 10


def test_the_ranking_changes_each_parameter_at_its_own_scale():
    bars = charts_of(open_page("Model uncertainty", RATE))[0]["data"][0]
    assert set(bars["y"]) == {"κ by +0.015", "θ by +0.004", "σ by +0.001", "x₀ by +0.003"}
