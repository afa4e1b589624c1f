"""The likelihood of a model's steps, accurate when observations are far apart.

In the Lamperti coordinate y = ∫dx/σ the noise has size 1, and only the drift a(y) is left. Around
each observation that drift is replaced by one whose transition law is known: a line (Shoji and
Ozaki, 1998), or c/y + Ly near an edge at which the noise dies steeply. The first is exact for
Ornstein–Uhlenbeck and geometric Brownian motion, and the second for Cox–Ingersoll–Ross. If neither
is close enough, the backward equation gives each step's mean and variance.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aw_core.analysis.dynamics import Dynamics
from aw_core.arrays import Array
from aw_core.fitting.formulas import (
    REACH,
    STEP,
    Values,
    at_share,
    blurred,
    evaluator,
    gauss_rule,
    over_step,
)
from aw_core.fitting.laws import Law, TransitionMoments, gaussian, radial
from aw_core.fitting.observations import Steps
from aw_core.fitting.parameters import power_of
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import call, names
from aw_core.models.sde import Coefficients

_CHUNK = 8192  # Steps at a time, so that the work stays in the processor's cache.
_MOST_BIAS = 0.15  # In standard errors. Beyond it, the backward equation is worth its cost.
_MUCH_CHANGE = 0.2  # Laws are chosen anew only for more than this share of the steps near an edge.
_GRID_BLUR = 1.5  # In cells, so that the moments change smoothly as a jump crosses a node.

# Near an edge at which σ vanishes like a power of the distance.
_STEEP = 0.95  # From a power of 1 on, the edge is infinitely far away in y.
_MOST_POWER = 0.99  # It keeps the distance in y finite.
_CLOSE = 4  # Standard deviations of a step, within which its law feels the edge.
_LEAST_SKEW = 1e-3  # Further out, a step is as good as normal if the bend skews it less.
_POWER_PARTS = 1e4  # The power is read one such part of the way from the edge.
_PROBE_DEPTH = 0.25  # In standard deviations of a step: the drift is read no nearer to the edge.
_LEAST_ROOT = 0.05  # Of 1 − power, whose inverse as an exponent would otherwise overflow.

# Nodes of Gauss's rule for ∫dx/σ. Beside a zero, more are needed the more the logarithm of the
# distance from it changes in a step, and if σ is not just a power of that distance.
_PLAIN_NODES, _EDGE_NODES = 4, 8
_LOG_CHANGES, _POWER_NODES = (0.5, 2, 20), (2, 4, 10, 30)


class _Piece(NamedTuple):
    """Some steps, with what does not depend on the parameters."""

    rows: Any
    steps: Steps
    nodes: Array
    weights: Array
    """(nodes, steps): a quadrature rule from each step's start to its end."""
    edge: Array | None
    """The edge that each step is near, if the steps are."""


class Likelihood:
    """For one pair of formulas and one series. `zeros` are the states at which σ vanishes."""

    def __init__(self, formulas: Coefficients, steps: Steps, zeros: Sequence[float]) -> None:
        self.steps, self.count = steps, len(steps.x)
        drift, noise = (blurred(tree) for tree in formulas)
        b, sigma = over_step(drift), over_step(noise, power=2.0)
        # A derivative in y is σ times that in x. These forms keep the trees small.
        b1, s1 = derivative(b), derivative(sigma)
        ratio, s2 = call("/", b, sigma), derivative(s1)
        a = call("-", ratio, call("*", 0.5, s1))
        pull = call("-", b1, call("*", ratio, s1))
        slope = call("-", pull, call("*", call("*", 0.5, sigma), s2))
        of_noise = call("*", call("*", 0.5, sigma), derivative(call("*", sigma, s2)))
        of_drift = call("-", call("*", sigma, derivative(b1)), call("*", s1, pull))
        bend = call("-", call("-", of_drift, call("*", b, s2)), of_noise)
        early, late = (at_share(drift, share) for share in (0.25, 0.75))
        rise = call("/", call("-", late, early), sigma) if "t" in names(drift) else 0.0
        self._local = evaluator(a, slope, bend, rise)
        self._sigma, self._with_slope = evaluator(sigma), evaluator(sigma, s1)
        self._raw_sigma = evaluator(at_share(formulas.diffusion, 0.5))
        self._blurs = REACH in names(a)
        self._power_law = len(zeros) == 1 and bool(power_of(sigma, {"x"}, any_exponent=True))
        self._even_noise = "x" not in names(sigma)

        marks = np.array(zeros, dtype=float)
        self._zeros = None
        if len(marks):
            self._zeros = marks[np.abs(steps.x - marks[:, None]).argmin(axis=0)]
        self._near = np.zeros(self.count, dtype=bool)
        self._pieces = self._into_pieces()
        self._coefficients = evaluator(drift, noise)
        self._grid: TransitionMoments | None = None
        self.bias = 0.0
        """About the bias, in standard errors, from the bend that the steps' laws leave out."""

    def adapt(self, dynamics: Dynamics) -> bool:
        """Choose each step's law to suit a model of this form, and say whether much changed.

        The choice then stays, which keeps the likelihood smooth.
        """
        _, h, x, _ = self.steps
        near = close = np.zeros(self.count, dtype=bool)
        with np.errstate(all="ignore"):
            values = self._values(dynamics.model.params, self.steps)
            a, slope, bend, _ = self._local(values)
            span = h * np.sqrt(h)
            if self._zeros is not None:
                depth, power = self._depth(values, x, self._zeros)
                close = (power < _STEEP) & (depth**2 < _CLOSE**2 * h)
                near = close | ((power < _STEEP) & (np.abs(bend) * span > _LEAST_SKEW))
                outwards = np.sign((x - self._zeros) * self._sigma(values)[0])
                bend = np.where(near, bend - (a - outwards * depth * slope) / depth**2, bend)
            skew = np.where(close, 0.0, np.minimum(np.abs(bend) * span, 1.0))
        # A rule of thumb: the bias of each step is fixed, and the standard error falls like 1/√n.
        self.bias = float(np.mean(skew ** (4 / 3)) * np.sqrt(self.count) / 6)
        changed = False
        if dynamics.timeless and (self._grid or not self.bias < _MOST_BIAS):
            changed, near, self.bias = self._grid is None, close, 0.0
            self._grid = self._grid or TransitionMoments(dynamics, self.steps)
        changed |= np.count_nonzero(near != self._near) > _MUCH_CHANGE * self._near.sum()
        if changed:
            self._near = near
            self._pieces = self._into_pieces()
        return bool(changed)

    def terms(self, params: Values) -> Array:
        """The log density of each step. It is NaN where the model is undefined."""
        return self._gather(params, lambda law, log_sigma: law.log_density() - log_sigma)

    def residuals(self, params: Values) -> Array:
        """The steps as normal scores, which are independent and standard if the model is right."""
        return self._gather(params, lambda law, _: law.score())

    def _gather(self, params: Values, pick: Callable[[Law, Array], Array]) -> Array:
        found = np.empty(self.count)
        with np.errstate(all="ignore"):
            solved = None
            if grid := self._grid:
                place = {**params, "x": grid.middles, REACH: _GRID_BLUR * grid.cells}
                solved = grid.laws(*np.broadcast_arrays(*self._coefficients(place), grid.cells)[:2])
            for piece in self._pieces:
                law = (
                    solved(piece.steps)
                    if solved and piece.edge is None
                    else self._law(params, piece)
                )
                found[piece.rows] = pick(*law)
            # A grid or a quadrature rule may step over a place where the noise is undefined.
            if not (self._even_noise or self._power_law):
                (sigma,) = self._sigma(self._values(params, self.steps))
                (last,) = self._sigma(self._values(params, self.steps) | {"x": self.steps.to})
                found[~(sigma * last > 0)] = np.nan
        return found

    def _law(self, params: Values, piece: _Piece) -> tuple[Law, Array]:
        """The law of the steps in y, and the logarithm of dx/dy at their ends."""
        _, h, x, to = piece.steps
        values = self._values(params, piece.steps)
        (last,) = self._sigma(values | {"x": to})
        log_sigma = np.log(np.abs(last))
        if piece.edge is None:
            inverse = 1 / (
                last if self._even_noise else self._sigma(values | {"x": piece.nodes})[0]
            )
            move = (to - x) * inverse if self._even_noise else (piece.weights * inverse).sum(axis=0)
            return gaussian(move, h, *self._local(values)), log_sigma
        (start, power), (end, _) = (self._depth(values, at, piece.edge) for at in (x, to))
        # Right at the edge c/y hides Ly in its rounding, so the drift is read a little further in.
        deeper = np.maximum(1.0, _PROBE_DEPTH * np.sqrt(h) / start)
        further = deeper ** (1 / np.maximum(1 - power, _LEAST_ROOT))
        probe = piece.edge + (x - piece.edge) * further
        a, slope, *_ = self._local(values | {"x": probe})
        a, y = a * np.sign((x - piece.edge) * last), self._depth(values, probe, piece.edge)[0]
        return radial(start, end, h, y * (a - y * slope) / 2, (a / y + slope) / 2), log_sigma

    def _values(self, params: Values, steps: Steps) -> dict[str, Any]:
        values = {**params, "t": steps.t, "x": steps.x, STEP: steps.h}
        if self._blurs:
            values[REACH] = np.abs(self._raw_sigma(values)[0]) * np.sqrt(steps.h)
        return values

    def _depth(self, values: dict[str, Any], x: Array, edge: Array) -> tuple[Array, Array]:
        """∫dx/σ from the edge, and the power of the distance with which σ vanishes there."""
        inner = edge + (x - edge) / _POWER_PARTS
        sigma, slope = self._with_slope(values | {"x": inner})
        power = np.minimum((inner - edge) * slope / sigma, _MOST_POWER)
        # With the distance to the power 1 − `power` as the variable, the integrand is nearly flat.
        shares, weights = np.array(gauss_rule(1 if self._power_law else _EDGE_NODES))[..., None]
        away = (x - edge) * shares ** (1 / (1 - power))
        (sigma,) = self._sigma(values | {"x": edge + away})
        return np.abs((weights * away / shares / sigma).sum(axis=0)) / (1 - power), power

    def _into_pieces(self) -> list[_Piece]:
        return [
            self._piece(rows[first : first + _CHUNK], near)
            for near in (False, True)
            for rows in [np.flatnonzero(self._near == near)]
            for first in range(0, len(rows), _CHUNK)
        ]

    def _piece(self, rows: NDArray[np.intp], near: bool) -> _Piece:
        steps = self.steps.at(rows)
        if self._zeros is None:
            shares, weights = np.array(gauss_rule(_PLAIN_NODES))[..., None]
            move = steps.to - steps.x
            return _Piece(rows, steps, steps.x + shares * move, weights * move, None)
        # 1/σ is steep near a zero, but smooth in the logarithm of the distance from it.
        edge = self._zeros[rows]
        growth = np.log((steps.to - edge) / (steps.x - edge))
        count = _POWER_NODES[np.searchsorted(_LOG_CHANGES, np.abs(growth).max())]
        count = count if self._power_law else max(count, _EDGE_NODES)
        shares, weights = np.array(gauss_rule(count))[..., None]
        away = (steps.x - edge) * np.exp(shares * growth)
        return _Piece(rows, steps, edge + away, weights * growth * away, edge if near else None)
