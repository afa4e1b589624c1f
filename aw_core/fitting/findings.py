"""Notes on an estimate: what the data could not fix, and where the search may have failed."""

import numpy as np

from aw_core.fitting.estimation import Estimation
from aw_core.fitting.observations import Steps
from aw_core.fitting.region import Region, keeps_to_domain
from aw_core.models.calculus import derivative
from aw_core.models.expression import evaluate, names, substitute
from aw_core.models.sde import written


def findings(found: Estimation, region: Region, steps: Steps) -> list[str]:
    notes = []
    if not found.converged:
        notes.append(
            "The search did not converge: the likelihood has no clear peak, so neither the values "
            "nor their errors can be trusted. Try a simpler model, or observations closer together."
        )
    if found.brink is not None:
        notes.append(
            f"The fitted noise vanishes at {found.brink:.6g}, right beside the data. The "
            "likelihood may have no peak there, so the fit cannot be trusted. Hold the parameter "
            "that sets that place fixed."
        )
    for name, others in found.held.items():
        fault = f"cannot be told apart from {' and '.join(others)}" if others else "has no effect"
        notes.append(
            f"The parameter {name} {fault} on this data, so it was held at {found.values[name]:g}."
        )
    notes += [
        f"The threshold {name} was fitted by scanning the range of the data. Its standard error is "
        "rough: it is half the reach of the values that the likelihood allows."
        for name in found.roles.thresholds
    ]
    notes += [
        f"The likelihood has many peaks in {name}, which sets the length of a cycle. If you know "
        "that length, write it into the formula."
        for name in found.roles.frequencies
    ]
    if found.roughness > 0.5:
        notes.append(
            "The observations are far apart for a model that bends so sharply, so the fit may be "
            "biased. Observations closer together would help."
        )
    if not keeps_to_domain(region.model, float(steps.h.sum())):
        notes.append(
            "The fitted drift can push paths to where the formulas are undefined, so the model may "
            "not be simulated far. Try another family."
        )
    return notes + _reversion(region, steps)


def _reversion(region: Region, steps: Steps) -> list[str]:
    """A note if the data cannot rule out paths that run away, or is too sparse to show the pull."""
    some = steps.at(slice(None, None, -(-len(steps.x) // 512)))
    drift, t = written(region.model).drift, some.t - steps.t[-1] - steps.h[-1]
    rates = [
        -float(np.nan_to_num(evaluate(derivative(tree), x=some.x, t=t)).mean())
        for values in ({}, *region.extremes())
        for tree in [substitute(drift, {**region.model.params, **values})]
    ]
    if rates[0] * np.median(steps.h) > 2:
        return [
            "Each observation has nearly forgotten the last, so the speed of reversion can hardly "
            "be told apart from the size of the noise. Observations closer together would help."
        ]
    if min(rates) < 0 < max(rates) and len({*names(drift)} & {*region.names}) > 1:
        return [
            "The data does not fix the drift: it allows models that pull paths back and models "
            "that let them run away. The radius therefore grows fast with the horizon."
        ]
    return []
