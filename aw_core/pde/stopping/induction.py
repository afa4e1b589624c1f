"""Backward induction on one grid."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aw_core.analysis.coefficient import analyse
from aw_core.analysis.dynamics import Dynamics
from aw_core.arrays import Array
from aw_core.formulas.expression import Expr, evaluate
from aw_core.pde.lamperti import Lamperti
from aw_core.pde.lattice import stretched
from aw_core.pde.stopping.chain import Chain
from aw_core.pde.stopping.rewards import lipschitz_constant, rewards_at, steepness
from aw_core.progress import Progress, report

_KEPT_GAINS, _LEAST_SLICES = 2**21, 64
"""The rule keeps about 8 MB of gains, but with the integral's grid at least this many times."""
_LARGEST_GAIN = 1e30
"""Gains are kept in single precision, where this still leaves room to interpolate."""
_TIE = 1e-11
"""A smaller gain, as a share of a typical reward, is rounding. The rule then goes on."""

_PEAK_PROBES, _USUAL = 2**14, (0.001, 0.999)
"""Peaks of the reward are sought at so many points, far more than there are nodes, and between
these quantiles of the integral. One further out is hardly ever earned."""
_MEDIAN_PATHS, _USUAL_STRIDE, _WIDTH_STRIDE = 255, 8, 16
"""To save time, quantiles of the integral come from so many pilot paths, or one time in so many."""
_FAR_STAY = 8
"""The integral's grid allows for X staying at its own grid's end for T over this."""
_LIPSCHITZ_REACH, _ANY_REACH = 4, 1e9
"""But it goes at most so many times the pilot's range. Beyond the grid values go on as a line,
which suits a Lipschitz reward."""
_LEAST_OF_SIZE, _LEAST_OF_SPREAD = 1e-12, 1e-6
"""Each side of that grid is at least these shares of the integral's size and spread, so that
rounding does not merge its nodes."""


class Layout(NamedTuple):
    """Where a solution's nodes lie. Each array but `places` and `offsets` is over `times`."""

    times: Array
    transform: Lamperti
    low: Array
    high: Array
    places: Array
    """The nodes of X, as shares of the way from `low` to `high` in the transform's coordinate."""
    centres: Array
    offsets: Array
    """The nodes of the integral, less `centres`."""


class Solution(NamedTuple):
    """The value on one grid, and a table of the best decisions."""

    value: float
    layout: Layout
    times: Array
    gains: NDArray[np.float32]
    """(times, places, offsets): the gain from stopping, in units of a large reward, or a shift."""
    missed: float = 0.0
    """How far a peak of the reward rises between two nodes of the integral."""
    squared_slope: float = 0.0
    """E∫V_a² dt up to the stop, if it was asked for."""

    def at(self, t: ArrayLike, x: ArrayLike, a: ArrayLike) -> Array:
        """The table between its nodes. Off the grid, that of its edge."""
        from scipy.ndimage import map_coordinates

        grid, (t, x, a) = self.layout, np.broadcast_arrays(t, x, a)
        low, high, centre = (
            np.interp(t, grid.times, v) for v in (grid.low, grid.high, grid.centres)
        )
        share = (grid.transform.forward(x) - low) / (high - low)
        axes = (t, self.times), (share, grid.places), (a - centre, grid.offsets)
        places = [np.interp(values.ravel(), nodes, np.arange(len(nodes))) for values, nodes in axes]
        found: Array = map_coordinates(self.gains, places, order=1, mode="nearest")
        return found.reshape(t.shape)


class Plane(NamedTuple):
    """The nodes of X, which are a chain's, and those of its integral: `centres` plus `offsets`."""

    chain: Chain
    centres: Array
    offsets: Array

    def backwards(self, *tables: Array) -> Iterator[tuple[int, float]]:
        """Replace tables (places, offsets) by their expectations, step by step from T.

        Yields the number and the length of each step after taking it.
        """
        from aw_core.pde.stopping import sweeps

        moves, lengths = np.diff(self.centres), np.diff(self.chain.times)
        for first, up, down, growth in self.chain.blocks(backwards=True):
            for k in reversed(range(first, first + len(up))):
                for table in tables:
                    sweeps.shift(table, self.offsets, growth[k - first] - moves[k])
                    sweeps.expect(table, up[k - first], down[k - first])
                yield k, lengths[k]

    def at_start(self, table: Array) -> float:
        return float(table[self.chain.start, np.searchsorted(self.offsets, 0.0)])

    def squared_slopes(self, values: Array) -> Array:
        """V_a² at the nodes."""
        return np.asarray(np.gradient(values, self.offsets, axis=1) ** 2)

    @property
    def stride(self) -> int:
        """A table of decisions keeps one step in so many."""
        size = len(self.chain.places) * len(self.offsets)
        return -(-(len(self.centres) - 1) * size // max(_KEPT_GAINS, _LEAST_SLICES * size))

    @property
    def layout(self) -> Layout:
        chain = self.chain
        low, high = chain.envelope.ends(chain.times, chain.reach)
        transform = chain.envelope.transform
        return Layout(chain.times, transform, low, high, chain.places, self.centres, self.offsets)


def integrals(paths: Array, times: Array) -> Array:
    """The running integral along the first axis, by the trapezoid rule."""
    areas = ((paths[:-1] + paths[1:]).T * np.diff(times) / 2).T
    return np.concatenate([np.zeros_like(paths[:1]), np.cumsum(areas, axis=0)])


def accrued_on(paths: Array, level: float, T: float) -> Array:
    """The running integral of pilot paths (even times, paths), less the level."""
    return integrals(paths - level, np.linspace(0, T, len(paths)))


def along_one_path(times: Array, path: Array, f: Expr) -> Solution:
    """Without noise the future is known: stop where the reward is highest."""
    a = integrals(path, times)
    rewards = rewards_at(f, a)
    best = np.maximum.accumulate(rewards[::-1])[::-1]
    gains = np.sign(rewards[:-1] - best[1:]).astype(np.float32)[:, None, None]
    zero = np.zeros(1)
    layout = Layout(times, Lamperti(zero, zero), 0 * a, 0 * a + 1, zero, a, zero)
    stop = int(rewards.argmax())
    squared_slope = float(times[stop]) * steepness(f, float(a[stop]), float(np.abs(a).max())) ** 2
    return Solution(float(best[0]), layout, times[:-1], gains, squared_slope=squared_slope)


def with_linear_reward(
    chain: Chain, start: float, slope: float, progress: Progress, *, with_slope: bool
) -> Solution:
    """For f(a) = start + slope·a the past does not matter, so the integral needs no grid."""
    from aw_core.pde.stopping import sweeps

    steps, future = len(chain.times) - 1, np.zeros((len(chain.places), 1))
    every, gains = -(-steps * future.size // _KEPT_GAINS), []
    wait = np.zeros_like(future)  # The mean time until the stop.
    for first, up, down, growth in chain.blocks(backwards=True):
        report(progress, 1 - (first + len(up)) / steps)
        for k in reversed(range(len(up))):
            future[:, 0] += slope * growth[k]
            sweeps.expect(future, up[k], down[k])
            if (first + k) % every == 0:
                gains.append(-future)
            if with_slope:
                sweeps.expect(wait, up[k], down[k])
                wait += chain.times[first + k + 1] - chain.times[first + k]
                wait[future < 0] = 0.0
            np.maximum(future, 0.0, out=future)
    unit = np.abs(gains[-1]).mean() or 1.0
    kept = _single(np.array(gains[::-1]) / unit)
    layout = Plane(chain, np.zeros(steps + 1), np.zeros(1)).layout
    value, squared_slope = start + future[chain.start, 0], slope * slope * wait[chain.start, 0]
    return Solution(float(value), layout, chain.times[:-1:every], kept, 0.0, float(squared_slope))


def with_any_reward(
    chain: Chain, f: Expr, accrued: Array, progress: Progress, *, with_slope: bool
) -> Solution:
    """The induction over X and its integral. `accrued` is the integral along the pilot paths."""
    steps = len(chain.times) - 1
    floor, ceiling = _possible(chain.dynamics, chain.level, chain.times)
    centres, low, high, width = integral_range(chain, f, accrued, floor, ceiling)
    plane = Plane(chain, centres, integral_nodes(chain, low, high, width))

    a = centres[:, None] + plane.offsets
    rewards = rewards_at(f, a, floor[:, None], ceiling[:, None])
    values, unit = np.tile(rewards[-1], (len(chain.places), 1)), np.median(np.abs(rewards[-1]))
    unit = unit or np.abs(rewards).max() or 1.0
    squares, every, gains = np.zeros_like(values), plane.stride, []
    for k, h in plane.backwards(*([values, squares] if with_slope else [values])):
        report(progress, 1 - k / steps)
        if k % every == 0:
            gains.append(_single((rewards[k] - values) / unit - _TIE))
        if with_slope:
            squares += h * plane.squared_slopes(values)
            squares[rewards[k] - values > _TIE * unit] = 0.0
        np.maximum(values, rewards[k], out=values)
    return Solution(
        plane.at_start(values),
        plane.layout,
        chain.times[:-1:every],
        np.array(gains[::-1]),
        missed_peak(f, a[-1], accrued),
        plane.at_start(squares),
    )


def _single(gains: Array) -> NDArray[np.float32]:
    return np.clip(gains, -_LARGEST_GAIN, _LARGEST_GAIN).astype(np.float32)


def missed_peak(f: Expr, nodes: Array, accrued: Array) -> float:
    """The most that f exceeds both ends of a cell, where the pilot paths go."""
    low, high = np.quantile(accrued[::_USUAL_STRIDE], _USUAL)
    cuts = np.array(analyse(f, 0.0).cuts)
    a = np.r_[np.linspace(low, high, _PEAK_PROBES), cuts, (cuts[:-1] + cuts[1:]) / 2]
    a = a[(a > max(low, nodes[0])) & (a < min(high, nodes[-1]))]
    after, values = np.searchsorted(nodes, a), evaluate(f, x=nodes)
    excess = evaluate(f, x=a) - np.maximum(values[after - 1], values[after])
    return float(np.nan_to_num(excess).max(initial=0.0))


def _possible(dynamics: Dynamics, level: float, t: Array) -> tuple[Array, Array]:
    """Bounds that the integral provably keeps at the times t."""
    with np.errstate(invalid="ignore"):
        low, high = (np.where(t > 0, t * (end - level), 0.0) for end in dynamics.states)
    return low, high


def integral_nodes(chain: Chain, low: float, high: float, width: float) -> Array:
    """Offsets of the integral, twice as many as X has nodes. They are about even within `width`."""
    return stretched(low, 0.0, high, 0.0, width, 2 * (len(chain.places) - 1))


def integral_range(
    chain: Chain,
    f: Expr,
    accrued: Array,
    floor: Array | float = -np.inf,
    ceiling: Array | float = np.inf,
) -> tuple[Array, float, float, float]:
    """The integral's typical value at each time, its furthest offsets, and a typical offset.

    The offsets go no further than it takes to cover `floor` and `ceiling`, which bound it.
    """
    median = np.median(accrued[:, :_MEDIAN_PATHS], axis=1)
    spread = accrued - median[:, None]
    # What happens between two of the pilot's times is unknown, and may be all that happens.
    blur = float(np.abs(np.diff(median, 2)).max())
    typical = np.quantile(np.abs(spread[::_WIDTH_STRIDE]), 0.5, axis=1)
    width = max(float(typical.max()), blur / 2)
    if abs(spread[-1].mean()) < width / 2:
        centres = chain.survey()[0]
    else:  # The mean lies far out in a heavy tail.
        centres = np.interp(chain.times, np.linspace(0, chain.times[-1], len(median)), median)

    # The nodes go as far beyond the pilot as those of X do.
    x = chain.nodes(chain.times[-1:])[0] - chain.envelope.centre(chain.times[-1:])[0]
    stays = x * chain.times[-1] / _FAR_STAY
    furthest = np.ptp(accrued[-1]) * (
        _ANY_REACH if lipschitz_constant(f) is None else _LIPSCHITZ_REACH
    )
    least = _LEAST_OF_SIZE * np.abs(median).max() + _LEAST_OF_SPREAD * np.ptp(spread)
    low, high = (
        side * chain.reach * max(seen, blur, min(side * stay, furthest), least)
        for side, seen, stay in ((-1, -spread.min(), stays[0]), (1, spread.max(), stays[-1]))
    )
    low = max(low, (floor - centres).min() - least)
    high = min(high, (ceiling - centres).max() + least)
    return centres, low, high, width / 2 + least
