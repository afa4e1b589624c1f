from aw_ui.paper_figures import numbers
from tests.support.plain import SIGMAS
from tests.support.reference import DISTANCES


def test_figure_4_agrees_with_the_exact_values_and_shows_the_published_gap():
    points = numbers.figure_4()
    for entry in (e for e in DISTANCES if e.name.endswith("from 1.0")):
        (point,) = (q for q in points if entry.name.split()[2] == str(q.size))
        assert abs(point.estimate.cost - entry.cost) < SIGMAS * point.estimate.cost_stderr
        assert 0.001 < 1 - point.published / entry.cost < 0.04


def test_figure_5_agrees_with_the_published_points():
    points = numbers.figure_5()
    assert len(points) == 30
    for point in points:  # The published points have the same sampling error as ours.
        assert (
            abs(point.estimate.cost - point.published)
            < SIGMAS * 2**0.5 * point.estimate.cost_stderr
        )
