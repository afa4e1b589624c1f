"""Rewards that people know, with a level and a cap at the model's own scale."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aw_core.analysis.dynamics import dynamics_of
from aw_core.arrays import Array
from aw_core.formats import in_full
from aw_core.models.sde import SDE
from aw_core.pde.lattice import pilot
from aw_core.simulation.planning import REFERENCE
from aw_ui.model_uncertainty.decisions import typical_level

_RARE = 0.95
"""Paths are seldom above this quantile of their states."""
_CAPPED = 0.75
"""The quantile of the degree days at which they are capped, so that the cap matters."""
_LARGEST_RATE, _EXTREME = 0.5, 0.99
"""A rate that exceeds 50% at this quantile is taken to be quoted in a smaller unit."""
_QUOTES = {1: "as a fraction", 100: "in per cent", 10_000: "in basis points"}
_PLACES = 10
"""A level or a cap is rounded to about this part of the spread of what it is compared with."""


class Terms(NamedTuple):
    """A reward f(a) of a = ∫₀ᵀ (X − level) dt, and what it pays in words."""

    payoff: str
    level: float
    story: str


def _paths(model: SDE, T: float) -> Array:
    return pilot(dynamics_of(model, T), REFERENCE)


def _round_quantile(values: Array, share: float) -> float:
    found = float(np.quantile(values, share))
    spread = float(np.ptp(np.quantile(values, [1 - _RARE, _RARE]))) or abs(found) or 1.0
    return round(found, -math.floor(math.log10(spread / _PLACES))) + 0.0


def _over(divisor: float) -> str:
    return "" if divisor == 1 else f"/{divisor:.12g}"


def _asian(gain: str, side: str) -> Callable[[SDE, float, float | None], Terms]:
    def terms(model: SDE, T: float, level: float | None) -> Terms:
        strike = typical_level(model, T) if level is None else level
        story = f"It pays how far the average of X is {side} K = {in_full(strike)}."
        return Terms(f"max({gain}, 0){_over(T)}", strike, story)

    return terms


def _bond(model: SDE, T: float, level: float | None) -> Terms:
    size, unit = np.quantile(np.abs(_paths(model, T)), _EXTREME), 1
    while size > _LARGEST_RATE * unit:
        unit *= 100
    quote = _QUOTES.get(unit, f"in parts of {in_full(unit)}")
    rate = "X − K" if level else "X"
    story = f"It pays 1 at T, discounted at the rate {rate}, read {quote}."
    return Terms(f"exp(-max(a, 0){_over(unit)})", level or 0.0, story)


def _degree_days(model: SDE, T: float, level: float | None) -> Terms:
    paths = _paths(model, T)
    base = _round_quantile(paths, _RARE) if level is None else level
    shortfalls = T * (base - paths.mean(axis=0))
    cap = _round_quantile(shortfalls, _CAPPED)
    if cap <= 0:
        cap = float(f"{T * dynamics_of(model, T).scale:.1g}")
    story = (
        f"It pays the net shortfall of X below K = {in_full(base)}, added up over time, and at "
        f"most {in_full(cap)}."
    )
    return Terms(f"min(max(-a, 0), {cap:.12g})", base, story)


class Contract(NamedTuple):
    """`terms` takes a model, T, and a level or None for one that suits the model."""

    title: str
    subject: str
    """As it stands in a question."""
    terms: Callable[[SDE, float, float | None], Terms]


CONTRACTS = {
    "call": Contract("Asian call", "an Asian call", _asian("a", "above")),
    "put": Contract("Asian put", "an Asian put", _asian("-a", "below")),
    "bond": Contract("Bond", "a bond", _bond),
    "degree_days": Contract("Capped degree days", "capped degree days", _degree_days),
}
"""By the keys that links use."""


def terms_of(key: str, formula: str, model: SDE, T: float, level: float | None) -> Terms:
    """Those of a contract, or for any other key those of `formula`."""
    if key in CONTRACTS:
        return CONTRACTS[key].terms(model, T, level)
    level = typical_level(model, T) if level is None else level
    return Terms(formula, level, f"It pays your formula, with K = {in_full(level)}.")


def spread_of(model: SDE, T: float) -> float:
    """About the model's AW_2 from its own mean path. Without noise, that of a typical move."""
    paths = _paths(model, T)
    noise = math.sqrt((paths - paths[:, :1]).var(axis=1).mean())
    return math.sqrt(T) * (noise or dynamics_of(model, T).scale)
