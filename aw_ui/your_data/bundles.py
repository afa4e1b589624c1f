"""Two sets of paths: where they come from, and how far apart they are."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from aw_core import aw_samples
from aw_core.arrays import Array
from aw_core.distance.estimate import Settings
from aw_core.errors import AWError
from aw_core.formats import short
from aw_core.models.sde import SDE
from aw_core.notes import Note, in_order, info, warning
from aw_core.plots.samples import is_dated
from aw_core.progress import Progress
from aw_core.samples.api import gap_of
from aw_core.samples.gaps import Gap
from aw_core.simulation.paths import sample_paths
from aw_core.simulation.planning import make_plan

if TYPE_CHECKING:
    from aw_core.reading.paths import Paths

# Where the paths come from

EXAMPLE_SHAPE = (4000, 12)
"""Paths and times: enough paths that the example's distance stands clear of the noise floor."""

_UNEVEN_STEPS = 4096
"""Uneven times are rounded to a grid of at least this many steps, so that they hardly move."""

_MOST_VALUES = 20_000_000
"""160 MB, which one user's session may hold."""


def _paths(values: Array, notes: tuple[Note, ...] = ()) -> Paths:
    from aw_core.reading.paths import Paths

    return Paths(values, notes=notes)


def autoregression(persistence: float, seed: int) -> Paths:
    """The example: each value is standard normal, and keeps this share of the last one."""
    values = np.random.default_rng([seed, 0]).normal(size=EXAMPLE_SHAPE)
    for k in range(1, values.shape[1]):
        values[:, k] = persistence * values[:, k - 1] + np.sqrt(1 - persistence**2) * values[:, k]
    return _paths(values)


def shuffled(paths: Paths, seed: int) -> Paths:
    """The same values at each time, dealt out anew, so that the past says nothing of the future."""
    return _paths(np.random.default_rng([seed, 1]).permuted(paths.values, axis=0))


def simulated(
    model: SDE, shares: tuple[float, ...], settings: Settings, progress: Progress = None
) -> Paths:
    """The model's paths at these shares of T."""
    if settings.paths * len(shares) > _MOST_VALUES:
        raise AWError(
            f"{settings.paths:,} paths at {len(shares):,} times are more than the app simulates. "
            "Lower the paths under Simulation."
        )
    gaps = len(shares) - 1
    wanted = settings.steps if _is_even(np.array(shares)) else max(settings.steps, _UNEVEN_STEPS)
    plan = make_plan([model], settings.T, -(-wanted // gaps) * gaps, settings.scheme, ["the model"])
    marks, places = np.unique(np.rint(np.array(shares) * plan.steps), return_inverse=True)
    (states,) = sample_paths(
        plan, settings.paths, settings.seed, marks=marks.astype(int).tolist(), progress=progress
    ).states
    if not np.isfinite(states).all():
        raise AWError("Some of the model's paths blow up. Choose another model, or a shorter T.")
    notes = list(plan.warnings(0))
    if len(marks) < len(shares):
        text = "Some times are closer than the model's step, and share one of its values."
        notes.append(warning("shared_step", text))
    return _paths(np.ascontiguousarray(states[places].T), in_order(notes))


# Their times

_SAME_TIME = 20
"""Two files' times agree if they differ by under a twentieth of a step: one may round them more."""

_EVEN_DATES, _EVEN_NUMBERS, _EVEN_SHARES = 0.1, 0.02, 1e-9
"""How much even steps may differ: months by their length, numbers by their few digits, and
computed shares by rounding."""

_YEAR = np.timedelta64(31_557_600, "s")
"""365¼ days."""


def shared_times(first: Paths, second: Paths) -> tuple[Any, list[Note]]:
    """The times of two files, which must agree, and a note if only one of them has any."""
    counts = first.values.shape[1], second.values.shape[1]
    if counts[0] != counts[1]:
        raise AWError(
            f"The first set has {counts[0]:,} times and the second has {counts[1]:,}, so time "
            f"number {min(counts) + 1:,} has no partner. Give both the same times, and check "
            "whether the paths are in rows or in columns."
        )
    if first.times is None and second.times is None:
        return None, []
    if first.times is None or second.times is None:
        times, which = (second.times, "second") if first.times is None else (first.times, "first")
        text = f"Only the {which} set gives its times. They were taken for both."
        return times, [info("borrowed_times", text)]
    if is_dated(first.times) != is_dated(second.times):
        differ = np.ones(counts[0], dtype=bool)
    else:
        slack = np.diff(first.times.to_numpy()).min() / _SAME_TIME
        differ = np.abs(first.times.to_numpy() - second.times.to_numpy()) > slack
    if differ.any():
        k = int(differ.argmax())
        raise AWError(
            f"Time number {k + 1:,} is {_spelled(first.times[k])} in the first set, and "
            f"{_spelled(second.times[k])} in the second. Give both files the same times, or "
            "remove one file's times to compare step by step."
        )
    return first.times, []


def elapsed(times: Any) -> Array:
    """The time since the first, in years for dates."""
    since = (times - times[0]).to_numpy()
    return np.asarray(since / _YEAR if is_dated(times) else since, float)


def spacing(times: Any, count: int) -> tuple[tuple[float, ...], list[Note]]:
    """Each time as a share of the horizon, with a note if they are uneven."""
    slack = _EVEN_DATES if is_dated(times) else _EVEN_NUMBERS
    if times is None or _is_even(since := elapsed(times), slack):
        return tuple(np.linspace(0, 1, count)), []
    ratios = np.diff(since) / np.median(np.diff(since))
    k = int(np.abs(np.log(ratios)).argmax())
    note = info(
        "uneven_times",
        f"The times are uneven: the step from {_spelled(times[k])} to {_spelled(times[k + 1])} is "
        f"{short(ratios[k], 2)} times the usual one. The integral allows for that, while the sum "
        "counts each time once.",
    )
    return tuple(since / since[-1]), [note]


def _is_even(times: Array, slack: float = _EVEN_SHARES) -> bool:
    return bool(np.allclose(np.diff(times), np.diff(times).mean(), rtol=slack, atol=0))


def _spelled(time: Any) -> str:
    return short(time, 10) if isinstance(time, float) else str(time).removesuffix(" 00:00:00")


# How far apart they are


def compare(
    first: Paths,
    second: Paths,
    p: float,
    markov: bool,
    times: tuple[float, ...] | None,
    seed: int,
    progress: Progress = None,
) -> Gap:
    """The distance as an integral over `times`, or without them as a sum."""
    X, Y = first.values, second.values
    weights, T, stretch = np.ones(X.shape[1]), None, np.ones(1)
    if times is not None:
        weights = np.convolve(np.diff(times), [0.5, 0.5])
        if _is_even(np.array(times)):
            T = times[-1]
        else:  # A time's weight can go into its values, since that changes nothing that is known.
            stretch = weights ** (1 / p)
    found = aw_samples(X * stretch, Y * stretch, p, markov, T, seed=seed, progress=progress)
    adapted = (np.maximum(found.cost_by_time, 0) / weights) ** (1 / p)
    plain = gap_of(found).plain / stretch
    return Gap(found.distance, found.noise_floor, p, found.notes, adapted, plain, weights)
