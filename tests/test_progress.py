"""Long calls show a bar, or report to a function."""

from functools import partial

import pytest
from tqdm.auto import tqdm

import aw_core as aw
from aw_core import AWError, discrete, families

MU, NU = families.ou(), families.ou(sigma=0.8)
TOSS = discrete.Process.from_paths([[0, 1], [0, -1]])
SOLVERS = "adapted_wasserstein", "wasserstein", "knothe_rosenblatt", "antitone"


def paths(count, steps):
    return aw.simulate(MU, T=steps / 16, steps=steps, paths=count, scheme="euler")


CALLS = {
    "aw_distance": partial(aw.aw_distance, MU, NU, steps=64, paths=256),
    "aw_sweep": partial(aw.aw_sweep, MU, [NU], steps=64, paths=256),
    "simulate": partial(aw.simulate, MU),
    "bicausal_value": partial(aw.bicausal_value, MU, NU, "(x - y)^2", rtol=0.1),
    "optimal_stopping": partial(aw.optimal_stopping, MU, resolution=64),
    "worst_case": partial(aw.worst_case, MU, radius=0.1, resolution=64),
    "aw_samples": lambda **given: aw.aw_samples(paths(200, 3), paths(300, 3), **given),
    "fit": lambda **given: aw.fit(MU, paths(1, 200)[0], 1 / 16, **given),
    "radius": lambda **given: aw.fit(MU, paths(1, 200)[0], 1 / 16).radius(**given),
    **{name: partial(getattr(discrete, name), TOSS, TOSS) for name in SOLVERS},
}


@pytest.mark.parametrize("name", CALLS)
def test_a_bar_runs_to_the_end(name, capsys):
    CALLS[name](progress=True)
    shown = capsys.readouterr().err
    assert f"{name}: 100%" in shown
    assert shown.count("\n") == 1
    with pytest.raises(AWError, match="progress must be True"):
        CALLS[name](progress="yes")


def test_nothing_else_shows_a_bar(capsys):
    shares = []
    found = {CALLS["aw_distance"](progress=given) for given in (None, False, shares.append)}
    assert (len(found), shares[-1], capsys.readouterr().err) == (1, 1, "")


def test_an_error_closes_the_bar():
    with pytest.raises(AWError, match="p must be") as kept_alive:
        CALLS["aw_distance"](p=0, progress=True)
    assert kept_alive.traceback
    assert not tqdm._instances
