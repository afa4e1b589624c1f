import numpy as np
import pytest

from aw_core import SDE, AWError, aw_distance
from aw_core.simulation.engine import Noise, record
from aw_core.simulation.planning import make_plan
from aw_core.simulation.sobol import Sobol
from tests.support.plain import SIGMAS
from tests.support.reference import DISTANCES

pytestmark = pytest.mark.usefixtures("interpreted")

POINTS, PATHS = Sobol(8, widened=False), 4096


def brownian(steps, drift="0", **more):
    runs = make_plan([SDE(drift, "1")], 1.0, steps, "auto").runs
    return record(runs, Noise(1.0, steps, PATHS, 3, sobol=POINTS, **more), range(steps + 1))[0]


@pytest.mark.parametrize("steps", [1, 5, 32, 77])
def test_outlined_paths_are_brownian(steps):
    increments = np.diff(brownian(steps), axis=0) * np.sqrt(steps)
    # The largest of up to 3,000 errors, each of a deviation under √(2/paths).
    bound = (SIGMAS + 1) * np.sqrt(2 / PATHS)
    assert np.abs(increments @ increments.T / PATHS - np.eye(steps)).max() < bound


def test_coarser_and_uneven_grids_share_the_path():
    fine = brownian(80)
    assert brownian(40, substeps=2) == pytest.approx(fine[::2])
    assert brownian(80, "1e-30*(t > 0.301)") == pytest.approx(fine)


@pytest.mark.parametrize("name", ["Black-Scholes", "Ornstein-Uhlenbeck", "third power"])
def test_points_narrow_the_interval_and_hold_the_truth(name):
    (entry,) = (e for e in DISTANCES if e.name == name)
    sizes = {"p": entry.p, "T": entry.T, "steps": 256, "paths": 2048}
    plain, even = (aw_distance(entry.mu, entry.nu, **sizes, sobol=s) for s in (False, True))
    assert (plain.method, even.method) == ("monte_carlo", "sobol")
    assert np.ptp(even.interval) < np.ptp(plain.interval) / 3
    assert abs(even.cost - entry.cost) < np.ptp(even.cost_interval)


def test_any_number_of_paths_will_do_and_nonsense_is_refused():
    mu, nu = SDE("-x", "1"), SDE("1 - x", "1")
    for paths in (2, 3, 257):
        found = aw_distance(mu, nu, p=1, paths=paths, steps=256, sobol=True)
        assert found.cost == pytest.approx(np.exp(-1), rel=1e-4)
    with pytest.raises(AWError, match="sobol must be"):
        aw_distance(mu, nu, sobol="no")
