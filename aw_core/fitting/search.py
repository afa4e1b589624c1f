"""Find roughly the best parameters from any start, in any unit.

The search is on Euler's likelihood for pooled steps, which is cheap. Parameters that enter the
drift linearly, and a factor of the noise, are solved for. Each of the others is scanned over all
the sizes that the data suggests.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from aw_core.arrays import Array
from aw_core.fitting.bounds import Bounds, clipped
from aw_core.fitting.formulas import evaluator
from aw_core.fitting.observations import Steps
from aw_core.fitting.parameters import jumps, kinds_of
from aw_core.formulas.expression import call, names
from aw_core.models.sde import Coefficients

Point = dict[str, float]

# The search need only land near the peak, so its work does not grow with the series.
_POOLS = 128
_THRESHOLD_POOLS = 512  # A threshold can be placed only between two pools.
_MOST_STEPS = 16_384  # Of a model in t, whose steps cannot be pooled.
_AT_ONCE = 2**17  # Candidates times pools, so that the arrays stay small.
_AHEAD_PARTS = 20  # σ is read one such part of the way through a pool's mean step.

# Losses are minus the log-likelihood, in which one standard error costs 0.5.
_TIE = 0.01  # A smaller gain does not move a parameter.
_ROUND_GAIN, _MOST_ROUNDS = 0.5, 6  # A round of scans that gains less is the last.
_POLISH = {"xatol": 0.05, "fatol": 0.02}  # In candidates' spacings, and in the loss.

# The candidates for a parameter.
_PER_DECADE = 3  # So that one is within a factor of 1.5 of any value.
_SPARE_DECADES, _MOST_DECADES = 2, 60  # Beyond the data's own sizes, and short of overflow.
_EXPONENTS = np.arange(-8, 13) / 4  # The usual powers, from −2 to 3.
_LEVELS = np.linspace(0.02, 0.98, 17)  # Quantiles of the states and the times.
_THRESHOLD_LEVELS = np.linspace(0.02, 0.98, 193)  # Closer, since its likelihood has many peaks.
_PER_CYCLE, _MOST_CYCLES = 4, 200  # A frequency's peak is about one cycle in the series wide.
_THIN_SIDE = 0.03  # A threshold must leave this share of the steps on each side.

_HUGE = 1e40  # As a trial value, it keeps its term from being lost in the rounding of the others.
_RIDGE = 1e-14  # It keeps least squares solvable where two terms are the same.
TINY = 1e-300  # Added to a size, so that a column of zeros can be divided by it.


class Search:
    """For the `free` parameters of some formulas. The others keep their values.

    The scans keep within `bounds`, which may so choose among several peaks. What is solved for
    may leave them.
    """

    def __init__(
        self, formulas: Coefficients, free: Sequence[str], steps: Steps, bounds: Bounds
    ) -> None:
        self.free, self.kinds = list(free), kinds_of(formulas, free)
        self._drift, self._noise = map(evaluator, formulas)
        placed = [jump for jump in jumps(formulas) if set(free) & set(names(jump))]
        self._sides = evaluator(*(call(">", jump, 0.0) for jump in placed))
        self._scaled, self._power = self.kinds.scaling
        # Solving for a factor that the drift holds too changes the drift, so it is done twice.
        self._passes = 2 if {*self._scaled} & {*names(formulas.drift)} else 1
        self.scanned = [n for n in free if n not in self.kinds.linear and (n,) != self._scaled]
        # A scan of κ that stopped at 0 would send η to infinity, along a ridge with no peak.
        limited = {*self.scanned} - {*self._scaled, *self.kinds.singly_linear}
        self.bounds = {name: ends for name, ends in bounds.items() if name in limited}
        # With one parameter to scan in each coefficient, the start makes little difference.
        self._start_matters = any(len({*names(tree)} & {*self.scanned}) > 1 for tree in formulas)
        self._pool(steps, by_state=not any("t" in names(tree) for tree in formulas))

    def _pool(self, steps: Steps, *, by_state: bool) -> None:
        """Steps from nearly the same state are summed, unless the model depends on t.

        A pool has `count` steps of total length `h`, around `t` and `x`. `speed` is their mean
        velocity, and `scatter` is the sum of their squared misses from it, each over its length.
        """
        t, h, x, to = steps
        rows = np.argsort(x) if by_state else np.arange(0, len(x), math.ceil(len(x) / _MOST_STEPS))
        most = _THRESHOLD_POOLS if self.kinds.thresholds else _POOLS
        pools = min(len(rows), most if by_state else _MOST_STEPS)
        firsts = np.arange(pools) * len(rows) // pools
        self.count = np.diff(firsts, append=len(rows))

        def total(values: Array) -> Array:
            return np.add.reduceat(values[rows], firsts)

        self.t, self.x, self.h = total(t + h / 2) / self.count, total(x) / self.count, total(h)
        # A step from right beside a zero of σ would otherwise outweigh all the others.
        self.ahead = self.x + total(to - x) / self.count / _AHEAD_PARTS
        self.speed = total(to - x) / self.h
        self.scatter = np.maximum(total((to - x) ** 2 / h) - self.h * self.speed**2, 0.0)
        self.scatter[self.count == 1] = 0.0
        self._sorted = np.sort([self.x, self.t])
        self.span, self.usual_step = float(h.sum()), float(np.median(h))

    def best(self, start: Point) -> Point | None:
        """None if the model is undefined on the data wherever it was tried."""
        sizes = (1.0, float(np.abs(self.x).mean()), float(self.x.std()), 1 / self.span)
        found = [self._descend(start)]
        # A cycle is found from anywhere or not at all, and is dear to scan for.
        if self._start_matters and not self.kinds.frequencies:
            found += [self._descend(start | dict.fromkeys(self.scanned, size)) for size in sizes]
        least = min(loss for loss, _ in found)
        return next((point for loss, point in found if loss < least + _TIE), None)

    def _descend(self, point: Point) -> tuple[float, Point]:
        """Scan each parameter in turn and polish them together, until scanning gains nothing."""
        loss, point = self._least(clipped(point, self.bounds))
        for turn in range(_MOST_ROUNDS if self.scanned else 0):
            before = loss
            for name in self.scanned:
                tried, moved = self._least(point | {name: self.candidates(name)})
                if tried < loss - _TIE:
                    loss, point = tried, moved
            if not np.isfinite(loss) or (turn and loss > before - _ROUND_GAIN):
                break
            loss, point = self._polished(point)
        return loss, point

    def _polished(self, point: Point) -> tuple[float, Point]:
        from scipy.optimize import minimize

        start = np.array([point[name] for name in self.scanned])
        units = np.array([self.spacing(name, point[name]) for name in self.scanned])

        def at(moves: Array) -> tuple[float, Point]:
            moved = dict(zip(self.scanned, start + units * moves, strict=True))
            return self._least(point | clipped(moved, self.bounds))

        simplex = np.vstack([np.zeros_like(start), np.eye(len(start))])
        options = {"initial_simplex": simplex, **_POLISH}
        with np.errstate(invalid="ignore"):
            found = minimize(lambda m: at(m)[0], simplex[0], method="Nelder-Mead", options=options)
        return at(found.x)

    def spacing(self, name: str, value: float) -> float:
        """About how far apart the candidates are around a value."""
        return float(np.sort(np.abs(self.candidates(name) - value))[2]) / 2

    def candidates(self, name: str) -> Array:
        """Values to try: of every size that a unit could give, and of the data's own."""
        level, spread = float(np.abs(self.x).mean()), float(self.x.std())
        sizes = np.log10([1.0, level, spread or level, self.span, self.usual_step])
        # A parameter's unit may hold that of x twice, and that of t once.
        most = 2 * np.abs(sizes[:3]).max() + np.abs(sizes[3:]).max()
        most = min(most + _SPARE_DECADES, _MOST_DECADES)
        decades = 10 ** np.arange(-np.ceil(most), most, 1 / _PER_DECADE)
        shares = _THRESHOLD_LEVELS if name in self.kinds.thresholds else _LEVELS
        quantiles = self._sorted[:, (shares * len(self.x)).astype(int)]
        parts = [decades, -decades, _EXPONENTS, *quantiles]
        if name in self.kinds.frequencies:
            most_cycles = min(self.span / self.usual_step / 2, _MOST_CYCLES)  # Nyquist's limit.
            cycles = np.arange(2, _PER_CYCLE * most_cycles) / (_PER_CYCLE * self.span)
            parts += [cycles, 2 * np.pi * cycles, 1 / cycles]
        if ends := self.bounds.get(name):
            parts += [np.linspace(*ends, len(_LEVELS))] if np.isfinite(ends).all() else []
            parts += [end + way * decades for end, way in zip(ends, (1, -1), strict=True)]
            parts = [part[np.isfinite(part)].clip(*ends) for part in parts]
        return np.unique(np.concatenate(parts))

    def _least(self, values: dict[str, Any]) -> tuple[float, Point]:
        losses, solved = self.profile(values)
        best = int(losses.argmin())
        return float(losses[best]), {name: float(row[best]) for name, row in solved.items()}

    def profile(self, values: dict[str, Any]) -> tuple[Array, dict[str, Array]]:
        """Minus the log-likelihood at some candidates, and those with what can be solved for."""
        table = np.array(np.broadcast_arrays(*map(np.atleast_1d, values.values())), dtype=float)
        losses, size = [], max(1, _AT_ONCE // len(self.x))
        with np.errstate(all="ignore"):
            for first in range(0, table.shape[1], size):
                columns = dict(zip(values, table[:, first : first + size, None], strict=True))
                losses.append([self._solve(columns) for _ in range(self._passes)][-1])
        return np.concatenate(losses), dict(zip(values, table, strict=True))

    def drift(self, values: dict[str, Any]) -> Array:
        """In each pool, with a row for each candidate if the values are columns."""
        return _broadcast(self._drift(values | {"x": self.x, "t": self.t})[0], self.x, values)

    def noise(self, values: dict[str, Any]) -> Array:
        """|σ|, in the same shape."""
        found = self._noise(values | {"x": self.ahead, "t": self.t})[0]
        if self.kinds.thresholds:  # A jump from −σ to σ′ would be a confusing twin of the true one.
            found = np.where(found * np.atleast_1d(found)[..., :1] > 0, found, np.nan)
        return _broadcast(np.abs(found), self.x, values)

    def _solve(self, columns: dict[str, Array]) -> Array:
        """The loss at each candidate. The solved parameters are written into `columns`."""
        if len(self._scaled) == 1:
            factor = columns[self._scaled[0]]
            factor[~np.isfinite(factor) | (factor == 0)] = 1.0
        if self.kinds.linear:
            self._regress(columns)
        drift, noise = self.drift(columns), self.noise(columns)
        steps = self.count.sum()
        misses = (self.scatter + self.h * (self.speed - drift) ** 2) / noise**2
        excess = np.log(misses.sum(axis=1) / steps)
        loss = np.log(noise) @ self.count + steps * excess / 2
        for name in self._scaled:
            columns[name] *= np.exp(excess / 2 / self._power)[:, None]
        if not self._scaled:
            # This has the least value that the likelihood has, but is gentle far from it.
            loss += steps * excess**2 / 4
        for side in self._sides(columns | {"x": self.x, "t": self.t}):
            loss[np.abs(side @ self.count / steps - 0.5) > 0.5 - _THIN_SIDE] = np.inf
        return np.asarray(np.where(np.isfinite(loss), loss, np.inf))

    def _regress(self, columns: dict[str, Array]) -> None:
        """Weighted least squares for the linear parameters."""
        zeros = columns | dict.fromkeys(self.kinds.linear, 0.0)
        rest, weights = self.drift(zeros), np.sqrt(self.h) / self.noise(columns)
        terms = [(self.drift(zeros | {n: _HUGE}) - rest) / _HUGE for n in self.kinds.linear]
        design = np.nan_to_num(np.stack(terms, axis=-1) * weights[..., None], posinf=0, neginf=0)
        sizes = np.abs(design).max(axis=1, keepdims=True) + TINY
        design /= sizes
        normal = design.mT @ design + _RIDGE * len(self.x) * np.eye(len(terms))
        target = np.nan_to_num((self.speed - rest) * weights, posinf=0, neginf=0)
        solved = np.linalg.solve(normal, design.mT @ target[..., None])
        for name, values in zip(self.kinds.linear, (solved[..., 0] / sizes[:, 0]).T, strict=True):
            columns[name][:, 0] = values


def _broadcast(found: Array, x: Array, values: dict[str, Any]) -> Array:
    return np.broadcast_to(found, np.broadcast(x, *values.values()).shape)
