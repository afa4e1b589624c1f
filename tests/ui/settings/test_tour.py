"""Each step of the tour shows what it says, when one does what it asks."""

import re

import numpy as np
import pytest

from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.settings.tour import STEPS, opening
from tests.support.app import (
    assert_sound,
    charts_of,
    dials_of,
    gesture,
    numbers,
    open_page,
    scenario_of,
    text_of,
)
from tests.ui.shared import (
    press,
    scores,
)

TITLES = [step.title for step in STEPS]


def visit(title, **changes):
    index = TITLES.index(title)
    return open_page(STEPS[index].page, opening(index + 1).changed(**changes))


def to_the_end(app, key):
    return gesture(app, key, slid=dials_of(app)[key].high)


def test_next_leads_through_every_step():
    app = visit(TITLES[0])
    for number, step in enumerate(STEPS, start=1):
        assert_sound(app)
        assert not app.warning
        assert step.title in app.title[0].value
        assert step.point in text_of(app)
        assert scenario_of(app) == opening(number)
        press(app, "Next" if number < len(STEPS) else "Finish")
    assert scenario_of(app).tour == 0


def test_the_explanation_stays_while_a_slider_moves_and_back_starts_afresh():
    app = gesture(visit(TITLES[1]), "gap", slid=1.0)
    assert STEPS[1].point in text_of(app)
    assert scenario_of(press(app, "Back")) == opening(1)
    assert STEPS[0].point not in text_of(press(app, "Leave"))


def test_a_step_that_does_not_exist_leaves_the_page_as_usual():
    app = open_page("Why adapted?", Scenario(tour=KINDS["tour"].high))
    assert app.title[0].value.endswith("?")


def test_it_opens_without_a_theorem_or_a_scheme():
    app = visit(TITLES[0])
    assert not re.search("Theorem|Example|Knothe|Euler", app.title[0].value + text_of(app))


def test_a_tiny_hint_keeps_only_the_adapted_distance_large():
    app = visit("A tiny hint, a large distance")
    assert scores(app) == pytest.approx([1, 3**0.5, 0], abs=0.01)
    assert scores(gesture(app, "epsilon", slid=0.01)) == pytest.approx([0, 2**0.5, 0.5], abs=0.011)


def test_a_wider_gap_changes_the_winner():
    app = visit("Low with low can lose")
    assert scores(app) == [3, 2, 2]
    monotone, crossed, best = scores(to_the_end(app, "gap"))
    assert best == monotone < crossed


def test_the_cost_is_least_with_one_noise():
    app = visit("One noise is best")
    assert dials_of(app)["rho"].value == 0
    curve = next(t for t in charts_of(app)[0]["data"] if t["line"].get("width"))
    assert numbers(curve["x"])[numbers(curve["y"]).argmin()] == 1


def test_a_jump_in_the_drift_is_covered_and_can_be_refined():
    app = visit("A jump in the drift", rtol="0.003")
    assert dials_of(app)["shift"].play
    assert "with step error" in text_of(app)
    assert not re.search("Not shown to be optimal|budget ran out", text_of(app))


def test_the_suggested_diffusion_brings_the_theorem_back():
    title = "Outside the theorem"
    app = visit(title)
    assert app.metric[0].label.startswith("Upper bound")
    suggested = STEPS[TITLES.index(title)].task.split("`")[1]
    app.text_input("reference_diffusion").input(suggested).run()
    assert app.metric[0].label.startswith("Distance")


def test_the_whole_of_g_closes_the_jump():
    def jump(app):
        x, y = (numbers(charts_of(app)[0]["data"][1][axis]) for axis in "xy")
        x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
        sides = np.abs(x - 1).argsort()[:2]  # The threshold is 1.
        return np.ptp(y[sides])

    app = visit("G closes the jump")
    assert dials_of(app)["share"].value == 0
    assert jump(app) == pytest.approx(4)
    assert jump(to_the_end(app, "share")) == pytest.approx(0, abs=1e-3)


def test_more_steps_save_euler_until_it_starts_further_out():
    def lost(app):
        return [int(count) for count in re.findall(r"loses (\d) of 8", text_of(app))]

    app = visit("Euler blows up")
    assert lost(app) == [8, 8]
    assert lost(to_the_end(app, "few_steps")) == [0, 0]
    assert lost(to_the_end(app, "far_start")) == [8, 8]


def test_the_speed_of_reversion_matters_least():
    (bars,) = charts_of(visit("Which parameter matters"))[0]["data"]
    assert "κ" in bars["y"][numbers(bars["x"]).argmin()]


@pytest.mark.parametrize("shift", [0.5, -0.5])
def test_the_decision_moves_less_than_its_bound(shift):
    text = text_of(visit("The price of a wrong model", shift=shift))
    bound, gap = re.search(r"gap by \*\*([\d.]+)\*\*\. The gap is ([\d.]+),", text).groups()
    assert 0 < float(gap) <= float(bound)


def traces(app, index):
    return {trace["name"]: trace for trace in charts_of(app)[index]["data"]}


def correlations(app):
    return numbers(traces(app, 1)["Best correlation"]["z"]).reshape(100, -1)


def test_the_option_is_cheapest_with_one_noise_and_dearest_mirrored():
    app = visit("The price range of an option")
    marks = {name: numbers(trace["x"]) for name, trace in traces(app, 0).items()}
    # Margrabe's formula, with the volatilities 0.35 ∓ 0.2.
    assert marks["All couplings"] == pytest.approx([8.6659, 23.716], rel=0.01)
    assert [*marks["Synchronous"], *marks["Mirror"]] == [*marks["All couplings"]]
    assert marks["Synchronous"] < marks["Independent"] < marks["Mirror"]
    assert (correlations(app) == 1).all()
    assert (correlations(visit("The price range of an option", goal="max")) == -1).all()


def test_with_a_capped_gap_the_paths_mirror_until_they_meet():
    title = "When one noise is not best"
    app = visit(title)
    marks = {name: numbers(trace["x"]) for name, trace in traces(app, 0).items()}
    assert marks["All couplings"][0] == pytest.approx(0.52894, rel=0.01)
    assert marks["Synchronous"] == pytest.approx(1)
    assert (np.diag(correlations(app)) == 1).all()
    x, y = (numbers(traces(app, 2)[name]["y"]) for name in ("Reference", "Perturbed"))
    near = np.flatnonzero(np.abs(x - y) < 0.1)[0]
    assert (x + y)[:near] == pytest.approx(1)
    dot = traces(to_the_end(app, "moment"), 1)["The pair at time t"]
    assert numbers(dot["x"]) == pytest.approx(numbers(dot["y"]), abs=0.1)
    assert (correlations(visit(title, cost="distance")) == 1).all()


def test_the_nile_fixes_its_model_and_interest_rates_do_not():
    title = "From data to a radius"
    assert float(visit(title).metric[1].value.removesuffix("%")) < 90
    assert "hardly fixes the model" in text_of(visit(title, series="tbill"))


def test_only_the_adapted_distance_sees_the_future_and_only_while_paths_persist():
    app = visit("The same values, different futures")
    adapted, floor, plain = scores(app)
    # Gaussian laws: each of the 11 steps costs 2 - 2·(the size of its fresh noise).
    assert adapted == pytest.approx(np.sqrt(22 * (1 - np.sqrt(1 - 0.95**2))), abs=floor)
    assert adapted > 4 * floor
    assert plain == 0
    adapted, floor, plain = scores(gesture(app, "persistence", slid=0.0))
    assert plain == 0 < adapted < floor


def test_out_of_the_money_the_exact_range_is_far_narrower_than_the_bound():
    app = visit("The worst model within a distance")
    low, value, high = scores(app)
    assert 0 <= low < value < high < low + dials_of(app)["within"].value
