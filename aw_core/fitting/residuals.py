"""Notes on residuals that contradict a model. Under it they are independent and standard normal."""

import numpy as np

from aw_core.fitting.observations import Steps
from aw_core.models.expression import Array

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
