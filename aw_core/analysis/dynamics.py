"""A model's two coefficients together: where its paths can go, and what they meet at the edges."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from aw_core.analysis.asymptotics import LINEAR, ONE, Approach, asymptotic
from aw_core.analysis.coefficient import Jump, analyse
from aw_core.analysis.intervals import LINE, Interval
from aw_core.analysis.timeline import POLE_WIDTH, SHARE_AT_POLE, Timeline, timeline
from aw_core.arrays import Array
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import (
    BRANCHING,
    SWITCHES,
    Call,
    Expr,
    evaluate,
    names,
    value_at,
    walk,
)
from aw_core.models.sde import SDE, bound

_OFFSETS = np.sinh(np.linspace(-20.0, 20.0, 1001)) / 64 + 1e-9
"""Where to sample around a landmark, in units of `scale`: every 10⁻³ near it, and 4% apart out to
4·10⁶. The small shift keeps them off the landmark itself, where a slope may be undefined."""
_SPREAD_TIMES = 12
"""Times at which a formula is sampled: enough to meet a cycle near its extremes."""
_GOLDEN = (math.sqrt(5) - 1) / 2
"""Its multiples, modulo 1, fall in step with no cycle."""

_FAR = np.outer([1e6, 1e12], np.linspace(1.0, 2.0, 16))
"""Two stretches, in units of `extent`, on which b/x is compared. Each has several points, lest an
oscillating drift be met at a zero."""
_OUTGROWS = 1.5
"""b/x rises by more than this between them if b outgrows x. For x·log x it doubles."""
_OUTWARD_SHARE = 1e-3
"""An outward b/x below this share of its largest size there is no escape."""
_LARGEST_EXTENT, _OVERFLOWN = 1e280, 1e300
"""`_FAR` times the first is still a float. A rate above the second has all but overflown."""
_TAIL = 10
"""The tails begin this many `extent`s out, where the leading terms have taken over."""

_SHARE_AT_LAST_POLE = 0.5
"""The share of an integral that a pole at T may hold. A Brownian bridge has one, unfelt."""
_JUST_INSIDE = 1e-9
"""Feller's test is made at this share of the model's size from an edge: near, but past rounding."""
_FELLER_SLACK = 1e-6
"""So that the borderline case 2κη = γ², whose edge is not reached, survives that distance."""


class Dynamics:
    """How an SDE behaves up to time `horizon`.

    The slopes and growth rates here are sampled. They guide the choice of a scheme and of a step,
    and never the verdict.
    """

    def __init__(self, model: SDE, horizon: float) -> None:
        self.model = model
        self.horizon = horizon
        self.drift, self.diffusion = (analyse(tree, horizon) for tree in bound(model))
        self.timeless = self.drift.timeless and self.diffusion.timeless

    @cached_property
    def states(self) -> Interval:
        """The interval that paths cannot leave, such as [0, ∞) for CIR.

        It ends at the nearest points where the noise vanishes and the drift does not point out.
        """
        x0, low, high = self.model.x0, -math.inf, math.inf
        for x in {*self.diffusion.roots, *self.drift.roots}:
            if not self.diffusion.vanishes_at(x):
                continue
            push = self.drift.at(x)
            if x <= x0 and push.low >= 0:
                low = max(low, x)
            if x >= x0 and push.high <= 0:
                high = min(high, x)
        return Interval(low, high)

    @cached_property
    def smooth_diffusion(self) -> bool:
        """Whether σ has a slope in x that is continuous inside `states`, and not always zero."""
        sigma = self.diffusion
        kinked = any(
            isinstance(node, Call) and node.op in BRANCHING and "x" in names(node)
            for piece in sigma.pieces
            for node in walk(piece.expr)
        )
        cut = any(self.states.low < x < self.states.high for x in sigma.cuts)
        return "x" in names(sigma.expr) and not kinked and not cut

    @cached_property
    def gentle_drift(self) -> bool:
        """Whether the drift is not shown to be infinitely steep anywhere, as −∛x is."""
        return self.drift.holder(self.states, 1.0) is not False

    @cached_property
    def between_poles(self) -> Interval:
        """The stretch around the start up to the nearest pole on each side."""
        x0, poles = self.model.x0, self.drift.poles + self.diffusion.poles
        return Interval(
            max((x for x in poles if x < x0), default=-math.inf),
            min((x for x in poles if x > x0), default=math.inf),
        )

    @cached_property
    def jumps(self) -> tuple[Jump, ...]:
        """The drift's jumps that paths can reach."""
        return tuple(jump for jump in self.drift.jumps if self.states.reaches(jump.position))

    @cached_property
    def fixed_jumps(self) -> tuple[Jump, ...]:
        """Those `jumps` that paths can cross, unless a threshold moves with t."""
        if not self.drift.timeless and any(
            {"t", "x"} <= set(names(node))
            for node in walk(self.drift.expr)
            if isinstance(node, Call) and node.op in SWITCHES
        ):
            return ()
        return tuple(j for j in self.jumps if self.states.low < j.position < self.states.high)

    @cached_property
    def timeline(self) -> Timeline:
        """What the coefficients do in t."""
        formulas = () if self.timeless else (self.drift.expr, self.diffusion.expr)
        return timeline(formulas, self.horizon, self.model.x0)

    def check_integrable(self) -> None:
        """Refuse a coefficient that has much of its integral over t within an instant."""
        if (pole := self.timeline.pole) is None:
            return
        at_the_end = pole > (1 - POLE_WIDTH) * self.horizon
        allowed = _SHARE_AT_LAST_POLE if at_the_end else SHARE_AT_POLE
        variance = Call("^", (self.diffusion.expr, 2.0))
        for role, formula in (("drift", self.drift.expr), ("diffusion", variance)):
            what = f"{role} {getattr(self.model, role)}"
            self.timeline.check_pole(pole, what, formula, allowed, x=self.model.x0)

    @cached_property
    def sample_times(self) -> Array:
        """A few times: some spread over the horizon, and some between switches."""
        if self.timeless:
            return np.zeros(1)
        pieces = np.array([0.0, *self.timeline.switches, self.horizon])
        spread = self.horizon * (np.arange(1, _SPREAD_TIMES + 1) * _GOLDEN % 1)
        return np.concatenate([spread, (pieces[:-1] + pieces[1:])[:_SPREAD_TIMES] / 2])

    def sample(self, expr: Expr, x: Array) -> Array:
        """A formula at the points `x`, with a leading axis for a spread of times."""
        return evaluate(expr, x=x, t=self.sample_times.reshape(-1, *[1] * x.ndim))

    @cached_property
    def scale(self) -> float:
        """A length in the model's own unit: about how far its first push and its noise carry it.

        Whatever needs a length takes it from here, so that no result depends on the unit of x.
        """
        reach = sum(self._moves_from(self.model.x0))
        places = [abs(x - self.model.x0) for x in (0.0, *self.drift.cuts, *self.diffusion.cuts)]
        return next((size for size in (reach, max(places)) if 0 < size < math.inf), 1.0)

    @cached_property
    def spread(self) -> float:
        """The `scale`, or more if the first push takes paths to stronger noise, as off an edge."""
        x0 = self.model.x0
        push = self._moves_from(x0)[0]
        return max(self.scale, *(self._moves_from(x)[1] for x in (x0 - push, x0 + push)))

    def _moves_from(self, x: float) -> tuple[float, float]:
        """How far the drift and the noise at a state carry a path, before it settles."""
        start, T = {"x": np.float64(x), "t": self.sample_times}, self.horizon
        trees = self.drift.expr, derivative(self.drift.expr), self.diffusion.expr
        with np.errstate(all="ignore"):
            values = [np.ravel(value_at(tree, start)).tolist() for tree in trees]
        push, rate, noise = (
            max((abs(value) for value in row if math.isfinite(value)), default=0.0)
            for row in values
        )
        settling = 1 / (1 / T + rate)
        return push * settling, noise * math.sqrt(settling)

    @cached_property
    def extent(self) -> float:
        """A size of x beyond which the formulas have no more landmarks."""
        marks = (self.model.x0, *self.drift.roots, *self.diffusion.roots)
        return self.scale + max(map(abs, marks))

    @cached_property
    def points(self) -> Array:
        """States to sample at: dense near the start and the cuts, and reaching far out."""
        centres = {0.0, self.model.x0, *self.drift.cuts, *self.diffusion.cuts}
        x = np.add.outer(sorted(centres), self.scale * _OFFSETS).ravel()
        x = x[(x > self.between_poles.low) & (x < self.between_poles.high)]
        x.sort(kind="stable")  # It merges the sorted stretches.
        return x if self.states == LINE else x.clip(*self.states)

    @cached_property
    def drift_slopes(self) -> Interval:
        """The least and the greatest slope of the drift, between its jumps."""
        slopes = self.sample(derivative(self.drift.expr), self.points)
        slopes = slopes[~np.isnan(slopes)]
        return Interval(float(slopes.min()), float(slopes.max())) if slopes.size else Interval(0, 0)

    def tail_weight(self, p: float) -> float:
        """About log(E|X|^2p / (E|X|^p)²), if far out the model is like a share price."""
        weights = [0.0]
        for growth, variance in self._tails:
            once, twice = (k * growth + k * (k - 1) * variance / 2 for k in (p, 2 * p))
            weights.append(self.horizon * (twice - 2 * max(once, 0.0)))
        return max(weights)  # It passes over NaN, as that never comes first.

    @cached_property
    def _tails(self) -> list[tuple[float, float]]:
        """b/x and (σ/x)² towards each infinite end, if the noise depends on x."""
        if "x" not in names(self.diffusion.expr):
            return []
        ends = zip((-_TAIL, _TAIL), self.states, strict=True)
        x = np.array([side * self.extent for side, end in ends if math.isinf(end)])
        with np.errstate(all="ignore"):
            growth = (self.sample(self.drift.expr, x) / x).mean(axis=0)
            variance = ((self.sample(self.diffusion.expr, x) / x) ** 2).mean(axis=0)
        return list(zip(growth.tolist(), variance.tolist(), strict=True))

    @cached_property
    def _fast_directions(self) -> dict[int, bool]:
        """For each direction in which the drift outgrows |x|: whether it points outwards."""
        found = {}
        if not self.drift.linear_growth(self.states):
            for direction, end in zip((-1, 1), self.states, strict=True):
                x = direction * min(self.extent, _LARGEST_EXTENT) * _FAR
                rates = np.nan_to_num(self.sample(self.drift.expr, x) / x, nan=0.0)
                near, far = np.abs(rates).max(axis=(0, 2))
                if math.isinf(end) and (far / _OUTGROWS > near or far > _OVERFLOWN):
                    found[direction] = bool(rates[:, 1].max() > _OUTWARD_SHARE * far)
        return found

    @property
    def superlinear(self) -> bool:
        """Whether the drift grows faster than |x|."""
        return bool(self._fast_directions)

    @property
    def escapes(self) -> list[int]:
        """The directions, −1 or 1, in which the drift pushes outwards faster than linearly."""
        return [direction for direction, outwards in self._fast_directions.items() if outwards]

    @property
    def may_explode(self) -> bool:
        """Whether a path may reach infinity. Under a push of x·log x it cannot (Osgood)."""
        slow = LINEAR._replace(log=1)
        return not all(self.drift.within(end * math.inf, -end, slow) for end in self.escapes)


@lru_cache(maxsize=512)
def dynamics_of(model: SDE, horizon: float) -> Dynamics:
    """The dynamics of a model, remembered."""
    return Dynamics(model, horizon)


class Edge(NamedTuple):
    """An end of `Dynamics.states`. It may be infinite."""

    position: float
    exponent: float = 1.0
    """The noise vanishes like this power of the distance: ½ for CIR, 1 for a share price."""
    reached: bool = False
    absorbing: bool = False
    """Paths that reach the edge stay there."""

    @property
    def rough(self) -> bool:
        """Whether the diffusion is infinitely steep here, so that Euler's paths would cross."""
        return self.exponent < 1


@lru_cache(maxsize=512)
def edges(dynamics: Dynamics) -> tuple[Edge, Edge]:
    """The lower and the upper edge."""
    return _edge(dynamics, dynamics.states.low, 1), _edge(dynamics, dynamics.states.high, -1)


def reaches_rough_edge(dynamics: Dynamics) -> bool:
    """Whether paths get to a point where the noise dies steeply, as CIR's do without Feller."""
    return any(edge.reached and edge.rough for edge in edges(dynamics))


def _edge(dynamics: Dynamics, position: float, side: int) -> Edge:
    if math.isinf(position):
        return Edge(position)
    still = dynamics.drift.at(position) == (0.0, 0.0)
    if still and position == dynamics.model.x0:
        return Edge(position, reached=True, absorbing=True)

    exponent = 1.0
    for piece in dynamics.diffusion.pieces:
        if piece.span.holds(position) and position != piece.span[side > 0]:
            found = asymptotic(piece.expr, Approach(position, side, dynamics.horizon))
            if found and found.scale < ONE and not found.scale.wild and not found.scale.rate:
                exponent = -found.scale.power
    # Feller's test, just inside: the edge is reached unless 2·b·distance ≥ σ².
    distance = _JUST_INSIDE * min(dynamics.extent, dynamics.states.high - dynamics.states.low)
    x = np.array(position + side * distance)
    push, noise = (
        dynamics.sample(dynamics.drift.expr, x),
        dynamics.sample(dynamics.diffusion.expr, x),
    )
    too_weak = 2 * side * push * distance < (1 - _FELLER_SLACK) * noise**2
    reached = exponent < 1 and bool(too_weak.any())
    return Edge(position, exponent, reached, reached and still)
