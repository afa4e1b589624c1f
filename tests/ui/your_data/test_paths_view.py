"""Sample paths, on Your data: from two files or a model to a distance."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import wasserstein_distance

from aw_core import aw_samples
from aw_core.distance.estimate import Settings
from aw_core.models.sde import SDE
from aw_core.reading.paths import Paths
from aw_core.samples.gaps import plain_distances
from aw_ui.settings import links, pages
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from aw_ui.your_data import bundles
from tests.support.app import assert_sound, charts_of, numbers, scenario_of, text_of
from tests.ui.shared import (
    open_tab,
    scores,
    shared_results,
)

RANDOM = np.random.default_rng(0)
X = RANDOM.normal(size=(200, 5)).cumsum(axis=1).round(4)
Y = (2 * RANDOM.normal(size=(150, 5)).cumsum(axis=1)).round(4)
QUARTERS = np.arange(5) / 4


def csv(values, times=QUARTERS):
    return pd.DataFrame(values, columns=times).rename_axis("path").to_csv()


def uploaded(*texts, **changes):
    against = {"against": "file"} if len(texts) > 1 else {}
    app = open_tab(pages.SAMPLE_PATHS, Scenario(), **against, **changes)
    for index, text in enumerate(texts):
        app.file_uploader[index].set_value(("secret.csv", text.encode(), "text/csv")).run()
    return app


@settings(max_examples=30, deadline=None, derandomize=True)
@given(n=st.integers(1, 12), m=st.integers(1, 12), p=st.sampled_from([1, 2, 3.5]))
def test_the_plain_distance_for_any_two_sizes(n, m, p):
    x, y = X[:n], Y[:m]
    gaps = np.sort(x.repeat(m, axis=0), axis=0) - np.sort(y.repeat(n, axis=0), axis=0)
    assert plain_distances(x, y, p) == pytest.approx(np.mean(abs(gaps) ** p, 0) ** (1 / p))
    assert plain_distances(x, y, 1)[2] == pytest.approx(wasserstein_distance(x[:, 2], y[:, 2]))


@pytest.mark.parametrize("times", [(0, 0.5, 1, 1.5, 2), (0, 0.1, 0.3, 1, 2)])
def test_a_shift_costs_its_integral_on_even_and_uneven_times(times):
    shift = np.array([1, 2, 0.5, 3, 1])
    gap = bundles.compare(Paths(X), Paths(X + shift), 2, True, times, 0)
    assert gap.distance == pytest.approx(np.trapezoid(shift**2, times) ** 0.5, rel=0.01)
    assert gap.so_far(gap.adapted)[-1] == pytest.approx(gap.distance)
    assert gap.plain == pytest.approx(shift)


def test_the_model_is_simulated_at_uneven_times():
    shares = (0, 0.013, 0.4, 1)
    found = bundles.simulated(SDE("1", "0", x0=0), shares, Settings(T=3.0, paths=16))
    assert found.values[0] == pytest.approx(3 * np.array(shares), abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({}, {}),
        ({"total": "integral", "p": 1.0}, {"T": 1, "p": 1}),
        ({"memory": "full"}, {"markov": False}),
    ],
)
def test_two_files_give_the_librarys_numbers_and_stay_in_the_session(changes, options):
    open_tab(pages.SAMPLE_PATHS)
    before = shared_results()
    app = uploaded(csv(X), pd.DataFrame(Y.T, QUARTERS).to_csv(sep=";", decimal=","), **changes)
    assert_sound(app)
    expected = aw_samples(X, Y, **options)
    assert scores(app)[:2] == pytest.approx([expected.distance, expected.noise_floor], rel=0.005)
    curve = next(trace for trace in charts_of(app)[2]["data"] if trace["name"] == "Adapted")
    assert numbers(curve["x"]) == pytest.approx(QUARTERS)
    assert numbers(curve["y"])[-1] == pytest.approx(expected.distance)
    assert shared_results() == before
    assert "secret" not in links.write(scenario_of(app))


def test_paths_against_a_model_that_drifts_away_over_their_dates():
    dates = pd.date_range("2020-01-01", periods=5, freq="YS")
    steps = np.random.default_rng(1).normal(size=(1000, 4))
    walks = np.column_stack([np.zeros(1000), steps.cumsum(axis=1)])
    model = ModelChoice.of("brownian", {"mu": 1.0})
    app = uploaded(csv(walks, dates), reference=model, against="model")
    assert_sound(app)
    assert app.sidebar.selectbox[0].value == "brownian"
    assert "T = 4 years" in text_of(app)
    adapted, floor, _ = scores(app)
    assert adapted == pytest.approx(np.sqrt(1 + 4 + 9 + 16), abs=floor)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (csv(Y[:, :4], QUARTERS[:4]), "has 5 times and the second has 4"),
        (csv(Y, [0, 0.25, 0.6, 0.75, 1]), "Time number 3 is 0.5 in the first set, and 0.6"),
        (csv(Y).replace(str(Y[3, 1]), "", 1), "Second file.*row 5, column 3, an empty cell"),
        (csv(Y).replace(str(Y[3, 1]), "[a](b)", 1), r"“\[a\]\(b\)” is not a number"),
    ],
)
def test_a_refusal_names_its_place(second, message):
    app = uploaded(csv(X), second)
    assert_sound(app, refusals=[message])
    assert app.error
    assert "[a](b)" not in app.error[0].value


def test_uneven_times_are_noted():
    app = uploaded(csv(X, [0, 1, 2, 5, 6]))
    assert "the step from 2 to 5 is 3 times the usual" in text_of(app)


def test_an_ambiguity_is_asked_about_and_the_orientation_can_be_flipped():
    def answer(label, option):
        next(box for box in app.selectbox if box.label == label).select(option).run()

    app = uploaded(pd.DataFrame(X[:40], columns=[0, 1, 2, 5, 10]).to_csv(index=False))
    assert not app.metric
    answer("The first row holds", "Labels")
    assert "40 paths" in text_of(app)
    answer("Each path is", "A column")
    assert_sound(app, refusals=["first set was read as 5 paths of 40 times, but looks the other"])
    assert "5 paths" in text_of(app)


def test_a_link_says_that_it_lacks_the_files():
    app = open_tab(pages.SAMPLE_PATHS, sample="own", against="file")
    assert_sound(app)
    assert len(app.info) == 2
    assert not app.metric
