"""How a model behaves at an end of the interval that its paths keep to."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from aw_core.models.analysis.germs import ONE, Approach, asymptotic
from aw_core.models.dynamics import Dynamics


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
    distance = 1e-9 * min(dynamics.extent, dynamics.states.high - dynamics.states.low)
    x = np.array(position + side * distance)
    push, noise = (
        dynamics.sample(dynamics.drift.expr, x),
        dynamics.sample(dynamics.diffusion.expr, x),
    )
    reached = exponent < 1 and bool((2 * side * push * distance < (1 - 1e-6) * noise**2).any())
    return Edge(position, exponent, reached, reached and still)
