"""The paper's two examples in discrete time, with knobs that deform them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete import (
    Coupling,
    Process,
    adapted_wasserstein,
    antitone,
    knothe_rosenblatt,
    stopping_value,
    wasserstein,
)

COUPLINGS: dict[str, Callable[..., Coupling]] = {
    "Knothe–Rosenblatt": knothe_rosenblatt,
    "Antitone": antitone,
    "Best bicausal": adapted_wasserstein,
    "Best of all": wasserstein,
}

_HINTS = (1e-3, *np.linspace(0, 1, 26)[1:])
"""The sizes of ε on a curve. The first is not 0, where the hint vanishes and AW jumps to 0."""

_KNOB_POINTS = 61
"""Enough to show the corners, where the best coupling changes."""


def early_hint(epsilon: float) -> tuple[Process, Process]:
    """Example 2.1: a coin toss at step 2, and the same toss given away by ±ε at step 1."""
    return Process.from_paths([[0, 1], [0, -1]]), Process.from_paths([[epsilon, 1], [-epsilon, -1]])


def hint_measures(epsilon: float, p: float) -> tuple[float, float, float]:
    """W_p, AW_p and the gap between the stopping values in Example 2.1."""
    blind, hinted = early_hint(epsilon)
    plain, adapted = (
        solve(blind, hinted, p=p).distance for solve in (wasserstein, adapted_wasserstein)
    )
    return plain, adapted, abs(stopping_value(hinted) - stopping_value(blind))


def along_hint(p: float) -> Array:
    """Rows of ε and the three `hint_measures`, for ε from nearly 0 to 1."""
    return np.array([(e, *hint_measures(e, p)) for e in _HINTS])


@dataclass(frozen=True)
class Counterexample:
    """Example 5.11, which the defaults give."""

    gap: float = 0.5
    """Both processes start at ±gap."""
    spread: float = 2.0
    """From −gap, the first process goes to ±spread."""
    landing: float = 0.0
    """From +gap, it goes to this value."""

    def processes(self) -> tuple[Process, Process]:
        low, high = -self.gap, self.gap
        first = [[low, -self.spread], [low, self.spread], [high, self.landing]]
        second = [[low, -2], [low, 0], [high, -2], [high, 2]]
        return Process.from_paths(first, [0.25, 0.25, 0.5]), Process.from_paths(second)


def all_couplings(first: Process, second: Process, p: float) -> dict[str, Coupling]:
    """Each of `COUPLINGS` for one pair."""
    return {name: solve(first, second, p=p) for name, solve in COUPLINGS.items()}


def along_knob(example: Counterexample, knob: str, low: float, high: float) -> Array:
    """Rows of a knob's value and the quadratic costs of the three bicausal couplings."""
    rows = []
    for value in np.linspace(low, high, _KNOB_POINTS):
        pair = replace(example, **{knob: value}).processes()
        costs = [solve(*pair).cost for solve in (knothe_rosenblatt, antitone, adapted_wasserstein)]
        rows.append([value, *costs])
    return np.array(rows)
