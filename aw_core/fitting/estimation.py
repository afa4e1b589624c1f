"""From a rough search to the maximum of the accurate likelihood."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from aw_core.analysis.dynamics import Dynamics, dynamics_of
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.fitting.likelihood import Likelihood
from aw_core.fitting.newton import Peak, climb
from aw_core.fitting.observations import Observations
from aw_core.fitting.parameters import Roles
from aw_core.fitting.search import Point, Search
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import SDE, written

_HANSEN = 7.35
"""The 95% point of the likelihood ratio for a threshold (B. Hansen, Econometrica, 2000)."""


def sensitivities(search: Search, point: Point, names: Sequence[str]) -> Array:
    """A column for each parameter. Its products with the others are Fisher's information."""
    noise = search.noise(point)

    def column(name: str) -> Array:
        if name in search.roles.thresholds:
            widths = [search.spacing(name, point[name]) * 4**k for k in range(5)]
        else:
            widths = [abs(point[name]) * 1e-5] * bool(point[name]) + [10.0**k for k in (-12, -6, 0)]
        # A value near zero says nothing of the parameter's scale, so its step may have to grow.
        for width in widths:
            up, down = (point | {name: point[name] + move} for move in (width, -width))
            change = np.r_[
                (search.drift(up) - search.drift(down)) * np.sqrt(search.h) / noise,
                np.log(search.noise(up) / search.noise(down)) * np.sqrt(2 * search.count),
            ]
            change = np.nan_to_num(change, posinf=0.0, neginf=0.0)
            if np.abs(change).max() > 1e-9:
                return np.asarray(change / (2 * width))
        return np.zeros(len(change))

    with np.errstate(all="ignore"):
        return np.column_stack([column(name) for name in names])


def redundant(columns: Array, names: Sequence[str]) -> dict[str, list[str]]:
    """The parameters whose whole effect earlier ones can have too, each with those."""
    sizes = np.abs(columns).max(axis=0)
    columns = columns / np.where(sizes > 0, sizes, 1.0)
    kept: list[int] = []
    found = {}
    for index, name in enumerate(names):
        shares = np.linalg.lstsq(columns[:, kept], columns[:, index])[0]
        if np.abs(columns[:, index] - columns[:, kept] @ shares).max() > 1e-6:
            kept.append(index)
        else:
            found[name] = [
                names[i] for i, share in zip(kept, shares, strict=True) if abs(share) > 1e-4
            ]
    return found


def first_axes(columns: Array) -> Array:
    """A square root of the inverse of the information."""
    sizes = np.abs(columns).max(axis=0) + 1e-300
    _, strengths, directions = np.linalg.svd(columns / sizes, full_matrices=False)
    return np.asarray(directions.T / np.maximum(strengths, 1e-9) / sizes[:, None])


def threshold_error(search: Search, point: Point, name: str) -> float:
    """Half the reach of the values that the likelihood ratio allows, to stand for a standard error.

    The likelihood of a threshold has many small peaks, so the sharpness of one tells too little.
    """
    values = np.r_[point[name], search.candidates(name)]
    losses = search.profile(point | {name: values})[0]
    return float(np.abs(values[losses <= losses.min() + _HANSEN / 2] - point[name]).max() / 2)


class Estimation(NamedTuple):
    values: Point
    names: list[str]
    """Of the parameters that were estimated."""
    logarithmic: list[bool]
    axes: Array
    """A square root of their covariance."""
    held: dict[str, list[str]]
    """Parameters that the data cannot tell, each with those that it cannot tell them from."""
    roles: Roles
    log_likelihood: float
    converged: bool
    residuals: Array
    roughness: float
    brink: float | None
    """A zero of σ that moves with the parameters, and that the fit has put close to the data."""


def estimate(model: SDE, free: list[str], data: Observations) -> Estimation:
    """Estimate the `free` parameters, or as many of them as the data can tell apart."""
    search, start, held = _rough(model, free, data)
    names = search.free
    logarithmic = [name in search.roles.factors for name in names]

    def dynamics(values: Point) -> Dynamics:
        return dynamics_of(
            replace(model, x0=data.values[0], params=values), float(np.ptp(data.times))
        )

    zeros = _zeros(dynamics(start), data, names)
    likelihood = Likelihood(written(model), data.steps, zeros)
    centre = np.array([start[name] for name in names])

    def values_at(moves: Array) -> Point:
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.where(logarithmic, centre * np.exp(moves), centre + moves)
        return start | dict(zip(names, values.tolist(), strict=True))

    def terms(moves: Array) -> Array:
        return likelihood.terms(values_at(moves))

    def climb_from(moves: Array) -> Peak:
        values = values_at(moves)
        sizes = np.where(logarithmic, [values[name] for name in names], 1.0)
        return climb(terms, moves, first_axes(sensitivities(search, values, names) * sizes))

    likelihood.adapt(dynamics(start))
    if len(broken := np.flatnonzero(~np.isfinite(likelihood.terms(start)))):
        raise _outside(data, int(broken[0]) + 1, "a step there has no likelihood")
    peak = climb_from(np.zeros(len(names)))
    if not peak.converged:
        # The peak may lie beyond an infinite value, as η's does when κ changes sign.
        turns = -2 * np.diag(np.where(logarithmic, 0.0, centre + peak.point))
        mirrors = peak.point + np.array([*turns, *map(sum, combinations(turns, 2))])
        mirrors = mirrors[(mirrors != peak.point).any(axis=1)]
        heights = np.nan_to_num([terms(moves).sum() for moves in mirrors], nan=-np.inf)
        if len(mirrors) and heights.max() > peak.height - 5:
            peak = max(peak, climb_from(mirrors[heights.argmax()]), key=lambda one: one.height)
    for _ in range(2):
        if peak.converged and likelihood.adapt(dynamics(values_at(peak.point))):
            peak = climb(terms, peak.point, peak.axes)

    values, axes = values_at(peak.point), peak.robust.copy()
    for index, name in enumerate(names):
        if name in search.roles.thresholds:
            widening = threshold_error(search, values, name) / np.linalg.norm(axes[index])
            axes[index] *= max(widening, 1.0)
    return Estimation(
        values, names, logarithmic, axes, held, search.roles, peak.height, peak.converged,
        likelihood.residuals(values), likelihood.roughness,
        _brink(dynamics(values), data, zeros),
    )  # fmt: skip


def _rough(
    model: SDE, free: list[str], data: Observations
) -> tuple[Search, Point, dict[str, list[str]]]:
    """Roughly the best values, with the parameters that add nothing held as they were given."""
    given, held = dict(model.params), dict[str, list[str]]()
    while True:
        search = Search(written(model), [name for name in free if name not in held], data.steps)
        if (point := search.best(given)) is None:
            raise _undefined(model, data, bool(search.roles.thresholds))
        if search.noise(point).max() < 1e-5 * np.abs(search.speed).max() * np.sqrt(search.shortest):
            raise _undefined(model, data, thresholds=False)
        point = _tidied(search, point)
        idle = redundant(sensitivities(search, point, search.free), search.free)
        if not idle:
            return search, point, held
        if len(idle) == len(search.free):
            raise AWError("No parameter changes the model on this data. Check the formulas.")
        held |= idle
        # A factor of zero would silence the parameters that it multiplies.
        given |= {name: given[name] or 1.0 for name, others in idle.items() if others}


def _tidied(search: Search, point: Point) -> Point:
    """The same model, with plus signs and small phases where those make no difference."""
    negative = {name: -point[name] for name in search.free if point[name] < 0}
    turned = {name: point[name] % (2 * np.pi) for name in search.scanned}
    singles = [{name: value} for name, value in (*negative.items(), *turned.items())]
    with np.errstate(all="ignore"):
        for change in (negative, *singles):
            pairs = [(f(point | change), f(point)) for f in (search.drift, search.noise)]
            if all(np.abs(new - old).max() <= 1e-10 * np.abs(old).max() for new, old in pairs):
                point = point | change
    return point


def _zeros(dynamics: Dynamics, data: Observations, free: list[str]) -> list[float]:
    """Where the noise vanishes beside the data. It must not do so among them."""
    x = data.values
    roots = [root for root in dynamics.diffusion.roots if dynamics.diffusion.vanishes_at(root)]
    for root in roots:
        if x.min() <= root <= x.max():
            beyond = (x - root) * np.sign(np.median(x) - root) <= 0
            raise _outside(data, int(beyond.argmax()), f"its noise vanishes at {root:.6g}")
    # One that moves with the parameters is no landmark to keep.
    params = dynamics.model.params
    nudged = {**params, **{n: params[n] * (1 + 0.01 * np.sqrt(i + 2)) for i, n in enumerate(free)}}
    sigma = written(dynamics.model).diffusion
    return [r for r in roots if evaluate(sigma, x=r, t=data.times[0], **nudged) == 0]


def _brink(dynamics: Dynamics, data: Observations, fixed: list[float]) -> float | None:
    """A zero of σ, other than the `fixed` ones, that lies within a step or two of the data."""
    for root in set(dynamics.diffusion.roots) - set(fixed):
        nearest = np.abs(data.values - root).argmin()
        x, t = data.values[nearest], data.times[nearest]
        reach = np.abs(evaluate(dynamics.diffusion.expr, x=x, t=t)) * np.median(data.steps.h) ** 0.5
        if dynamics.diffusion.vanishes_at(root) and not abs(x - root) > reach:
            return root
    return None


def _undefined(model: SDE, data: Observations, thresholds: bool) -> AWError:
    """Explain why no parameters give the data a likelihood."""
    values = dict.fromkeys(model.params, 1.0) | {n: v for n, v in model.params.items() if v}
    values |= {"x": data.values, "t": data.times}  # type: ignore[dict-item]
    drift, noise = (evaluate(tree, **values) for tree in written(model))
    for fault, where in (
        (f"the drift {model.drift} is not finite there", ~np.isfinite(drift)),
        (f"the diffusion {model.diffusion} is not finite there", ~np.isfinite(noise)),
        ("its noise vanishes there", noise == 0),
    ):
        if where.any():
            return _outside(data, int(where.argmax()), fault)
    if thresholds:
        return AWError("No threshold leaves enough data on each side. Hold it with fixed.")
    return AWError(
        "The series follows the drift exactly, or its numbers overflow the formulas. Check that it "
        "is the right column, or measure it in other units."
    )


def _outside(data: Observations, index: int, reason: str) -> AWError:
    return AWError(
        f"The value {data.place(index)} is outside the model's domain: {reason}. Choose another "
        "model, or leave out or shift such values."
    )
