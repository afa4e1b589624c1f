import math
from dataclasses import asdict, replace

import numpy as np
import pytest

from aw_core import SDE, AWError, Estimate, aw_distance, aw_sweep, simulate
from aw_core.distance.statistics import RunningStats
from tests.support.plain import SIGMAS, codes
from tests.support.reference import DISTANCES, ROUNDING

pytestmark = pytest.mark.usefixtures("interpreted")

MU, NU = SDE("0", "1"), SDE("0.5", "2")
WITH_G = [e for e in DISTANCES if e.name.startswith(("sign", "jump", "dividends", "exponential"))]


def holds(entry, **settings):
    found = aw_distance(entry.mu, entry.nu, p=entry.p, T=entry.T, **settings)
    assert found.optimal
    # A forcing in t has no sampling error for the step's small bias to hide in.
    bias = 0.005 if "seasons" in entry.name else ROUNDING
    assert abs(found.cost - entry.cost) <= SIGMAS * found.cost_stderr + bias * entry.cost


@pytest.mark.parametrize("entry", DISTANCES, ids=lambda entry: entry.name)
def test_reference_values_hold_with_auto(entry):
    holds(entry, paths=4096 if "Feller ratio" in entry.name else 512)


@pytest.mark.parametrize("scheme", ["transformed", "transformed_monotone"])
@pytest.mark.parametrize("entry", WITH_G, ids=lambda entry: entry.name)
def test_reference_values_hold_with_the_transformed_schemes(entry, scheme):
    holds(entry, scheme=scheme, steps=4096, paths=256)


def test_the_interval_holds_the_truth_95_times_in_100():
    # Euler is exact for these models, and the trapezoid rule is for a cost linear in t.
    intervals = [
        aw_distance(MU, SDE("0", "2"), steps=8, paths=512, seed=s).interval for s in range(400)
    ]
    share = np.mean([low < math.sqrt(0.5) < high for low, high in intervals])
    assert abs(share - 0.95) < SIGMAS * math.sqrt(0.95 * 0.05 / 400)


def test_a_sweep_is_its_single_estimates():
    others = [NU, MU, SDE("-x^3", "1"), SDE("1", "sqrt(x)", 1.0)]
    settings = {"p": 1.5, "steps": 50, "paths": 3000, "seed": 3}
    assert aw_sweep(MU, iter(others), **settings) == [
        aw_distance(MU, nu, **settings) for nu in others
    ]
    assert aw_sweep(MU, [], **settings) == []


def test_the_distance_is_symmetric():
    assert aw_distance(MU, NU, steps=16).distance == aw_distance(NU, MU, steps=16).distance


def test_outside_the_classes_the_value_is_called_an_upper_bound():
    found = aw_distance(MU, SDE("sign(x)", "x", 1.0), steps=16, paths=256)
    assert not found.optimal
    assert codes(found, "warning")[0] == "upper_bound"
    assert "the perturbed model" in found.notes[0]


@pytest.mark.parametrize("scale", [1e-140, 1e140])
def test_extreme_scales_keep_their_relative_error(scale):
    found, plain = (aw_distance(SDE(0, 0), SDE(0, s), steps=8) for s in (scale, 1))
    assert np.array(found.interval) / scale == pytest.approx(plain.interval)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"p": 0.5}, "at least 1"),
        ({"p": math.inf}, "finite"),
        ({"p": 5000}, "smaller p"),
        ({"T": 0}, "greater than 0"),
        ({"T": "1"}, "finite number"),
        ({"steps": 0}, "steps must be"),
        ({"steps": 2.5}, "whole"),
        ({"steps": True}, "steps must be"),
        ({"paths": 1}, "paths must be"),
        ({"paths": 10**12}, "paths must be"),
        ({"seed": -1}, "seed must be"),
        ({"scheme": "rk4"}, "euler"),
        ({"scheme": ["euler"]}, "no scheme"),
    ],
)
def test_nonsense_settings_are_refused(settings, message):
    with pytest.raises(AWError, match=message):
        aw_distance(MU, NU, **{"steps": 8, "paths": 16} | settings)


def test_other_refusals():
    with pytest.raises(AWError, match="too small"):
        aw_distance(MU, SDE("1e-3", "1"), p=200, steps=8, paths=16)
    with pytest.raises(AWError, match="must be an SDE"):
        aw_distance(MU, "x")
    with pytest.raises(AWError, match="list of models"):
        aw_sweep(MU, NU)
    with pytest.raises(AWError, match="Ask for fewer"):
        simulate(MU, steps=2**20, paths=2**20)


def test_moments_in_batches_match_numpy():
    samples = np.random.default_rng(0).normal(1e6, 1.0, (3, 1000))
    moments = RunningStats(3)
    for batch in np.split(samples, [1, 300, 310], axis=1):
        moments.add(batch)
    assert moments.mean == pytest.approx(samples.mean(axis=1), rel=1e-14)
    assert moments.deviation == pytest.approx(samples.std(axis=1, ddof=1), rel=1e-9)


@pytest.mark.parametrize("settings", [{}, {"sobol": True}, {"rtol": 0.05}])
def test_an_estimate_is_rebuilt_from_its_fields(settings):
    sizes = {} if "rtol" in settings else {"steps": 16, "paths": 64}
    found = aw_distance(SDE("0", "1"), SDE("0", "2"), **sizes, **settings)
    again = Estimate(**asdict(found))
    assert (again, again.interval) == (found, found.interval)
    assert replace(found, cost=4.0).distance == 2
