"""From a rough search to the maximum of the accurate likelihood."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from aw_core.analysis.dynamics import Dynamics, dynamics_of
from aw_core.arrays import Array
from aw_core.errors import AWError
from aw_core.fitting.bounds import Bounds, crossed
from aw_core.fitting.likelihood import Likelihood
from aw_core.fitting.newton import Peak, climb, widened
from aw_core.fitting.observations import Observations
from aw_core.fitting.parameters import ParameterKinds
from aw_core.fitting.search import TINY, Point, Search
from aw_core.formulas.expression import evaluate
from aw_core.models.sde import SDE, written

# A mirror image whose log-likelihood is at most this much lower may lead to a higher peak.
_MIRROR_LOSS = 5
_ADAPTATIONS = 2  # Times that the steps' laws are chosen anew at the peak, which hardly moves it.
_NO_NOISE = 1e-5  # Beside the steps' sizes, less noise than this is only rounding.
_SAME = 1e-10  # Coefficients that differ by less than this share are the same.
_NUDGE = 0.01  # A share of each parameter that moves a zero of σ, if that depends on it.


class Estimation(NamedTuple):
    """The peak of the likelihood, and what was learnt on the way there."""

    values: Point
    names: list[str]
    """Of the parameters that were estimated."""
    logarithmic: list[bool]
    axes: Array
    """A square root of their covariance."""
    held: dict[str, list[str]]
    """Parameters that the data cannot tell, each with those that it cannot tell them from."""
    kinds: ParameterKinds
    log_likelihood: float
    converged: bool
    residuals: Array
    bias: float
    """What the steps' laws leave out, roughly, in standard errors."""
    moving_zero: float | None
    """A zero of σ that moves with the parameters, and that the fit has put close to the data."""
    pinned: Point
    """The parameters that were put on a bound."""
    silenced: tuple[str, ...] = ()
    """Those that have no effect of their own there."""


def estimate(
    model: SDE, free: list[str], data: Observations, bounds: Bounds, pinned: Point | None = None
) -> Estimation:
    """Estimate the `free` parameters that are not `pinned`, or as many as the data can tell apart.

    The search starts within `bounds`, but the peak may lie outside.
    """
    pinned = pinned or {}
    search, start, held = _rough_estimate(model, free, data, bounds, pinned)
    names = search.free
    logarithmic = [name in search.kinds.factors for name in names]
    dynamics, values_at = partial(_dynamics, model, data), _mover(start, names, logarithmic)
    zeros = _fixed_zeros(dynamics(start), data, free)
    likelihood = Likelihood(written(model), data.steps, zeros)
    centre = np.array([start[name] for name in names])

    def terms(moves: Array) -> Array:
        return likelihood.terms(values_at(moves))

    def climb_from(moves: Array) -> Peak:
        if not names:
            return Peak(moves, float(terms(moves).sum()), np.eye(0), np.eye(0), converged=True)
        return climb(terms, moves, _first_axes(search, values_at(moves)))

    likelihood.adapt(dynamics(start))
    if len(broken := np.flatnonzero(~np.isfinite(likelihood.terms(start)))):
        raise outside(data, int(data.starts[broken[0]]) + 1, "a step there has no likelihood")
    peak = climb_from(np.zeros(len(names)))
    if not peak.converged:
        # The peak may lie beyond an infinite value, as η's does when κ changes sign.
        turns = -2 * np.diag(np.where(logarithmic, 0.0, centre + peak.point))
        mirrors = peak.point + np.array([*turns, *map(sum, combinations(turns, 2))])
        mirrors = mirrors[(mirrors != peak.point).any(axis=1)]
        mirrors = mirrors[[not crossed(values_at(moves), search.bounds) for moves in mirrors]]
        heights = np.nan_to_num([terms(moves).sum() for moves in mirrors], nan=-np.inf)
        if len(mirrors) and heights.max() > peak.height - _MIRROR_LOSS:
            peak = max(peak, climb_from(mirrors[heights.argmax()]), key=lambda one: one.height)
    for _ in range(_ADAPTATIONS):
        if names and peak.converged and likelihood.adapt(dynamics(values_at(peak.point))):
            peak = climb(terms, peak.point, peak.axes)

    values = values_at(peak.point)
    return Estimation(
        values=values,
        names=names,
        logarithmic=logarithmic,
        axes=_with_thresholds(search, values, peak.robust),
        held=held,
        kinds=search.kinds,
        log_likelihood=peak.height,
        converged=peak.converged,
        residuals=likelihood.residuals(values),
        bias=likelihood.bias,
        moving_zero=_moving_zero(dynamics(values), data, zeros),
        pinned=pinned,
    )


def axes_at(model: SDE, values: Point, names: list[str], data: Observations) -> Array:
    """A square root of the covariance of some parameters, at values that need not be a peak."""
    search, dynamics = Search(written(model), names, data.steps, {}), _dynamics(model, data, values)
    likelihood = Likelihood(written(model), data.steps, _fixed_zeros(dynamics, data, names))
    likelihood.adapt(dynamics)
    at = _mover(values, names, [name in search.kinds.factors for name in names])
    guess = _first_axes(search, values)
    axes = widened(lambda moves: likelihood.terms(at(moves)), np.zeros(len(names)), guess)
    return _with_thresholds(search, values, axes)


def _dynamics(model: SDE, data: Observations, values: Point) -> Dynamics:
    return dynamics_of(replace(model, x0=data.values[0], params=values), float(np.ptp(data.times)))


def _mover(start: Point, names: list[str], logarithmic: list[bool]) -> Callable[[Array], Point]:
    """From moves of some parameters, or of their logarithms, to the values of all."""
    centre = np.array([start[name] for name in names])

    def values_at(moves: Array) -> Point:
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.where(logarithmic, centre * np.exp(moves), centre + moves)
        return start | dict(zip(names, values.tolist(), strict=True))

    return values_at


def _rough_estimate(
    model: SDE, free: list[str], data: Observations, bounds: Bounds, pinned: Point
) -> tuple[Search, Point, dict[str, list[str]]]:
    """Roughly the best values, with the parameters that add nothing held as they were given."""
    given, held = {**model.params, **pinned}, dict[str, list[str]]()
    while True:
        names = [name for name in free if name not in held and name not in pinned]
        search = Search(written(model), names, data.steps, bounds)
        if (point := search.best(given)) is None:
            raise _undefined(model, data, bool(search.kinds.thresholds))
        least = _NO_NOISE * np.abs(search.speed).max() * np.sqrt(search.usual_step)
        if search.noise(point).max() < least:
            raise _undefined(model, data, thresholds=False)
        point = _tidied(search, point, bounds)
        idle = _redundant(_sensitivities(search, point, names), names) if names else {}
        if not idle:
            return search, point, held
        if len(idle) == len(names) and not pinned:
            raise AWError("No parameter changes the model on this data. Check the formulas.")
        held |= idle
        # A factor of zero would silence the parameters that it multiplies.
        given |= {name: given[name] or 1.0 for name, others in idle.items() if others}


def _tidied(search: Search, point: Point, bounds: Bounds) -> Point:
    """The same model, with plus signs and small phases where those make no difference."""
    outside = crossed(point, bounds)
    negative = {name: -point[name] for name in search.free if point[name] < 0 or name in outside}
    turned = {name: point[name] % (2 * np.pi) for name in search.scanned}
    singles = [{name: value} for name, value in (*negative.items(), *turned.items())]
    with np.errstate(all="ignore"):
        for change in (negative, *singles):
            if crossed(change, bounds):
                continue
            pairs = [(f(point | change), f(point)) for f in (search.drift, search.noise)]
            if all(np.abs(new - old).max() <= _SAME * np.abs(old).max() for new, old in pairs):
                point = point | change
    return point


# What the data tell about each parameter

# Steps for a finite difference: a share of the value, and then sizes for a value near zero.
_RELATIVE_STEP, _ABSOLUTE_STEPS = 1e-5, (1e-12, 1e-6, 1.0)
_THRESHOLD_STEPS = (1, 4, 16, 64, 256)  # In candidates' spacings, until a step crosses some data.
_LEAST_EFFECT = 1e-9  # A smaller change is rounding.
# An effect that others match this closely is theirs. Those with a smaller share are not named.
_MATCHED, _LEAST_SHARE = 1e-6, 1e-4
_HANSEN = 7.35
"""The 95% point of the likelihood ratio for a threshold (B. Hansen, Econometrica, 2000)."""


def _sensitivities(search: Search, point: Point, names: Sequence[str]) -> Array:
    """A column for each parameter. Its products with the others are Fisher's information."""
    noise = search.noise(point)

    def column(name: str) -> Array:
        if name in search.kinds.thresholds:
            widths = [search.spacing(name, point[name]) * k for k in _THRESHOLD_STEPS]
        elif point[name]:
            widths = [abs(point[name]) * _RELATIVE_STEP, *_ABSOLUTE_STEPS]
        else:
            widths = [*_ABSOLUTE_STEPS]
        # A value near zero says nothing of the parameter's scale, so its step may have to grow.
        for width in widths:
            up, down = (point | {name: point[name] + move} for move in (width, -width))
            change = np.r_[
                (search.drift(up) - search.drift(down)) * np.sqrt(search.h) / noise,
                np.log(search.noise(up) / search.noise(down)) * np.sqrt(2 * search.count),
            ]
            change = np.nan_to_num(change, posinf=0.0, neginf=0.0)
            if np.abs(change).max() > _LEAST_EFFECT:
                return np.asarray(change / (2 * width))
        return np.zeros(len(change))

    with np.errstate(all="ignore"):
        return np.column_stack([column(name) for name in names])


def _redundant(columns: Array, names: Sequence[str]) -> dict[str, list[str]]:
    """The parameters whose whole effect earlier ones can have too, each with those."""
    sizes = np.abs(columns).max(axis=0)
    columns = columns / np.where(sizes > 0, sizes, 1.0)
    kept: list[int] = []
    found = {}
    for index, name in enumerate(names):
        shares = np.linalg.lstsq(columns[:, kept], columns[:, index])[0]
        if np.abs(columns[:, index] - columns[:, kept] @ shares).max() > _MATCHED:
            kept.append(index)
        else:
            found[name] = [
                names[i] for i, share in zip(kept, shares, strict=True) if abs(share) > _LEAST_SHARE
            ]
    return found


def _first_axes(search: Search, point: Point) -> Array:
    """A square root of the inverse of the information, with factors by their logarithms."""
    units = [point[name] if name in search.kinds.factors else 1.0 for name in search.free]
    columns = _sensitivities(search, point, search.free) * units
    sizes = np.abs(columns).max(axis=0) + TINY
    _, strengths, directions = np.linalg.svd(columns / sizes, full_matrices=False)
    return np.asarray(directions.T / np.maximum(strengths, _LEAST_EFFECT) / sizes[:, None])


def _with_thresholds(search: Search, point: Point, axes: Array) -> Array:
    """The axes, with each threshold's error no less than its scan shows."""
    axes = axes.copy()
    for index, name in enumerate(search.free):
        if name in search.kinds.thresholds:
            widening = _threshold_error(search, point, name) / np.linalg.norm(axes[index])
            axes[index] *= max(widening, 1.0)
    return axes


def _threshold_error(search: Search, point: Point, name: str) -> float:
    """Half the reach of the values that the likelihood ratio allows, to stand for a standard error.

    The likelihood of a threshold has many small peaks, so the sharpness of one tells too little.
    """
    values = np.r_[point[name], search.candidates(name)]
    losses = search.profile(point | {name: values})[0]
    return float(np.abs(values[losses <= losses.min() + _HANSEN / 2] - point[name]).max() / 2)


# Data at the edge of the model's domain


def _fixed_zeros(dynamics: Dynamics, data: Observations, free: list[str]) -> list[float]:
    """Where the noise vanishes beside the data. It must not do so among them."""
    x = data.values
    roots = [root for root in dynamics.diffusion.roots if dynamics.diffusion.vanishes_at(root)]
    for root in roots:
        if x.min() <= root <= x.max():
            beyond = (x - root) * np.sign(np.median(x) - root) <= 0
            raise outside(data, int(beyond.argmax()), f"its noise vanishes at {root:.6g}")
    # One that moves with the parameters is no landmark to keep.
    params, sigma = nudged(dynamics.model.params, free), written(dynamics.model).diffusion
    return [r for r in roots if evaluate(sigma, x=r, t=data.times[0], **params) == 0]


def nudged(params: Mapping[str, float], free: list[str]) -> Point:
    """The values with each free one a little changed, by shares of which none cancel."""
    changed = {name: params[name] * (1 + _NUDGE * np.sqrt(i + 2)) for i, name in enumerate(free)}
    return {**params, **changed}


def _moving_zero(dynamics: Dynamics, data: Observations, fixed: list[float]) -> float | None:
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
            return outside(data, int(where.argmax()), fault)
    if thresholds:
        return AWError("No threshold leaves enough data on each side. Hold it with fixed.")
    return AWError(
        "The series follows the drift exactly, or its numbers overflow the formulas. Check that it "
        "is the right column, or measure it in other units."
    )


def outside(data: Observations, index: int, reason: str) -> AWError:
    return AWError(
        f"The value {data.place(index)} is outside the model's domain: {reason}. Choose another "
        "model, or leave out or shift such values."
    )
