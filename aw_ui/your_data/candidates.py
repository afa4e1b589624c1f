"""The families that suit a series, fitted to it, and the distances between the fits."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aw_core.arrays import Array
from aw_core.distance.api import aw_distance
from aw_core.distance.estimate import Settings
from aw_core.errors import AWError
from aw_core.fitting.api import Fit, fit
from aw_core.fitting.region import keeps_to_domain
from aw_core.models.families import FAMILIES
from aw_core.models.sde import SDE, START
from aw_core.progress import Progress, report
from aw_ui.your_data.series import Data

_ANY_SIGN = {"brownian": "Brownian", "ou": "OU"}
_POSITIVE = {
    "gbm": "GBM",
    "cir": "CIR",
    "cev": "CEV",
    "ckls": "CKLS",
    "logistic": "Logistic",
    "gompertz": "Gompertz",
}
SHORT_TITLES = _ANY_SIGN | _POSITIVE
"""The families that are tried on a series."""


class Candidates(NamedTuple):
    """By family, the fits, and why the others have none."""

    fits: dict[str, Fit]
    refusals: dict[str, str]


def fit_families(data: Data, progress: Progress = None) -> Candidates:
    """Fit each family whose states hold the data, within the domains of its parameters."""
    found, values = Candidates({}, {}), data.observed.values
    for done, family in enumerate(SHORT_TITLES):
        report(progress, done / len(SHORT_TITLES))
        if family in _POSITIVE and values.min() < 0:
            found.refusals[family] = "The series has values below zero."
            continue
        # CEV's S only says at which level σ is the volatility, so the data cannot tell it.
        fixed = {"S": float(values[-1]) or float(values.mean())} if family == "cev" else {}
        try:
            model = FAMILIES[family].model(fixed)
            found.fits[family] = fit(
                model, data.series, data.dt, fixed=fixed, bounds=bounds_of(family)
            )
        except AWError as error:
            found.refusals[family] = error.message
    return found


def bounds_of(family: str) -> dict[str, tuple[float, float]]:
    """The domains of a family's parameters. "More than zero" is bounded by zero itself."""
    return {
        name: (0.0 if domain.low == math.ulp(0.0) else domain.low, domain.high)
        for name, domain in FAMILIES[family].domains.items()
        if name != START
    }


def fit_model(data: Data, model: SDE) -> Fit:
    """Fit every parameter of one more model."""
    return fit(model, data.series, data.dt)


def ranked(fits: Iterable[tuple[str, Fit]]) -> dict[str, Fit]:
    """The least AIC first. A fit with a flaw comes last, whatever it found."""
    return dict(sorted(fits, key=lambda entry: (bool(flaw(entry[1])), entry[1].aic)))


def flaw(found: Fit) -> str:
    """In a few words, why a fit is of no use; or nothing."""
    if not found.converged:
        return "did not converge"
    return "" if keeps_to_domain(found.model, 1.0) else "paths leave its domain"


@dataclass(frozen=True)
class Gaps:
    """AW_p between each two of some models."""

    distances: Array
    """NaN where the pair cannot be simulated, or not to any accuracy."""
    upper_bounds: NDArray[np.bool_]
    p: float


def gaps(models: tuple[SDE, ...], settings: Settings, progress: Progress = None) -> Gaps:
    """Each pair runs on its own, so that one wild fit spoils no other's distance."""
    distances = np.where(np.eye(len(models)), 0.0, np.nan)
    bounds = np.zeros(distances.shape, dtype=bool)
    pairs = list(combinations(range(len(models)), 2))
    for done, (i, j) in enumerate(pairs):
        report(progress, done / len(pairs))
        with suppress(AWError):
            found = aw_distance(models[i], models[j], **asdict(settings))
            if np.ptp(found.interval) > found.distance:
                continue  # A few runaway paths made this value, so it says nothing.
            distances[i, j] = distances[j, i] = found.distance
            bounds[i, j] = bounds[j, i] = not found.optimal
    return Gaps(distances, bounds, settings.p)
