"""A model with its scheme: one row of a simulation."""

import math
from dataclasses import dataclass

import numpy as np

from aw_core.analysis.dynamics import Dynamics, Edge, edges
from aw_core.analysis.intervals import LINE, Interval
from aw_core.analysis.timeline import Timeline
from aw_core.errors import AWError
from aw_core.formulas.remedies import remedy
from aw_core.models.sde import SDE
from aw_core.notes import Message, scheme_term
from aw_core.simulation.schemes import AUTO, Scheme
from aw_core.simulation.transformation import transformation_for

_RUNAWAY = 1 / 16
"""A path that a superlinear drift moves outwards by this share of itself in a step is gone."""

_KEPT = 0.01  # The share of its room that a cut-off step leaves, so that σ is never exactly zero.
_CLEARANCE = 1e-290  # Keeps a path that nears the edge 0 among the normal floating-point numbers.
_STIFFEST = 2.0  # At h·b′ = −2 the trapezoid rule forgets the state. An infinite slope stops there.
_JUST_PAST = 1e3  # A failure is looked for past a cut, by the path's distance to it over this.


def _edge_settings(edge: Edge, side: int) -> list[float]:
    """WALL, KEPT and ROUGHNESS: what keeps a path off an edge, and how the noise is cut there.

    Unless the edge absorbs, a path stays inside the wall and keeps a share of its distance. The
    roughness is 0 at a gentle edge. It is under 1 where σ² is steeper than linear, since a step's
    variance then still vanishes only linearly.
    """
    roughness = min(1.0, 0.5 / (1 - edge.exponent)) if edge.rough else 0.0
    if edge.absorbing or math.isinf(edge.position):
        return [edge.position, 0.0, roughness]
    return [math.nextafter(edge.position, side * math.inf) + side * _CLEARANCE, _KEPT, roughness]


@dataclass(frozen=True)
class ModelRun:
    """What the kernel needs to know to advance one model."""

    dynamics: Dynamics
    scheme: Scheme
    name: str = "the model"
    reason: str = ""
    """Why `auto` took the scheme. Empty if the user chose it."""
    rho: float = 1.0
    """The correlation of this run's noise with the shared noise."""
    timeline: Timeline | None = None
    """The times that the grid must follow. Without one, it is even, as a named scheme's is."""
    steps_needed: float = 0.0
    """The even steps that `auto` would like."""
    dying_noise: bool = False
    """Whether `auto` saw paths linger where σ dies so steeply that steps let them cross."""

    @property
    def model(self) -> SDE:
        return self.dynamics.model

    def settings(self, h: float) -> list[float]:
        """The run's row, in the order of the places in `kernel`.

        Coefficients are evaluated between LOW and HIGH. A path past FLOOR or CEILING is lost.
        SCALE is a length in the model's unit. The linearised step heeds σ′ if SKEWED, and h·b′
        down to −STIFFEST.
        """
        scheme, dynamics = self.scheme, self.dynamics
        walls = self.dynamics.states if scheme.confined else LINE
        row = [self.model.x0, self.rho, scheme.stopped, *walls, scheme.mirrored, *self._bounds(h)]
        row += [
            dynamics.scale,
            dynamics.smooth_diffusion,
            math.inf if dynamics.gentle_drift else _STIFFEST,
        ]
        for edge, side in zip(edges(dynamics), (1, -1), strict=True):
            row += _edge_settings(edge, side)
        radius, jumps = 1.0, []
        if scheme.transformed:
            G = transformation_for(dynamics)
            radius, jumps = G.c0, list(zip(G.jumps, G.alphas, strict=True))
        elif scheme.averages_jumps:
            jumps = [(jump.position, 0.0) for jump in dynamics.fixed_jumps]
        return [*row, radius, len(jumps), *(number for pair in jumps for number in pair)]

    def _bounds(self, h: float) -> Interval:
        """A path is lost if it crosses a pole, or runs away faster than the grid can follow.

        On a grid, an exploding path stays finite for some more steps, which would hide it.
        """
        floor, ceiling = self.dynamics.between_poles
        for direction in self.dynamics.escapes:
            x = direction * 2 * min(self.dynamics.extent, 1e280) * np.geomspace(1.0, 1e12, 400)
            rates = (self.dynamics.sample(self.dynamics.drift.expr, x) / x).max(axis=0)
            (followed,) = np.nonzero(rates < _RUNAWAY / h)
            edge = float(x[followed[-1] if followed.size else 0])
            floor, ceiling = (
                (floor, min(ceiling, edge)) if edge > 0 else (max(floor, edge), ceiling)
            )
        return Interval(floor, ceiling)

    def failure(self, t: float, h: float, before: float, after: float) -> AWError:
        """Explain a path that went from `before` to the lost value `after` at time t."""
        dynamics, model = self.dynamics, self.model
        values = "".join(f", {name} = {value:g}" for name, value in model.params.items())
        who = f"{self.name} (drift {model.drift}, diffusion {model.diffusion}{values})"
        who = who[0].upper() + who[1:]
        when = f"at t = {t:.4g}"
        other_scheme = "." if self.reason else Message(", or the scheme ", scheme_term(AUTO), ".")

        # A step that looks ahead may fail just past the nearest cut, where no state was kept.
        ahead = self.scheme.looks_ahead and math.isnan(after)
        cuts = dynamics.drift.cuts + dynamics.diffusion.cuts
        beyond = [x + (x - before) / _JUST_PAST for x in cuts if ahead and not dynamics.drift.poles]
        for x in [before, after, *sorted(beyond, key=lambda x: abs(x - before))[:1]]:
            for role, coefficient in (("drift", dynamics.drift), ("diffusion", dynamics.diffusion)):
                s = t - h / 2 if self.timeline else t - h
                if abs(x) < 1e100 and coefficient.undefined_at(x, s):
                    advice = remedy(coefficient.expr, x, s) or "Make the formula finite there."
                    if not dynamics.states.holds(x):
                        advice = Message("The model never goes there. Try more steps", other_scheme)
                    where = f"at t = {t - h:.4g}, near x = {x:.4g}"
                    return AWError(
                        Message(f"{who} left the domain of its {role} {where}. ", advice)
                    )
        if (
            math.isfinite(after)
            and not dynamics.between_poles.low < after < dynamics.between_poles.high
        ):
            return AWError(
                Message(
                    f"{who} crossed a pole of its formulas {when}, near x = {after:.4g}. Try more "
                    "steps, a shorter horizon T or a start further from the pole",
                    other_scheme,
                )
            )
        if dynamics.escapes:
            return AWError(
                f"{who} explodes: a path ran away {when}, as the drift pushes outwards faster than "
                "linearly. Try a shorter horizon T, a start nearer 0 or a weaker drift. If the "
                "path was merely too fast for the grid, more steps will follow it."
            )
        if self.scheme.implicit:
            return AWError(
                f"{who} has no solution of the implicit step {when}, from x = {before:.4g}: it "
                "overflowed or left a formula's domain. Try more steps or a shorter horizon T."
            )
        return AWError(
            Message(
                f"{who} overflowed {when} with the scheme ",
                scheme_term(self.scheme.name),
                ". Try more steps or a shorter horizon T",
                other_scheme,
            )
        )
