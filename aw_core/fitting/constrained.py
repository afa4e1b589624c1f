"""The highest likelihood within bounds. If the peak lies outside, it is on some of them."""

import math
from contextlib import suppress

import numpy as np

from aw_core.errors import AWError
from aw_core.fitting.bounds import UNBOUNDED, Bounds, clipped, crossed
from aw_core.fitting.estimation import Estimation, axes_at, estimate
from aw_core.fitting.observations import Observations
from aw_core.fitting.search import Point
from aw_core.models.sde import SDE

_MOST_FITS = 32  # Beyond so many, the bounds that a peak passes are no longer tried one by one.
_PIN_COST = 0.005  # In log-likelihood. Of two peaks of one height, that with an idle pin loses.
_NEARLY_ZERO = 1e-3  # In standard errors. A bound such as 10⁻⁶ on κ stands for 0.


def estimate_within(model: SDE, free: list[str], data: Observations, bounds: Bounds) -> Estimation:
    """Estimate the `free` parameters. A peak within the bounds is the same as without them."""
    model = model.with_params(**clipped(model.params, bounds)) if bounds else model
    first = estimate(model, free, data, bounds)
    if not crossed(first.values, bounds):
        return first
    # Just beside κ = 0, η is huge and the errors of both are lost in rounding.
    snapped = {
        name: (low * (abs(low) > least), high * (abs(high) > least))
        for name, error in _errors(first).items()
        if name in bounds and name in first.kinds.singly_linear
        for (low, high), least in [(bounds[name], _NEARLY_ZERO * error)]
        if high - low > 2 * least
    }
    best = _on_bounds(model, free, data, {**bounds, **snapped}, first)
    return best._replace(values=clipped(best.values, bounds), pinned=clipped(best.pinned, bounds))


def _on_bounds(
    model: SDE, free: list[str], data: Observations, bounds: Bounds, first: Estimation
) -> Estimation:
    """Branch and bound: pin a parameter of the highest peak so far, until that peak is inside."""
    peaks, tried = [first], list[Point]()

    def pin(pins: Point) -> list[str]:
        """Add the peak with these values, and give the parameters that they silence."""
        if pins not in tried:
            tried.append(pins)
            with suppress(AWError):  # As where a bound leaves no noise.
                peaks.append(estimate(model, free, data, bounds, pins))
                return [name for name in peaks[-1].held if name not in first.held]
        return []

    while peaks:
        peaks.sort(key=lambda peak: peak.log_likelihood - _PIN_COST * len(peak.pinned))
        best = peaks.pop()
        if not (passed := crossed(best.values, bounds)):
            return _with_errors(model, first, best, data, bounds) if best.pinned else best
        singles = [{name: end} for name, end in passed.items()]
        for pins in singles if len(tried) < _MOST_FITS else [passed]:
            # As κ nears 0, η runs to infinity. A bound that stops η may so set κ free again.
            for name in pin(best.pinned | pins) + pin(pins):
                for end in filter(math.isfinite, bounds.get(name, UNBOUNDED)):
                    pin(best.pinned | {name: end})
        if len(tried) >= _MOST_FITS:
            peaks[:-1] = [peak for peak in peaks[:-1] if not crossed(peak.values, bounds)]
    raise AWError(
        f"No values within the bounds of {' and '.join(crossed(first.values, bounds))} give the "
        "data a likelihood. Widen the bounds."
    )


def _errors(found: Estimation) -> Point:
    return dict(zip(found.names, np.linalg.norm(found.axes, axis=1).tolist(), strict=True))


def _with_errors(
    model: SDE, first: Estimation, best: Estimation, data: Observations, bounds: Bounds
) -> Estimation:
    """A peak on a bound, with errors for all the parameters, since the truth may lie inside."""
    values = place = best.values
    silenced = [name for name in best.held if name not in first.held]
    if silenced:
        # At κ = 0 any η will do. It gets the value and the error that it has one error inside.
        errors = _errors(first)
        inside = {
            name: end + (1 if end == bounds[name][0] else -1) * errors.get(name, 0.0)
            for name, end in best.pinned.items()
        }
        free = [*first.names, *first.held]
        place = clipped(estimate(model, free, data, bounds, clipped(inside, bounds)).values, bounds)
        values = values | {name: place[name] for name in silenced if not best.held[name]}
    axes = axes_at(model, place, first.names, data)
    if silenced:
        # Its error is the one with the others held, as the ridge that joins them is not straight.
        alone = 1 / np.linalg.norm(np.linalg.inv(axes), axis=0)
        axes = np.diag(
            np.where(np.isin(first.names, silenced), alone, np.linalg.norm(axes, axis=1))
        )
    return best._replace(
        values=values,
        names=first.names,
        logarithmic=first.logarithmic,
        axes=axes,
        held=first.held,
        kinds=first.kinds,
        silenced=tuple(silenced),
    )
