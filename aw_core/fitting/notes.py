"""Notes on a fit: what the data could not fix, and residuals that contradict the model."""

import numpy as np

from aw_core.arrays import Array
from aw_core.fitting.estimation import Estimation
from aw_core.fitting.observations import Steps
from aw_core.fitting.region import Region, keeps_to_domain
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import evaluate, names, substitute
from aw_core.models.sde import written

_SURPRISE = 1e-3  # The chance of each note for a model that is right.


def residual_notes(z: Array, steps: Steps) -> list[str]:
    """One sentence, with each way in which the residuals are not as the model says."""
    from scipy.special import chdtri

    count, lags = len(z), max(1, min(10, len(z) // 10))
    if not z.std():
        return []
    centred = (z - z.mean()) / z.std()
    skew, kurtosis = float(np.mean(centred**2 * centred)), float(np.mean((centred**2) ** 2))
    # On short series Jarque and Bera's statistic has a longer tail than its limit.
    normality = count * (skew**2 / 6 + (kurtosis - 3) ** 2 / 24) / (1 + 15 / np.sqrt(count))
    shape = f"have heavy tails (kurtosis {kurtosis:.3g}, against 3)"
    if kurtosis < 3 + 2 * abs(skew):
        shape = f"are not normal (skewness {skew:.2g}, kurtosis {kurtosis:.3g})"
    tests = {
        # The laws that stand in for a model's own may be slightly off in shape themselves.
        shape: (normality * (abs(skew) > 0.3 or abs(kurtosis - 3) > 0.5), 2),
        "are correlated in time": (_ljung_box(z, lags), lags),
        "come in calm and wild spells": (_ljung_box(np.abs(centred), lags), lags),
        "have a mean that changes with the level": (_trend(z, steps.x), 3),
        "have a size that changes with the level": (_trend(np.abs(centred), steps.x), 3),
        f"have a mean of {z.mean():.2g}, not 0": (count * z.mean() ** 2 / z.var(), 1),
        f"have a spread of {z.std():.3g}, not 1": (count * np.log(z.var()) ** 2 / 2, 1),
    }
    faults = [fault for fault, (size, df) in tests.items() if size > chdtri(df, _SURPRISE)]
    notes = [
        f"The residuals contradict the model: they {'; they '.join(faults)}. The standard errors "
        "allow for heavy tails, but the radius assumes that the family is right."
    ] * bool(faults)
    if (still := float(np.mean(steps.x == steps.to))) > 0.2:
        notes.append(
            f"The value does not move in {still:.0%} of the steps, which no diffusion does. It may "
            "be rounded or stale, and observations further apart may fit better."
        )
    return notes


def _ljung_box(values: Array, lags: int) -> float:
    centred, n = values - values.mean(), len(values)
    total = float(centred @ centred) or 1.0
    ratios = ((centred[k:] @ centred[:-k] / total) ** 2 / (n - k) for k in range(1, lags + 1))
    return float(n * (n + 2) * sum(ratios))


def _trend(values: Array, x: Array) -> float:
    """A χ² statistic for equal means in the four quarters of the states."""
    quarter = np.searchsorted(np.quantile(x, [0.25, 0.5, 0.75]), x)
    sums, counts = np.bincount(quarter, values - values.mean()), np.bincount(quarter)
    return float((sums**2 / np.maximum(counts, 1)).sum() / (values.var() or 1.0))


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
