import math
from functools import cache

import numpy as np
import pytest
from scipy.stats import norm

from aw_core import SDE, AWError, bicausal_value
from aw_core.errors import Unsolvable
from tests.support.plain import SIGMAS
from tests.support.reference import COSTS, DISTANCES, ROUNDING

BROWNIAN, CAPPED = SDE("0", "1"), "min(abs(x - y), 1)"


def holds(found, truth, slack=ROUNDING):
    low, high = found.interval
    return low - slack * abs(truth) <= truth <= high + slack * abs(truth)


def codes(found):
    return [note.code for note in found.notes]


@cache
def solved(name, **settings):
    (entry,) = (entry for entry in COSTS if entry["name"] == name)
    problem = {key: entry[key] for key in ("cost", "terminal", "sense", "T")}
    return bicausal_value(SDE(**entry["mu"]), SDE(**entry["nu"]), **problem, **settings)


@pytest.mark.parametrize("entry", COSTS, ids=lambda entry: entry["name"])
def test_the_equation_finds_the_reference_costs(entry):
    # Where the coupling switches, the equation is also the default.
    switching = entry["coupling"] == "switching"
    found = solved(entry["name"]) if switching else solved(entry["name"], method="pde")
    assert found.value == pytest.approx(entry["value"], rel=0.01)
    assert holds(found, entry["value"])
    assert (found.coupling, found.optimal, found.method) == (entry["coupling"], True, "pde")
    assert codes(found)[:2] == ["verdict", "control_equation"]


@pytest.mark.parametrize(
    "entry", [e for e in COSTS if e["coupling"] != "switching"], ids=lambda entry: entry["name"]
)
def test_the_other_reference_costs_are_simulated_by_default(entry):
    found = solved(entry["name"], rtol=0.015)
    # The interval's whole width is about four standard errors.
    assert abs(found.value - entry["value"]) < np.ptp(found.interval)
    assert (found.coupling, found.optimal, found.method) == (entry["coupling"], True, "simulation")


def test_the_equation_finds_the_distances_and_the_shared_noise():
    close = 0
    for entry in DISTANCES[:18]:
        if entry.name != "constant paths":
            cost = f"abs(x - y)^{entry.p}"
            found = bicausal_value(entry.mu, entry.nu, cost, T=entry.T, method="pde")
            assert holds(found, entry.cost), entry.name
            assert found.coupling == "synchronous"
            close += abs(found.value - entry.cost) <= 0.002 * entry.cost
    assert close >= 15


@pytest.mark.parametrize("seed", range(4))
def test_simulation_and_the_equation_agree(seed):
    rng = np.random.default_rng(seed)
    a, b, c = rng.uniform(0.3, 1.2, 3)
    mu, nu = SDE(f"{a}*(1 - x)", f"{b}*sqrt(x)", 1), SDE("sin(3t) - x", f"{c} + t/4", 0.5)
    problem = {"cost": "exp(-t)*max(x, y)", "terminal": "(x - 2y)^2", "rtol": 0.02}
    one, two = (
        bicausal_value(mu, nu, **problem, sense=("min", "max")[seed % 2], method=method)
        for method in ("simulation", "pde")
    )
    assert one.coupling == two.coupling
    assert abs(one.value - two.value) < np.ptp(one.interval) + np.ptp(two.interval) / 2


def test_paths_that_follow_the_policy_cost_its_value():
    found = solved("capped gap, unlike noises")
    rng, steps = np.random.default_rng(0), 400
    x, y, costs = np.zeros(4000), np.ones(4000), np.zeros(4000)
    for k in range(steps):
        dw = rng.normal(0, steps**-0.5, len(x))
        x, y = x + dw, y + 2 * found.correlation(k / steps, x, y) * dw
        costs += np.minimum(np.abs(x - y), 1) / steps
    # A policy that is revised only at each step loses of the order of the step.
    assert abs(costs.mean() - found.value) < SIGMAS * costs.std() / len(x) ** 0.5 + 2 / steps


def test_units_do_not_matter():
    def value(unit, clock):
        drift, noise = f"-x/{clock}", unit / clock**0.5
        mu, nu = SDE(drift, noise), SDE(drift, 2 * noise, unit)
        found = bicausal_value(mu, nu, f"min(abs(x - y), {unit})", T=clock, rtol=0.05)
        return found.value / unit / clock

    assert [value(1e-6, 365.0), value(1e9, 0.01)] == pytest.approx([value(1, 1)] * 2, rel=1e-6)


@pytest.mark.parametrize(
    ("nu", "problem", "truth"),
    [
        (SDE("-0.2", "1", 0.1), {"cost": "abs(x - y)"}, 0.05),
        (SDE("0.1", "1"), {"cost": "abs(x - y)^3"}, 0.00025),
        (SDE("0", "1", 1.3), {"terminal": "abs(x - y) > 0"}, 2 * norm.cdf(0.65) - 1),
        (BROWNIAN, {"terminal": "(x > 1.3)*(y > 0.2)", "sense": "max"}, norm.sf(1.3)),
        (BROWNIAN, {"terminal": "(x > 2)*(y > 0.2)", "sense": "max"}, norm.sf(2)),
        (SDE("0", "1", 1), {"cost": CAPPED, "sense": "max"}, 1),
        (BROWNIAN, {"terminal": "abs(abs(x - y) - 0.46)"}, 0),
        (BROWNIAN, {"terminal": "(x > 0.9)*(y > 0.9)", "sense": "max"}, norm.sf(0.9)),
        (BROWNIAN, {"terminal": "exp(3x)"}, math.exp(4.5)),
    ],
)
def test_an_awkward_problem_is_inside_its_interval_or_refused(nu, problem, truth):
    try:
        assert holds(bicausal_value(BROWNIAN, nu, **problem, method="pde", budget=1e8), truth)
    except Unsolvable:
        assert "abs(x - y) > 0" not in problem.values()


@pytest.mark.parametrize(
    ("cost", "truth"),
    [
        ("sign(t - 0.81)*x*y", -0.2283),
        ("(t > 0.9)*(t < 0.92)*x*y", -0.0182),
        ("1 + 100*(t > 0.31)*(t < 0.32)*x*y", 0.685),
        ("exp(-((t - 0.5)/0.002)^2)*x*y", -0.001 * math.pi**0.5),
        ("exp(-100t)*x*y", -1e-4),
    ],
)
def test_the_grid_follows_a_weight_in_t_where_the_cost_starts_at_zero(cost, truth):
    assert holds(bicausal_value(BROWNIAN, BROWNIAN, cost, method="pde"), truth)


def test_a_brief_burst_of_noise_does_not_change_the_coupling():
    mu, nu = SDE("0", "0.2x", 100), SDE("0", "(0.3 + (t > 0.31)*(t < 0.32))*x", 100)
    found = bicausal_value(mu, nu, terminal="max(x - y, 0)", method="pde")
    assert holds(found, 100 * (2 * norm.cdf((0.99 * 0.1**2 + 0.01 * 1.1**2) ** 0.5 / 2) - 1))
    assert found.coupling == "synchronous"
    with pytest.raises(AWError, match="broadcast"):
        found.correlation(0.5, [1, 2], [1, 2, 3])


def test_where_the_equation_fails_the_value_is_called_a_bound():
    mu, nu = SDE("-300x", "1"), SDE("-300x", "2")
    with pytest.raises(AWError, match="cannot be solved well"):
        bicausal_value(mu, nu, CAPPED, method="pde")
    found = bicausal_value(mu, nu, CAPPED, rtol=0.05)
    assert (found.optimal, found.method) == (False, "simulation")
    assert (found.notes[0].code, found.notes[0].severity) == ("upper_bound", "warning")
    assert "unsolvable" in codes(found)


def test_a_cost_beyond_the_grid_gets_a_warning():
    found = bicausal_value(BROWNIAN, BROWNIAN, terminal="max(x - 40, 0)", method="pde")
    assert (found.value, codes(found)[0]) == (0, "zero_on_grid")


@pytest.mark.parametrize("method", ["auto", "simulation", "pde"])
@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ({"cost": "x - z"}, "unknown"),
        ({"cost": "1/abs(x - y - 0.3)"}, "not finite"),
        ({"terminal": "log(x)"}, "not finite"),
        ({"sense": "least"}, "sense"),
        ({"rtol": 5}, "rtol"),
    ],
)
def test_a_bad_request_is_refused(problem, words, method):
    with pytest.raises(AWError, match=words):
        bicausal_value(BROWNIAN, SDE("0", "2"), **problem, method=method)


@pytest.mark.parametrize(("T", "unit"), [(25, 1e6), (40, 1e-6), (100, 1e6)])
def test_the_equation_holds_over_many_reversion_times(T, unit):
    # On one noise the gap is unit·exp(−t).
    mu, nu = (SDE("-x", repr(unit), x0) for x0 in (0, unit))
    low, high = bicausal_value(mu, nu, "(x - y)^2", T=T, method="pde").interval
    assert low <= unit**2 / 2 <= high < 1.01 * low


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("diffusion", ["1 + 0.8*(t > 0.5)*tanh(x)", "1 + 0.5*sin(x + 3t)"])
def test_the_equation_holds_for_a_diffusion_that_changes_its_shape(diffusion, sense):
    mu, nu = (SDE("-x", diffusion, x0) for x0 in (0, 1))
    grid, simulated = (
        bicausal_value(mu, nu, "(x - y)^2", sense=sense, T=2, method=method, rtol=rtol)
        for method, rtol in (("pde", 0.01), ("simulation", 0.018))
    )
    # The simulation's whole width is about four standard errors.
    allowed = np.ptp(grid.interval) / 2 + np.ptp(simulated.interval)
    assert abs(grid.value - simulated.value) < allowed < 0.05 * grid.value


@pytest.mark.parametrize(("shift", "warned"), [(0.0, False), (0.03, True), (1.5, False)])
def test_thresholds_within_one_cell_get_a_warning(shift, warned):
    pair = SDE("sign(x)", "1"), SDE(f"0.1 + sign(x + {shift})", "1")
    found = bicausal_value(*pair, "abs(x - y)", method="pde", rtol=0.05)
    assert ("narrow_strip" in [note.code for note in found.notes]) == warned
