import numpy as np
import pytest

from aw_core import SDE, simulate
from aw_core.distance.estimate import Settings
from aw_core.models.families import FAMILIES
from aw_ui.schemes import convergence, figures
from aw_ui.schemes.convergence import blow_up, strong_errors
from aw_ui.widgets.wording import in_app_words
from tests.support.plain import SIGMAS


@pytest.fixture(autouse=True)
def coarse_stand_in(monkeypatch):
    """The stand-in's noise is nearly all the work. The schemes' own tests use the full one."""
    monkeypatch.setattr(convergence, "REFERENCE_STEPS", convergence.LEVELS[-1])


def test_convergence_says_what_it_leaves_out():
    found = strong_errors(SDE("0", "1"), ("euler",), Settings())
    assert (found.curves, [note.code for note in found.notes]) == ((), ["exact_scheme"])
    found = strong_errors(SDE("sign(x)", "1"), ("transformed",), Settings())
    assert found.curves[0].h.max() == 1 / 256
    (note,) = (note for note in found.notes if note.code == "grids_left_out")
    assert "4 grids" in note
    assert "L = 144.1" in note
    assert "“Transformed”" in in_app_words(note)


@pytest.mark.parametrize(
    ("model", "T", "code"),
    [
        (FAMILIES["gbm"].model({"sigma": 2.0}), 10, "noisy_slope"),
        (SDE("-50x", "1"), 30, "coarse_grid"),
    ],
)
def test_a_slope_that_is_no_order_is_not_shown(model, T, code):
    found = strong_errors(model, ("euler",), Settings(T=T))
    assert code in {note.code for note in found.notes}
    assert figures.strong_errors(found).data[0].name == "Euler, no reliable slope"


def test_a_sound_slope_is_shown_with_an_interval_that_holds_the_order():
    # The stand-in has order 1, so even on the finest level it is far more exact than Euler.
    (found,) = strong_errors(FAMILIES["gbm"].model(), ("euler",), Settings()).curves
    assert found.why_no_order is None
    assert abs(found.slope - 0.5) < SIGMAS * found.margin / 1.96 < 0.1


@pytest.mark.parametrize("drift", ["-x^3", "-sinh(x)"])
def test_euler_blows_up_and_the_implicit_scheme_does_not(drift):
    far, near = blow_up(drift, 8.0, 16, 0), blow_up(drift, 1.0, 16, 0)
    assert (far.lost, near.lost) == (8, 0)
    assert np.abs(far.implicit).max() == 8
    assert near.explicit == pytest.approx(
        simulate(SDE(drift, 1, 1), steps=16, paths=8, scheme="euler")
    )
