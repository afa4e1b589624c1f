"""The outlines of Brownian paths, from scrambled Sobol' points.

Most of a smooth cost's variance comes from the coarse shape of the noise. So the noise's sums over
a few stretches of time are spread evenly, by principal components, and the kernel fills in each
stretch with a Brownian bridge of ordinary noise.
"""

import math
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aw_core import threads
from aw_core.arrays import Array
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.shocks import Shocks

_STRETCHES = 32  # Further coordinates of a Sobol' sequence are hardly better than chance.
_DIGITS = 13  # After 2¹³ points, a megabyte of them, the sequence starts again, scrambled anew.

_WIDENING = 1.5, 1.15
"""Factors on the first two components. A cost that grows with the noise is otherwise decided by the
few outermost points. These cut the variance 10 to 100 times more for GBM, CIR and CEV, and never
cost much, since no weight exceeds their product."""


class Sobol(NamedTuple):
    """How to draw outlines. Path i has the scrambling i mod `scramblings`.

    Only paths of different scramblings are independent.
    """

    scramblings: int
    widened: bool
    """Whether large outlines are drawn more often than they happen, and weighted down."""
    shocks: Shocks | None = None
    """With these, each point serves twice, the second time with a shock. None is widened."""

    def outlines(
        self, key: np.uint64, first: int, paths: int, increments: int
    ) -> tuple[Array, Array]:
        """The noise's standardised sums (stretches, paths), and the weights of the paths."""
        with threads.COMPILING:
            from aw_core.simulation.kernel.outline import normal_points

            points = _points()
        rotation = _components(min(increments, _STRETCHES))
        widths = np.array(_WIDENING if self.widened and not self.shocks else ())
        drawn = partial(normal_points, points, widths, rotation, key, self.scramblings)
        if not self.shocks:
            return drawn(first, paths)

        outlines, _ = drawn(first // 2, BLOCK * math.ceil(paths / 2 / BLOCK))
        turns, scramblings = divmod(np.arange(BLOCK), self.scramblings)
        twice, shocked = turns // 2 * self.scramblings + scramblings, np.flatnonzero(turns % 2)
        # Each block has a seed of its own, so that a path is the same in any batch.
        blocks = (
            self.shocks.added_to(
                outlines[:, at // 2 + twice], shocked, increments, [int(key), first + at]
            )
            for at in range(0, paths, BLOCK)
        )
        sums, weights = map(np.hstack, zip(*blocks, strict=True))
        return np.ascontiguousarray(sums), weights


@cache
def _points() -> NDArray[np.uint32]:
    """(coordinates, points), with the first binary digit of each in its lowest bit."""
    from scipy.stats import qmc

    digits = (qmc.Sobol(_STRETCHES, scramble=False).random_base2(_DIGITS).T * 2**_DIGITS).astype(
        int
    )
    mirrored = sum((digits >> k & 1) << (_DIGITS - 1 - k) for k in range(_DIGITS))
    return np.ascontiguousarray(mirrored, dtype=np.uint32)


@cache
def _components(count: int) -> Array:
    """The rotation from the principal components of a random walk to its steps."""
    odd = 2 * np.arange(count) + 1
    angles = np.pi / 2 * np.outer(odd, odd) / (2 * count + 1)
    return np.asarray(2 / np.sqrt(2 * count + 1) * np.cos(angles))
