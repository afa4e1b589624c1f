"""Notes on a fit: what the data could not fix, and residuals that contradict the model."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from aw_core.arrays import Array
from aw_core.fitting.estimation import Estimation
from aw_core.fitting.observations import Observations, Steps
from aw_core.fitting.parameters import power_of
from aw_core.fitting.region import Region, keeps_to_domain
from aw_core.fitting.splits import Split
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import evaluate, names, substitute
from aw_core.models.sde import written
from aw_core.notes import Note, info, warning

_MOST_BIAS = 0.5  # In standard errors. A smaller bias hardly changes an interval's coverage.
_FORGETFUL = 2  # The rate of reversion times a step. Beyond it, neighbours correlate under e⁻².
# The rate of reversion comes out too high by about 4 over the series' length (Tang and Chen, 2009).
# That is over half a standard error while rate times length is small.
_REVERSION_BIAS, _FEW_REVERSIONS = 4, 25
_RATE_STEPS = 512  # Enough for the mean rate of reversion, which is only compared with limits.

_FALSE_ALARMS = 1e-3  # The chance that each test of the residuals fails a model that is right.
_MOST_LAGS, _STEPS_PER_LAG = 10, 10  # The χ² limit of Ljung and Box needs far more steps than lags.
_SHORT_SERIES = 15  # Jarque and Bera's statistic has a longer tail than its limit, by this over √n.
# The laws that stand in for a model's own may themselves be this far from normal.
_LEAST_SKEW, _LEAST_EXCESS_KURTOSIS = 0.3, 0.5
_MOST_STILL = 0.2  # Rounding leaves a few steps without a move, and does no harm then.


def estimation_notes(found: Estimation, region: Region, steps: Steps) -> Iterator[Note]:
    """What limits the trust in the fitted values, even if the family is right."""
    if not found.converged:
        yield warning(
            "no_convergence",
            "The search did not converge: the likelihood has no clear peak, so neither the values "
            "nor their errors can be trusted. Try a simpler model, or observations closer "
            "together.",
        )
    if found.moving_zero is not None:
        yield warning(
            "vanishing_noise",
            f"The fitted noise vanishes at {found.moving_zero:.6g}, right beside the data. The "
            "likelihood may have no peak there, so the fit cannot be trusted. Hold the parameter "
            "that sets that place fixed.",
        )
    for name, end in found.pinned.items():
        yield warning(
            "at_bound",
            f"The estimate of {name} is on its bound, {end:g}: the data would take it further. Its "
            "standard error is rough, and counts on one side only.",
        )
    for name in found.silenced:
        yield warning(
            "idle_at_bound",
            f"On that bound {name} has no effect of its own, so do not cite its value. The fit "
            "may miss a trend that only an endless value would give. Try another family.",
        )
    for name, others in found.held.items():
        fault = f"cannot be told apart from {' and '.join(others)}" if others else "has no effect"
        yield info(
            "held_parameter",
            f"The parameter {name} {fault} on this data, so it was held at {found.values[name]:g}.",
        )
    for name in found.kinds.thresholds:
        yield info(
            "threshold",
            f"The threshold {name} was fitted by scanning the range of the data. Its standard "
            "error is rough: it is half the reach of the values that the likelihood allows.",
        )
    for name in found.kinds.frequencies:
        yield warning(
            "many_peaks",
            f"The likelihood has many peaks in {name}, which sets the length of a cycle. If you "
            "know that length, write it into the formula.",
        )
    if found.bias > _MOST_BIAS:
        yield warning(
            "sparse_observations",
            "The observations are far apart for a model that bends so sharply, so the fit may be "
            "biased. Observations closer together would help.",
        )
    if not keeps_to_domain(region.model, float(steps.h.sum())):
        yield warning(
            "leaves_domain",
            "The fitted drift can push paths to where the formulas are undefined, so the model may "
            "not be simulated far. Try another family.",
        )
    yield from _reversion_notes(region, steps, found.pinned)


def _reversion_notes(region: Region, steps: Steps, pinned: Collection[str]) -> Iterator[Note]:
    """Notes if the data allows paths that run away, or is too sparse or short to show the pull."""
    some = steps.at(slice(None, None, math.ceil(len(steps.x) / _RATE_STEPS)))
    drift, t = written(region.model).drift, some.t - steps.t[-1] - steps.h[-1]

    def rate(values: dict[str, float]) -> float:
        slope = derivative(substitute(drift, {**region.model.params, **values}))
        slopes = evaluate(slope, x=some.x, t=t)  # On a bound, the slope may be infinite.
        return -float(np.nan_to_num(slopes, posinf=0.0, neginf=0.0).mean())

    rates = [rate(values) for values in ({}, *region.extremes())]
    if rates[0] * np.median(steps.h) > _FORGETFUL:
        yield warning(
            "fast_reversion",
            "Each observation has nearly forgotten the last, so the speed of reversion can hardly "
            "be told apart from the size of the noise. Observations closer together would help.",
        )
    elif min(rates) < 0 < max(rates) and len({*names(drift)} & {*region.names}) > 1:
        yield info(
            "uncertain_drift",
            "The data does not fix the drift: it allows models that pull paths back and models "
            "that let them run away. The radius therefore grows fast with the horizon.",
        )
    span, noise = float(steps.h.sum()), written(region.model).diffusion
    # In a model of growth, such as GBM, the slope of the drift is a trend and no pull.
    growth = power_of(drift, {"x"}) == 1 and power_of(noise, {"x"}, any_exponent=True)
    estimated = np.ptp(rates) and not {*pinned} & {*names(drift)}
    if estimated and not growth and max(rates) > 0 and rates[0] * span < _FEW_REVERSIONS:
        yield warning(
            "biased_estimate",
            f"The series is short for its reversion, so the speed of reversion, {rates[0]:.2g}, "
            f"tends to come out too high, by roughly {_REVERSION_BIAS / span:.2g}. The true "
            "reversion is probably slower, and may lie below the interval. Only a longer series "
            "helps, not closer observations.",
        )


def split_note(splits: tuple[Split, ...], data: Observations, noise: dict[str, float]) -> Note:
    """`noise` holds the parameters of the diffusion, as fitted without those steps."""
    which = "that step" if len(splits) == 1 else "those steps"
    steps = "; ".join(
        f"the step from {data.values[split.position - 1]:.6g} to {data.place(split.position)} "
        f"looks like an unadjusted {split.name}"
        for split in splits
    )
    values = ", ".join(f"{name} = {value:.3g}" for name, value in noise.items())
    return warning(
        "suspected_split",
        f"T{steps[1:]}. The data was fitted as it is. ",
        f"Without {which}, {values}. " if values else "",
        "If these are prices of a share, use adjusted ones.",
    )


def residual_notes(z: Array, steps: Steps) -> Iterator[Note]:
    """What speaks against the family. `z` are the residuals."""
    if not z.std():
        return
    if faults := _faults(z, steps.x):
        yield warning(
            "bad_residuals",
            f"The residuals contradict the model: they {'; they '.join(faults)}. The standard "
            "errors allow for heavy tails, but the radius assumes that the family is right.",
        )
    if (still := float(np.mean(steps.x == steps.to))) > _MOST_STILL:
        yield warning(
            "stale_values",
            f"The value does not move in {still:.0%} of the steps, which no diffusion does. It may "
            "be rounded or stale, and observations further apart may fit better.",
        )


def _faults(z: Array, x: Array) -> list[str]:
    """Each way in which the residuals are not independent and standard normal."""
    from scipy.special import chdtri

    count, lags = len(z), max(1, min(_MOST_LAGS, len(z) // _STEPS_PER_LAG))
    centred = (z - z.mean()) / z.std()
    skew, kurtosis = float(np.mean(centred**2 * centred)), float(np.mean((centred**2) ** 2))
    jarque_bera = 0.0
    if abs(skew) > _LEAST_SKEW or abs(kurtosis - 3) > _LEAST_EXCESS_KURTOSIS:
        jarque_bera = count * (skew**2 / 6 + (kurtosis - 3) ** 2 / 24)
    not_normal = f"have heavy tails (kurtosis {kurtosis:.3g}, against 3)"
    if kurtosis < 3 + 2 * abs(skew):
        not_normal = f"are not normal (skewness {skew:.2g}, kurtosis {kurtosis:.3g})"
    # For each fault, a χ² statistic and its degrees of freedom.
    tests = {
        not_normal: (jarque_bera / (1 + _SHORT_SERIES / np.sqrt(count)), 2),
        "are correlated in time": (_ljung_box(z, lags), lags),
        "come in calm and wild spells": (_ljung_box(np.abs(centred), lags), lags),
        "have a mean that changes with the level": (_trend(z, x), 3),
        "have a size that changes with the level": (_trend(np.abs(centred), x), 3),
        f"have a mean of {z.mean():.2g}, not 0": (count * z.mean() ** 2 / z.var(), 1),
        f"have a spread of {z.std():.3g}, not 1": (count * np.log(z.var()) ** 2 / 2, 1),
    }
    return [fault for fault, (size, df) in tests.items() if size > chdtri(df, _FALSE_ALARMS)]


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
