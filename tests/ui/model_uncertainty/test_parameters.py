import numpy as np
import pytest

from aw_core import SDE, AWError
from aw_core.distance.estimate import Settings
from aw_core.models.families import FAMILIES
from aw_core.models.sde import START
from aw_ui.model_uncertainty import parameters
from aw_ui.model_uncertainty.parameters import distance_map, ranking
from tests.support.plain import SIGMAS

QUICK = Settings(steps=64, paths=512)


def test_ranking_matches_closed_forms():
    model = FAMILIES["brownian"].model({"mu": 3.0, START: 0.0})
    absolute, relative = (ranking(model, 0.1, kind, QUICK) for kind in (False, True))
    assert [effect.name for effect in absolute] == [START, "sigma", "mu"]
    assert [effect.name for effect in relative] == ["mu", "sigma", START]
    for (_, _, found), cost in zip(absolute, (0.01, 0.01 / 2, 0.01 / 3), strict=True):
        assert abs(found.cost - cost) <= SIGMAS * found.cost_stderr + 1e-9


def test_ranking_goes_the_other_way_from_an_invalid_change():
    effects = ranking(SDE("0", "sqrt(1 - k)", params={"k": 1}), 0.1, False, QUICK)
    assert (effects[0].name, effects[0].change) == ("k", -0.1)


@pytest.fixture
def small_map(monkeypatch):
    """Its 49 cells still take more than one run."""
    monkeypatch.setattr(parameters, "SIDE", 7)


@pytest.mark.usefixtures("small_map")
def test_the_map_matches_its_closed_form():
    found = distance_map(FAMILIES["brownian"].model(), ("mu", START), (1.0, 0.5), QUICK)
    drift, start = np.meshgrid(found.x, found.y)
    assert found.distances**2 == pytest.approx(start**2 + start * drift + drift**2 / 3, abs=1e-4)


@pytest.mark.usefixtures("small_map")
def test_invalid_cells_do_not_spoil_the_map():
    found = distance_map(
        FAMILIES["cir"].model({"eta": 0.25, START: 0.1}), ("eta", "gamma"), (1.0, 0.5), QUICK
    )
    assert np.array_equal(np.isnan(found.distances), np.tile(found.x < 0, (7, 1)))


def test_a_fault_of_the_reference_is_an_error():
    with pytest.raises(AWError, match="reference model"):
        distance_map(SDE("k", "sqrt(x)", 0.1, {"k": -1}), ("k", START), (1, 1), QUICK)
