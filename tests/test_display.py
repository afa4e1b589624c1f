"""Results show themselves, plot themselves, and stay values."""

import pickle
from dataclasses import FrozenInstanceError, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import aw_core as aw
from aw_core import SDE, families
from aw_core.discrete import Process, adapted_wasserstein
from aw_core.notes import warning

MU, NU = families.ou(), families.ou(sigma=0.8)
SMALL = {"steps": 64, "paths": 256}
TOSS = Process.from_paths([[0, 1], [0, -1]])
HINTED = Process.from_paths([[0.1, 1], [-0.1, -1]])


def rates():
    values = aw.simulate(MU, T=20, steps=240, paths=1)[0]
    return pd.Series(values, pd.date_range("2000", periods=241, freq="MS"), name="<b>rate</b>")


MAKERS = {
    "estimate": lambda: aw.aw_distance(MU, NU, **SMALL),
    "accurate": lambda: aw.aw_distance(MU, NU, rtol=0.05),
    "sweep": lambda: aw.aw_sweep(MU, [MU.with_params(eta=eta) for eta in (0, 1, 2)], **SMALL),
    "mirror": lambda: aw.bicausal_value(MU, NU, "(x - y)^2", sense="max", rtol=0.05),
    "switching": lambda: aw.bicausal_value(MU, NU, "min(abs(x - y), 0.3)", sense="max", rtol=0.1),
    "fit": lambda: aw.fit(MU, rates()),
    "samples": lambda: aw.aw_samples(
        aw.simulate(MU, steps=4, paths=300), aw.simulate(NU, steps=4, paths=300, seed=1), T=2
    ),
    "stopping": lambda: aw.optimal_stopping(MU, level=0.3, resolution=64),
    "worst": lambda: aw.worst_case(MU, "max(a, 0)", 0.2, level=0.4, resolution=64),
    "G": lambda: aw.Transformation.of(families.sign(), c0=0.1),
    "identity": lambda: aw.Transformation.of(MU),
    "coupling": lambda: adapted_wasserstein(TOSS, HINTED),
    "own_cost": lambda: adapted_wasserstein(TOSS, HINTED, cost="abs(x - y)"),
    "process": lambda: Process.from_paths([[0, 1, 2], [0, 1, 0], [1, -1, 0]]),
}


@cache
def made(name):
    return MAKERS[name]()


@pytest.mark.parametrize("name", MAKERS)
def test_a_result_shows_and_plots(name):
    found = made(name)
    assert str(found) == repr(found)
    assert 2 < len(str(found).splitlines()) < 14
    assert "nan" not in str(found).split()
    assert found._repr_html_().count("<tr>") >= 2
    figure = found.plot().update_layout(title="Mine")
    assert figure.data
    assert figure.layout.title.text == "Mine"


@pytest.mark.parametrize("name", ["estimate", "accurate", "sweep", "mirror", "fit", "samples", "G"])
def test_a_pickle_is_equal_and_still_plots(name):
    copy = pickle.loads(pickle.dumps(made(name)))
    assert copy == made(name)
    assert copy.plot().to_json() == made(name).plot().to_json()


def test_an_estimate_stays_a_value():
    found = made("accurate")
    assert hash(replace(found)) == hash(found)
    assert replace(found).interval == found.interval
    with pytest.raises(FrozenInstanceError):
        found.distance = 0


def test_users_text_stays_text():
    found = replace(made("estimate"), notes=(warning("code", "<script>&"),))
    assert "&lt;script&gt;&amp;" in found._repr_html_()
    assert "Warning: <script>&" in str(found)
    assert "<" not in made("fit").plot().layout.yaxis.title.text


def test_showing_leaves_the_slope_alone():
    found = MAKERS["stopping"]()
    assert "slope" not in str(found) + found._repr_html_()
    assert "slope" not in vars(found)


def test_a_sweep_is_a_table_and_a_curve():
    found = made("sweep")
    table = pd.DataFrame(found)
    assert isinstance(found, list)
    assert not [column for column in table if column.startswith("_")]
    assert table.distance.tolist() == [one.distance for one in found]
    assert list(zip(table.low, table.high, strict=True)) == [one.interval for one in found]
    assert [params["eta"] for params in table.params] == [0, 1, 2]
    curve = found.plot().data[-1]
    assert np.array_equal([curve.x, curve.y], [[0, 1, 2], table.distance])


def test_a_sweep_s_frame_has_a_column_for_each_parameter():
    table = made("sweep").to_frame()
    assert list(table)[: len(MU.params) + 2] == [*MU.params, "x0", "distance"]
    assert table.eta.tolist() == [0, 1, 2]
    assert made("sweep")[:0].to_frame().distance.empty


def test_a_parameter_does_not_hide_a_field_of_the_frame():
    table = aw.aw_sweep(MU, [SDE("p", "1", 0, {"p": 7}), SDE("0", "1")], **SMALL).to_frame()
    assert table.p.tolist() == [2, 2]
    assert table["params.p"].fillna(0).tolist() == [7, 0]


def test_a_slice_of_a_sweep_is_a_sweep():
    found = made("sweep")
    assert found[1:] == [found[1], found[-1]]
    assert list(found[1:].plot().data[-1].x) == [1, 2]


def test_a_sweep_of_other_formulas_is_drawn_by_place():
    found = aw.aw_sweep(MU, [aw.SDE("0", "1", 5), aw.SDE("1", "1", 7)], **SMALL)
    assert list(found.plot().data[-1].x) == [0, 1]


def test_a_long_sweep_shows_its_ends():
    found = aw.aw_sweep(MU, [MU.with_params(eta=eta) for eta in range(30)], **SMALL)
    names = [line.split()[0] for line in str(found).splitlines()[2:13]]
    assert names == [*"01234…", "25", "26", "27", "28", "29"]


def test_the_plain_curve_of_a_shift_is_the_shift():
    X = 1000 * aw.simulate(MU, steps=4, paths=300)
    (plain,) = aw.aw_samples(X, X + 300, T=4).plot().select_traces({"name": "Plain"})
    assert plain.y[-1] == pytest.approx(300 * 4**0.5)


def test_the_build_up_ends_at_the_distance():
    (adapted,) = made("samples").plot().select_traces({"name": "Adapted"})
    assert (adapted.x[-1], adapted.y[-1]) == pytest.approx((2, made("samples").distance))


def test_the_plot_of_g_keeps_its_radius():
    before, after = made("G").plot().data
    moved = np.abs(after.y - before.y) > 1e-9
    assert np.abs(before.x[moved]).max() == pytest.approx(0.1, rel=0.05)


def test_a_model_is_typeset():
    typeset = SDE("-kappa*x", "1", 2, {"kappa": 0.5})._repr_latex_()
    assert typeset[0] == typeset[-1] == "$"
    assert all(part in typeset for part in (r"\mathrm{d}X_t", "X_0 &= 2", r"\kappa  = 0.5"))
