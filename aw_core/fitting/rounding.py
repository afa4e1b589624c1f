"""Values that rounding has put on an edge of the model's domain, as a rate of 0.00 is for CIR."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from aw_core.arrays import Array
from aw_core.fitting.estimation import Estimation, nudged, outside
from aw_core.fitting.observations import Observations
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import evaluate, substitute
from aw_core.models.sde import SDE, written
from aw_core.notes import info, warning

_MOST_DIGITS = 10  # Values with more were not rounded.
_OFF_GRID = 0.01  # In units of the last digit. It allows for single precision.
_LEAST_POWER = 0.05  # A steeper density would put the values within the rounding of an edge at 1.
_SETTLED, _MOST_ROUNDS = 0.1, 6  # A change of their depth's logarithm that hardly moves the fit.
_MOST_SCORE = 8  # Times the other residuals. A longer leap to the edge is a gap in the data.
_MANY = 0.05  # With a larger share on the edge, the fit leans on where they were put.


def estimate_rounded(
    model: SDE, free: list[str], data: Observations, estimate: Callable[[Observations], Estimation]
) -> tuple[Observations, Estimation]:
    """The data with rounded values moved off the edges, and the estimate from those.

    Such a value lay within half a unit of the last digit. If the density there goes like the
    distance to the power ν − 1, its logarithm was on average 1/ν less than that of half a unit.
    The fit gives ν, so the two are found in turn.
    """
    edges = _edges(model, free, data)
    if not edges or not (unit := _last_digit(data.values)):
        return data, estimate(data)
    inwards = sum(way * (data.values == edge) for edge, way in edges.items())
    depths = dict.fromkeys(edges, 1.0)
    for _ in range(_MOST_ROUNDS):
        shares = sum(np.exp(-depth) * (data.values == edge) for edge, depth in depths.items())
        moved = replace(data, values=data.values + inwards * shares * unit / 2)
        found, before = estimate(moved), depths
        depths = {e: 1 / _power(model, found, data, e, way * unit / 4) for e, way in edges.items()}
        if all(abs(depths[edge] - before[edge]) < _SETTLED for edge in edges):
            break

    on_edge = np.flatnonzero(inwards)
    touching = np.isin(data.starts, [*on_edge, *(on_edge - 1)])
    scores = np.abs(found.residuals)
    usual = np.sqrt(np.mean(scores[~touching] ** 2)) if not touching.all() else 0.0
    if (leaps := touching & (scores > _MOST_SCORE * usual)).any():
        index = on_edge[np.searchsorted(on_edge, data.starts[leaps.argmax()])]
        raise outside(
            data, index, "it is on the edge, and too far from its neighbours for rounding"
        )
    which = f"The value {data.place(on_edge[0])} is"
    if len(on_edge) > 1:
        which = f"{len(on_edge):,} values, such as {data.place(on_edge[0])}, are"
    distance = np.abs(moved.values - data.values)[on_edge[0]]
    note = (warning if len(on_edge) > _MANY * len(data.values) else info)(
        "rounded_zeros",
        f"{which} on the edge of the model's domain. The data is rounded to {unit:.3g}, so the fit "
        f"takes such a zero or edge value to lie {distance:.2g} inside.",
    )
    return replace(moved, notes=(*data.notes, note)), found


def _edges(model: SDE, free: list[str], data: Observations) -> dict[float, int]:
    """The data's extremes that are edges whatever the parameters, each with the way inwards."""
    low, high = float(data.values.min()), float(data.values.max())
    params = nudged({**model.params, **{name: model.params[name] or 1.0 for name in free}}, free)
    x, t = np.array([low, high, (low + high) / 2]), data.times.mean()
    drift, noise = (evaluate(tree, x=x, t=t, **params) for tree in written(model))
    at_low, at_high, between = (noise == 0) | np.isinf(drift)
    ends = ((low, 1, at_low), (high, -1, at_high))
    return {end: way for end, way, is_edge in ends if is_edge and not between}


def _last_digit(values: Array) -> float | None:
    """The unit of which all the values are multiples: their least gap, or a power of ten."""
    levels = np.unique(values) - values.min()
    finest = levels[-1] / 10**_MOST_DIGITS
    gaps = np.diff(levels)
    least = gaps[gaps > finest].min()
    for unit in (least, *10 ** np.arange(np.floor(np.log10(least)), np.log10(finest), -1)):
        if np.abs(levels / unit - np.round(levels / unit)).max() < _OFF_GRID:
            return float(unit)
    return None


def _power(model: SDE, found: Estimation, data: Observations, edge: float, away: float) -> float:
    """ν, from the speed density exp(∫2b/σ²)/σ². Above 1, the values' depth hardly matters."""
    drift, noise = (substitute(tree, found.values) for tree in written(model))
    b, sigma, slope = (
        evaluate(tree, x=edge + away, t=data.times.mean())
        for tree in (drift, noise, derivative(noise))
    )
    return float(np.clip(1 + 2 * away * (b / sigma - slope) / sigma, _LEAST_POWER, 1.0))
