"""The change of variable G that closes the jumps of a drift (Section 4.1)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aw_core import checks
from aw_core.analysis.dynamics import Dynamics, dynamics_of
from aw_core.arrays import Array
from aw_core.display import Result, Rows, listed
from aw_core.errors import AWError
from aw_core.formats import digits
from aw_core.formulas.calculus import derivative
from aw_core.formulas.expression import evaluate, has_switch
from aw_core.models.sde import SDE, bound, require_model
from aw_core.notes import Message, Term, scheme_term
from aw_core.simulation.kernel.definitions import bump, nudge_at

_INSIDE_BOUND = 0.999  # The bound (4.7) on c₀ is strict.
_WINDOW = np.linspace(1e-9, 1 - 1e-9, 400)  # Where each half of a bump is sampled for its slopes.
# G⁻¹(z) is sought within this many times z's distance from the jump. Halving that 75 times
# leaves less than rounding.
_BRACKET, _BISECTIONS = 1e6, 75


def widest_radius(alpha: float) -> float:
    """The c₀ at which G′ first touches zero: about 2.77/α, or 3.03/|α| for a negative α."""
    # G′ is least where the bump's second derivative vanishes, at 28u⁴ − 17u² + 1 = 0.
    u = math.sqrt((17 + math.copysign(math.sqrt(177), alpha)) / 56)
    return 1 / abs(alpha * float(bump(u, 1.0)[1])) if alpha else math.inf


def derivatives(
    x: ArrayLike, jumps: tuple[float, ...], alphas: tuple[float, ...], c0: float
) -> Array:
    """G and its first three derivatives, stacked, for any constants: G need not increase."""
    points = np.asarray(x, dtype=float)
    zero = np.zeros_like(points)
    stack = np.array([points, zero + 1, zero, zero])
    for xi, alpha in zip(jumps, alphas, strict=True):
        stack += alpha * np.array(bump(points - xi, c0))
    return stack


@dataclass(frozen=True, repr=False)
class Transformation(Result):
    """G(x) = x + Σ αₖ·φ((x − ξₖ)/c₀)·(x − ξₖ)·|x − ξₖ|, where φ(u) = (1 − u²)³ on [−1, 1].

    Make one with `Transformation.of`. Z = G(X) has a continuous drift. Without jumps, G is the
    identity. Methods take numbers or arrays.
    """

    jumps: tuple[float, ...]
    alphas: tuple[float, ...]
    c0: float
    _model: SDE = field(repr=False)

    @classmethod
    def of(cls, model: SDE, c0: float | None = None) -> Transformation:
        """The transformation that closes the jumps of a drift.

        Parameters
        ----------
        model : SDE
            The model of X.
        c0 : float, optional
            How far from a jump G acts. By default it lies just inside the bound (4.7).

        Returns
        -------
        Transformation
            The identity, if the drift has no jump.

        Examples
        --------
        >>> from aw_core import SDE, Transformation
        >>> Transformation.of(SDE("sign(x)", "1"), c0=0.1).alphas
        (-1.0,)
        """
        return transformation_for(dynamics_of(require_model("The model", model), 1.0), c0)

    def __call__(self, x: ArrayLike) -> Array:
        return self._derivative(0, x)

    def derivative(self, x: ArrayLike) -> Array:
        """G′(x)."""
        return self._derivative(1, x)

    def second_derivative(self, x: ArrayLike) -> Array:
        """G″(x); at a jump, its limit from the right."""
        return self._derivative(2, x)

    def inverse(self, z: ArrayLike) -> Array:
        """The x with G(x) = z."""
        target = np.asarray(z, dtype=float)
        low = high = target
        # G maps each half of each window onto itself, and moves nothing else.
        for xi in self.jumps:
            near = (np.abs(target - xi) < self.c0) & (target != xi)
            width = np.minimum(self.c0, _BRACKET * np.abs(target - xi))
            reach = xi + np.copysign(width, target - xi)
            low = np.where(near, np.minimum(xi, reach), low)
            high = np.where(near, np.maximum(xi, reach), high)
        for _ in range(_BISECTIONS if self.jumps else 0):
            middle = low / 2 + high / 2
            under = self(middle) < target
            low, high = np.where(under, middle, low), np.where(under, high, middle)
        return high[()]

    def drift(self, z: ArrayLike) -> Array:
        """The drift of Z, (bG′ + ½σ²G″)(G⁻¹(z))."""
        x = self._off_jumps(self.inverse(z))
        b, sigma = self._coefficients(x)
        return (b * self.derivative(x) + sigma**2 * self.second_derivative(x) / 2)[()]

    def diffusion(self, z: ArrayLike) -> Array:
        """The diffusion of Z, (|σ|G′)(G⁻¹(z))."""
        x = self.inverse(z)
        return (np.abs(self._coefficients(x)[1]) * self.derivative(x))[()]

    def plot(self) -> Any:
        """A Plotly figure of the drift before and after G. Without a jump, of G itself."""
        from aw_core.plots import results

        return results.of_transformation(self)

    def _rows(self) -> Rows:
        return {"jumps": listed(self.jumps), "alphas": listed(self.alphas), "c0": digits(self.c0)}

    def _derivative(self, order: int, x: ArrayLike) -> Array:
        values: Array = derivatives(x, self.jumps, self.alphas, self.c0)[order]
        return values

    def _coefficients(self, x: Array) -> tuple[Array, Array]:
        if not dynamics_of(self._model, 1.0).timeless:
            raise AWError(
                "The transformed coefficients are functions of z alone, but this model depends on "
                "t. It has no jump, so G is the identity: use the model's own coefficients."
            )
        b, sigma = bound(self._model)
        return evaluate(b, x=x), evaluate(sigma, x=x)

    def _off_jumps(self, x: Array) -> Array:
        for xi in self.jumps:
            nudge = nudge_at(xi, min(self.c0, dynamics_of(self._model, 1.0).scale))
            x = np.where(np.abs(x - xi) < nudge, xi + nudge, x)
        return x


@lru_cache(maxsize=512)
def transformation_for(dynamics: Dynamics, c0: float | None = None) -> Transformation:
    """The transformation of a model, or an error that says why it has none."""
    auto = scheme_term("auto")
    if any(has_switch(piece.expr) for piece in dynamics.drift.pieces):
        raise AWError(
            Message(
                "G needs the drift's jumps at finitely many fixed places, and these could not be "
                "found. Use the scheme ",
                auto,
                ", or a threshold that does not move with t.",
            )
        )
    if dynamics.drift.jumps and not dynamics.timeless:
        need = "G is for coefficients that do not depend on t."
        raise AWError(Message(need, " Use the scheme ", auto, ", or remove t."))
    jumps, alphas = [], []
    for xi, left, right in dynamics.drift.jumps:
        sigma = abs(float(evaluate(dynamics.diffusion.expr, x=xi)))
        steady = all(other.position != xi for other in dynamics.diffusion.breaks)
        if 1e-100 < sigma < 1e100 and steady and not dynamics.diffusion.vanishes_at(xi):
            jumps.append(xi)
            alphas.append((left - right) / (2 * sigma**2))
        elif dynamics.states.holds(xi):
            raise AWError(
                Message(
                    "G needs a diffusion that is continuous and not zero at the drift's jump, "
                    f"x = {xi:g}. Add noise there, move the jump, or use the scheme ",
                    auto,
                    ".",
                )
            )

    apart = min(np.diff(jumps), default=math.inf) / 2
    if c0 is None:
        radius = _INSIDE_BOUND * min([apart, *(1 / (6 * abs(a)) for a in alphas if a)])
        radius = min(radius, 1e100) if jumps else 1.0
    else:
        radius = checks.positive("c0", c0)
        widest = min([apart, *map(widest_radius, alphas)])
        if radius > widest or (radius == widest != apart):
            name = Term("c0", "c0")
            fault = f" = {radius:g}, G would not increase or its windows would overlap."
            raise AWError(Message("With ", name, fault, " Choose ", name, f" below {widest:.6g}."))
    return Transformation(tuple(jumps), tuple(alphas), float(radius), dynamics.model)


class Constants(NamedTuple):
    """What limits the step of a scheme. Either may be infinite."""

    one_sided: float
    """L, the one-sided Lipschitz constant of the drift: an implicit step needs h < 1/L."""
    lipschitz: float
    """The Lipschitz constant of the diffusion: monotonicity needs it to be under 1/A_h."""


@lru_cache(maxsize=512)
def constants(dynamics: Dynamics, transformed: bool) -> Constants:
    """The constants of the model's coefficients, or of the transformed ones."""
    b, sigma, states = dynamics.drift, dynamics.diffusion, dynamics.states
    G = transformation_for(dynamics) if transformed else Transformation((), (), 1.0, dynamics.model)
    windows = [xi + side * G.c0 * _WINDOW for xi in G.jumps for side in (-1, 1)]
    x = np.clip(np.concatenate([dynamics.points, *windows]), *states)
    _, g1, g2, g3 = derivatives(x, G.jumps, G.alphas, G.c0)
    trees = b.expr, derivative(b.expr), sigma.expr, derivative(sigma.expr)
    b0, b1, s0, s1 = (dynamics.sample(tree, x) for tree in trees)
    with np.errstate(all="ignore"):
        drift_bend = np.where(g3 != 0, ((b0 + s0 * s1) * g2 + s0**2 * g3 / 2) / g1, 0.0)
        one_sided = np.fmax.reduce(b1 + drift_bend, axis=None, initial=0.0)
        lipschitz = np.fmax.reduce(np.abs(s1 + s0 * g2 / g1), axis=None, initial=0.0)

    rises = not transformed and (
        any(jump.right > jump.left for jump in dynamics.jumps)
        or (not b.located(states) and has_switch(b.expr))
    )
    rough = sigma.continuous(states), sigma.holder(states, 1.0), sigma.gentle_far_out(states)
    steep = rises or dynamics.escapes or b.one_sided(states) is False
    return Constants(
        math.inf if steep else float(one_sided), math.inf if False in rough else float(lipschitz)
    )
