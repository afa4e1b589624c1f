"""Find roughly the best parameters from any start, in any unit.

The search is on Euler's likelihood for pooled steps, which is cheap. Parameters that enter the
drift linearly, and a factor of the noise, are solved for. Each of the others is scanned over all
the sizes that the data suggests.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from aw_core.arrays import Array
from aw_core.fitting.formulas import evaluator
from aw_core.fitting.observations import Steps
from aw_core.fitting.parameters import jumps, roles
from aw_core.formulas.expression import call, names
from aw_core.models.sde import Coefficients

Point = dict[str, float]

_POOLS, _MOST_STEPS = 128, 16_384
_AT_ONCE = 2**17
_THIN_SIDE = 0.03  # A threshold must leave this share of the steps on each side.


class Search:
    """For the `free` parameters of some formulas. The others keep their values."""

    def __init__(self, formulas: Coefficients, free: Sequence[str], steps: Steps) -> None:
        self.free, self.roles = list(free), roles(formulas, free)
        self._drift, self._noise = map(evaluator, formulas)
        placed = [jump for jump in jumps(formulas) if set(free) & set(names(jump))]
        self._sides = evaluator(*(call(">", jump, 0.0) for jump in placed))
        self._scaled, self._power = self.roles.scaling
        self._passes = 2 if {*self._scaled} & {*names(formulas.drift)} else 1
        self.scanned = [n for n in free if n not in self.roles.linear and (n,) != self._scaled]
        # With one parameter to scan in each coefficient, the start makes little difference.
        self._tangled = any(len({*names(tree)} & {*self.scanned}) > 1 for tree in formulas)
        self._pool(steps, by_state=not any("t" in names(tree) for tree in formulas))

    def _pool(self, steps: Steps, *, by_state: bool) -> None:
        """Steps from nearly the same state are summed, unless the model depends on t."""
        t, h, x, to = steps
        rows = np.argsort(x) if by_state else np.arange(0, len(x), -(-len(x) // _MOST_STEPS))
        pools = min(
            len(rows), _POOLS * (4 if self.roles.thresholds else 1) if by_state else _MOST_STEPS
        )
        firsts = np.arange(pools) * len(rows) // pools
        self.count = np.diff(firsts, append=len(rows))

        def total(values: Array) -> Array:
            return np.add.reduceat(values[rows], firsts)

        self.t, self.x, self.h = total(t + h / 2) / self.count, total(x) / self.count, total(h)
        # A step from right beside a zero of σ would otherwise outweigh all the others.
        self.ahead = self.x + total(to - x) / self.count / 20
        self.speed = total(to - x) / self.h
        self.scatter = np.maximum(total((to - x) ** 2 / h) - self.h * self.speed**2, 0.0)
        self.scatter[self.count == 1] = 0.0
        self._landmarks = np.sort([self.x, self.t])
        self.span, self.shortest = float(h.sum()), float(np.median(h))

    def best(self, start: Point) -> Point | None:
        """None if the model is undefined on the data wherever it was tried."""
        sizes = (1.0, float(np.abs(self.x).mean()), float(self.x.std()), 1 / self.span)
        others = [start | dict.fromkeys(self.scanned, size) for size in sizes]
        # A cycle is found from anywhere or not at all, and is dear to scan for.
        found = [self._descend(start)]
        found += map(self._descend, others * (self._tangled and not self.roles.frequencies))
        least = min(loss for loss, _ in found)
        return next((point for loss, point in found if loss < least + 0.01), None)

    def _descend(self, point: Point) -> tuple[float, Point]:
        """Scan each parameter in turn and polish them together, until scanning gains nothing."""
        loss, point = self._least(point)
        for turn in range(6 if self.scanned else 0):
            before = loss
            for name in self.scanned:
                tried, moved = self._least(point | {name: self.candidates(name)})
                if tried < loss - 0.01:
                    loss, point = tried, moved
            if not np.isfinite(loss) or (turn and loss > before - 0.5):
                break
            loss, point = self._polished(point)
        return loss, point

    def _polished(self, point: Point) -> tuple[float, Point]:
        from scipy.optimize import minimize

        start = np.array([point[name] for name in self.scanned])
        units = np.array([self.spacing(name, point[name]) for name in self.scanned])

        def at(moves: Array) -> tuple[float, Point]:
            return self._least(point | dict(zip(self.scanned, start + units * moves, strict=True)))

        simplex = np.vstack([np.zeros_like(start), np.eye(len(start))])
        options = {"initial_simplex": simplex, "xatol": 0.05, "fatol": 0.02}
        with np.errstate(invalid="ignore"):
            found = minimize(lambda m: at(m)[0], simplex[0], method="Nelder-Mead", options=options)
        return at(found.x)

    def spacing(self, name: str, value: float) -> float:
        """About how far apart the candidates are around a value."""
        return float(np.sort(np.abs(self.candidates(name) - value))[2]) / 2

    def candidates(self, name: str) -> Array:
        """Values to try: of every size that a unit could give, and of the data's own."""
        level, spread = float(np.abs(self.x).mean()), float(self.x.std())
        sizes = np.log10([1.0, level, spread or level, self.span, self.shortest])
        most = min(2 * np.abs(sizes[:3]).max() + np.abs(sizes[3:]).max() + 2, 60)
        decades = 10 ** np.arange(-np.ceil(most), most, 1 / 3)
        shares = np.linspace(0.02, 0.98, 193 if name in self.roles.thresholds else 17)
        parts = [
            decades,
            -decades,
            np.arange(-8, 13) / 4,
            *self._landmarks[:, (shares * len(self.x)).astype(int)],
        ]
        if name in self.roles.frequencies:
            cycles = np.arange(2, min(2 * self.span / self.shortest, 800)) / (4 * self.span)
            parts += [cycles, 2 * np.pi * cycles, 1 / cycles]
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
        return _spread(self._drift(values | {"x": self.x, "t": self.t})[0], self.x, values)

    def noise(self, values: dict[str, Any]) -> Array:
        """|σ|, in the same shape."""
        found = self._noise(values | {"x": self.ahead, "t": self.t})[0]
        if self.roles.thresholds:  # A jump from −σ to σ′ would be a confusing twin of the true one.
            found = np.where(found * np.atleast_1d(found)[..., :1] > 0, found, np.nan)
        return _spread(np.abs(found), self.x, values)

    def _solve(self, columns: dict[str, Array]) -> Array:
        """The loss at each candidate. The solved parameters are written into `columns`."""
        if len(self._scaled) == 1:
            factor = columns[self._scaled[0]]
            factor[~np.isfinite(factor) | (factor == 0)] = 1.0
        if self.roles.linear:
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
        zeros = columns | dict.fromkeys(self.roles.linear, 0.0)
        rest, weights = self.drift(zeros), np.sqrt(self.h) / self.noise(columns)
        # A huge trial value keeps its term from being lost in the rounding of the others.
        terms = [(self.drift(zeros | {n: 1e40}) - rest) / 1e40 for n in self.roles.linear]
        design = np.nan_to_num(np.stack(terms, axis=-1) * weights[..., None], posinf=0, neginf=0)
        sizes = np.abs(design).max(axis=1, keepdims=True) + 1e-300
        design /= sizes
        normal = design.mT @ design + 1e-14 * len(self.x) * np.eye(len(terms))
        target = np.nan_to_num((self.speed - rest) * weights, posinf=0, neginf=0)
        solved = np.linalg.solve(normal, design.mT @ target[..., None])
        for name, values in zip(self.roles.linear, (solved[..., 0] / sizes[:, 0]).T, strict=True):
            columns[name][:, 0] = values


def _spread(found: Array, x: Array, values: dict[str, Any]) -> Array:
    return np.broadcast_to(found, np.broadcast(x, *values.values()).shape)
