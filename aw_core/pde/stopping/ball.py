"""The expected reward over all laws within a radius of a model in AW₂.

Such a law is that of X + δ, with δ adapted and E∫δ²dt ≤ r². At the penalty E∫δ²dt/(2θ) the best δ
is θ·V_a, where

    V_t + bV_x + ½σ²V_xx + (x − level)V_a + ½θV_a² = 0,    V(T, x, a) = f(a).

The largest reward is the least r²/(2θ) + V(0, x₀, 0) over θ. For the smallest, take −f.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aw_core.analysis.dynamics import dynamics_of
from aw_core.arrays import Array
from aw_core.formulas.expression import Expr
from aw_core.models.sde import SDE
from aw_core.pde.lattice import pilot
from aw_core.pde.stopping import grids, induction
from aw_core.pde.stopping.chain import Chain
from aw_core.pde.stopping.induction import Plane, Solution
from aw_core.pde.stopping.multiplier import Least, least
from aw_core.pde.stopping.rewards import bends, constant_slope, rewards_at, steepness, turning_kinks
from aw_core.progress import Progress, part, report

Shift = Callable[[ArrayLike, ArrayLike, ArrayLike], Array]
"""δ(t, x, a)."""

_FURTHEST = 1e3
"""In r√T. A bend of f that is further off is worth under 1/4,000 of the paper's bound."""
_STEPS = 1.0, 1 / 4, 1 / 8
"""The first steps of the search on each grid, in octaves. A grid starts where the last ended."""
_FAINTEST_GAIN = 1e-6
"""A gain is sought to this share of the paper's bound at best."""
_LINEAR_BELOW = 1e-5
"""Under this share of the integral's spread, a gain is in proportion to r, and near rounding."""
_ORDER_ONE_LEFT = 1 / 4
"""This share of the last change counts as error, even where the extrapolation stood still."""
_PROBES = np.sinh(np.linspace(-25, 25, 20_001)) * 1e-5
"""Moves of a noiseless integral, in r√T: a quarter of a per cent apart, out to 4·10⁵."""


class Problem(NamedTuple):
    """All of a worst case but its radius."""

    model: SDE
    f: Expr
    lipschitz: float
    T: float
    level: float
    resolution: int


class Side(NamedTuple):
    """How far one end of the range is from the value."""

    gain: float
    error: float
    ease: float
    """θ."""
    spare: bool = False
    """Whether a smaller radius would gain as much."""
    mixed: bool = False
    """Whether it takes a toss of a coin, beside the model's own noise, to gain that much."""


class Ball(Protocol):
    """The reward near one model. A `sign` is 1 for the high end and −1 for the low one."""

    value: float
    error: float
    slope: float

    @property
    def closer(self) -> tuple[float, float]:
        """The value and its error again, from one more grid if that would help."""

    def side(self, sign: int, radius: float, progress: Progress) -> Side: ...

    def shift(self, sign: int, radius: float, ease: float) -> Shift: ...


def ball_for(problem: Problem, radius: float) -> Ball:
    """A ball that serves this radius. It is remembered, with the equations that it has solved."""
    # A power of 16, so that nearby radii share their grids.
    reach = _FURTHEST * radius * math.sqrt(problem.T)
    return _ball(problem, 16.0 ** math.ceil(math.log(reach, 16)) if reach else 0.0)


@lru_cache(maxsize=16)
def _ball(problem: Problem, reach: float) -> Ball:
    model, f, _, T, level, resolution = problem
    dynamics = dynamics_of(model, T)
    paths = pilot(dynamics)
    if grids.is_too_faint(dynamics, paths):
        lines = grids.noiseless_paths(dynamics, resolution)
        totals = [float(induction.integrals(path - level, times)[-1]) for times, path in lines]
    else:
        chains = grids.chains(dynamics, f, level, paths, resolution, eager=True)
        if constant_slope(f) is None:
            return _Random(problem, chains, induction.accrued_on(paths, level, T), reach)
        totals = [float(chain.survey()[0][-1]) for chain in chains]
    return _Certain(problem, *_limit(totals))


def _limit(values: list[float]) -> tuple[float, float]:
    """What the values on three grids tend to, and the error of that."""
    limit, last, moved = grids.extrapolated(*values)
    return limit, max(moved, _ORDER_ONE_LEFT * last)


def _constant(size: float, t: ArrayLike, x: ArrayLike, a: ArrayLike) -> Array:
    return np.full(np.broadcast(t, x, a).shape, size)


class _Certain:
    """Only one `total` of the integral matters: f is straight, or the model has no noise.

    A constant δ is then the cheapest way to move it.
    """

    def __init__(self, problem: Problem, total: float, error: float) -> None:
        self._problem, self._total = problem, total
        self.value = float(rewards_at(problem.f, np.array([total]))[0])
        self.error = problem.lipschitz * error
        self.closer = self.value, self.error
        self.slope = math.sqrt(problem.T) * steepness(problem.f, total, error)

    def _gains(self, sign: int, radius: float) -> tuple[Array, Array]:
        """Constant shifts, and what each adds to the reward."""
        _, f, lipschitz, T, *_ = self._problem
        moves = np.r_[_PROBES, -1, 1] * radius * math.sqrt(T)
        moves = np.r_[moves, np.clip(bends(f, lipschitz) - self._total, moves[0], -moves[0])]
        return moves / T, sign * (rewards_at(f, self._total + moves) - self.value)

    def side(self, sign: int, radius: float, progress: Progress) -> Side:
        _, f, lipschitz, T, *_ = self._problem
        bound = lipschitz * radius * math.sqrt(T)
        if constant_slope(f) is not None:
            return Side(bound, 0.0, 0.0)
        shifts, gains = self._gains(sign, radius)
        energies = (shifts * math.sqrt(T) / radius) ** 2
        found = least(  # θ is measured in r/(Lip·√T).
            lambda u: bound / 2 ** (u + 1),
            lambda u: float(np.max(gains - bound * energies / 2 ** (u + 1))),
            0.0, _STEPS[-1], _FAINTEST_GAIN * bound,
        )  # fmt: skip
        sure = float(gains[self._affordable(shifts, radius)].max())
        if sure >= found.gain - 4 * found.error:
            return Side(sure, max(found.gain - sure, 0.0), 0.0, found.spare)
        return Side(found.gain, 2 * found.error, 0.0, mixed=True)

    def _affordable(self, shifts: Array, radius: float) -> NDArray[np.bool_]:
        return np.asarray(np.abs(shifts) * math.sqrt(self._problem.T) <= radius * (1 + 1e-12))

    def shift(self, sign: int, radius: float, ease: float) -> Shift:
        if (rate := constant_slope(self._problem.f)) is not None:
            return partial(_constant, sign * np.sign(rate) * radius / math.sqrt(self._problem.T))
        shifts, gains = self._gains(sign, radius)
        gains[~self._affordable(shifts, radius)] = -np.inf
        return partial(_constant, float(min(shifts[gains == gains.max()], key=abs)))


class _Random:
    """The equation on three grids."""

    def __init__(self, problem: Problem, chains: list[Chain], accrued: Array, reach: float) -> None:
        self._problem, self._reach = problem, reach
        self._planes = [self._plane(chain, accrued, reach) for chain in chains]
        self._unit = float(accrued[-1].std()) / (problem.lipschitz * problem.T)
        """A θ that moves the integral about as far as its noise does."""
        self._values, squares = zip(*map(self._plain, self._planes), strict=True)
        self._gain = cache(self._gain_on)

        self.value, self.error = self._value(list(self._values), self._planes[-1], accrued)
        self.slope = math.sqrt(max(_limit(list(squares))[0], 0.0))

    @cached_property
    def closer(self) -> tuple[float, float]:
        model, f, _, T, level, resolution = self._problem
        dynamics = dynamics_of(model, T)
        paths = pilot(dynamics)
        chain = grids.chains(dynamics, f, level, paths, 2 * resolution, eager=True)[-1]
        accrued = induction.accrued_on(paths, level, T)
        plane = self._plane(chain, accrued, self._reach)
        values = self._rewards(plane, 1)
        deque(plane.backwards(values), maxlen=0)
        return self._value([*self._values[1:], plane.at_start(values)], plane, accrued)

    def _value(self, values: list[float], fine: Plane, accrued: Array) -> tuple[float, float]:
        value, error = _limit(values)
        nodes = fine.centres[-1] + fine.offsets
        return value, max(error, induction.missed_peak(self._problem.f, nodes, accrued))

    def _plane(self, chain: Chain, accrued: Array, reach: float) -> Plane:
        """The stopping solver's nodes, and further ones out to the bends of f within `reach`."""
        _, f, lipschitz, *_ = self._problem
        centres, low, high, width = induction.integral_range(chain, f, accrued)
        far = np.clip(np.r_[0.0, bends(f, lipschitz) - centres[-1]], -reach, reach)
        low, high = min(low, far.min() + low / 2), max(high, far.max() + high / 2)
        nodes = induction.integral_nodes(chain, low, high, width)
        # A node on each peak and each trough keeps its height. The start keeps its own node.
        for kink in turning_kinks(f) - centres[-1]:
            if nodes[nearest := np.abs(nodes - kink).argmin()] and low < kink < high:
                nodes[nearest] = kink
        return Plane(chain, centres, nodes)

    def _rewards(self, plane: Plane, sign: int) -> Array:
        row = sign * rewards_at(self._problem.f, plane.centres[-1] + plane.offsets)
        return np.tile(row, (len(plane.chain.places), 1))

    def _plain(self, plane: Plane) -> tuple[float, float]:
        """The expected reward, and E∫V_a²dt."""
        values = self._rewards(plane, 1)
        squares = np.zeros_like(values)
        for _, h in plane.backwards(values, squares):
            squares += h * plane.squared_slopes(values)
        return plane.at_start(values), plane.at_start(squares)

    def _solve(self, plane: Plane, sign: int, ease: float, *, keep: bool = False) -> Solution:
        """V at θ = `ease`, and if it is to `keep` them, a table of the shifts in units of θ·Lip."""
        from aw_core.pde.stopping import sweeps

        values, every = self._rewards(plane, sign), plane.stride
        moves, kept, shifts = np.empty_like(values), list[float](), []
        for k, h in plane.backwards(values):
            sweeps.push(values, plane.offsets, ease * h, moves)
            if keep and (k % every == 0 or not kept):
                kept.append(plane.chain.times[k])
                shifts.append((moves / (h * ease * self._problem.lipschitz)).astype(np.float32))
        times, table = np.array(kept[::-1]), np.array(shifts[::-1], dtype=np.float32)
        return Solution(plane.at_start(values), plane.layout, times, table)

    def _gain_on(self, grid: int, sign: int, octave: float) -> float:
        solved = self._solve(self._planes[grid], sign, self._unit * 2**octave)
        return float(solved.value - sign * self._values[grid])

    def side(self, sign: int, radius: float, progress: Progress) -> Side:
        steepest = self._problem.lipschitz * math.sqrt(self._problem.T)
        if radius < (small := _LINEAR_BELOW * self._unit * steepest):
            gain, error, ease, *_ = self.side(sign, small, progress)
            share = radius / small
            return Side(share * gain, share * error, share * ease)
        slope = max(self.slope, _FAINTEST_GAIN * steepest)
        start, found = math.log2(radius / slope / self._unit), list[Least]()

        def price(octave: float) -> float:
            report(part(progress, len(found), len(_STEPS)), 0.0)
            return float(radius * radius / (2 * self._unit * 2**octave))

        for grid, step in enumerate(_STEPS):
            found.append(least(price, partial(self._gain, grid, sign), start, step, radius * slope))
            # An error of order 1 halves from grid to grid.
            start = found[-1].octave + (found[-1].octave - found[0].octave) / 2
        gain, error = _limit([one.gain for one in found])
        fine = found[-1]
        return Side(gain, error + fine.error, self._unit * 2**fine.octave, fine.spare)

    def shift(self, sign: int, radius: float, ease: float) -> Shift:
        least_ease = _LINEAR_BELOW * self._unit  # The table is in units of θ, and then stays put.
        table = self._solve(self._planes[-1], sign, max(ease, least_ease), keep=True)
        return lambda t, x, a: ease * self._problem.lipschitz * table.at(t, x, a).astype(float)
