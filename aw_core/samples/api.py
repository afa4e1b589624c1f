"""The adapted Wasserstein distance between the laws behind two samples of paths."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from aw_core import checks, threads
from aw_core.arrays import Array
from aw_core.display import Result, Rows
from aw_core.errors import AWError
from aw_core.formats import digits, in_full
from aw_core.models.cost import PowerCost
from aw_core.notes import Note, Term, in_order, info, warning
from aw_core.progress import Progress, report, with_bar
from aw_core.samples.coupling import optimum, sorted_costs
from aw_core.samples.diagnostics import FLOOR_QUANTILE, has_memory, noise_costs
from aw_core.samples.gaps import Gap, plain_distances
from aw_core.samples.inputs import samples_term, tables
from aw_core.samples.law import Law, fit_law

MAX_TIMES_WITH_MEMORY = 12
"""Even with two branches at a node, a longer tree has too many pairs of nodes to solve quickly."""
_MOST_ORDER = 16
"""At a higher p, a sample's few extreme paths decide the cost."""
_ENOUGH_PATHS = 200
"""A smaller sample gets only one or two bins, and its noise floor is itself noisy."""
_NEAR_FLOOR = 3
"""Within so many noise floors, noise may be over a tenth of the cost at p = 2."""
_DISTINCT = 0.7
"""Paths of a continuous law all differ, and those of a bootstrap 63%. Under this share, some are
taken for copies."""
_FLOAT_DECADES, _FLOAT_BITS = 307, 1023
"""The largest powers of ten and of two that leave room in a float."""


@dataclass(frozen=True, kw_only=True, repr=False)
class SampleDistance(Result):
    """An estimate of AW_p from two samples."""

    distance: float
    cost: float
    """The distance to the power p."""
    noise_floor: float
    """Two samples of one law, of these sizes, give a smaller distance 95% of the time."""
    p: float
    cost_by_time: tuple[float, ...] = field(repr=False)
    """A term for each column, with its weight in the integral. They add up to `cost`."""
    notes: tuple[Note, ...]
    _plain: tuple[float, ...] = field(default=(), repr=False, compare=False)
    _T: float | None = field(default=None, repr=False, compare=False)

    def plot(self) -> Any:
        """A Plotly figure of how the distance builds up over time, above the noise floor."""
        from aw_core.plots import results

        return results.of_samples(self)

    def _rows(self) -> Rows:
        return {
            "distance": digits(self.distance, self.noise_floor),
            "noise_floor": digits(self.noise_floor, self.noise_floor),
            "p": in_full(self.p),
        }


def gap_of(found: SampleDistance) -> Gap:
    """Each time's part in the distance, beside the plain distance between its values."""
    weights = _weights(len(found.cost_by_time), found._T)
    weights *= 1.0 if found._T is None else found._T / (len(weights) - 1)
    adapted = (np.maximum(found.cost_by_time, 0) / weights) ** (1 / found.p)
    plain = np.array(found._plain)
    return Gap(found.distance, found.noise_floor, found.p, found.notes, adapted, plain, weights)


@with_bar
def aw_samples(
    X: Any,
    Y: Any,
    p: float = 2,
    markov: bool = True,
    T: float | None = None,
    *,
    seed: int = 0,
    progress: Progress = None,
) -> SampleDistance:
    """Estimate AW_p between the laws behind two samples of paths.

        AW_p^p = inf of E Σₖ |Xₖ − Yₖ|^p over bicausal couplings

    Parameters
    ----------
    X, Y : array or pandas.DataFrame
        A row for each path and a column for each time. The numbers of rows may differ.
    p : float, default 2
        The order, at least 1.
    markov : bool, default True
        If False, a step may depend on the whole past. That is for short paths.
    T : float, optional
        Replaces the sum by the trapezoid rule's integral over [0, T].
    seed : int, default 0
        The same seed gives the same result.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    SampleDistance
        The `distance`, and the `noise_floor` under which it means nothing.

    Examples
    --------
    >>> from aw_core import SDE, aw_samples, simulate
    >>> X = simulate(SDE("0", "1"), steps=4, paths=1000)
    >>> round(aw_samples(X, X + 3, T=1.0).distance)
    3
    """
    cost, T = PowerCost(checks.order(p)), None if T is None else checks.positive("T", T)
    rngs = np.random.default_rng(checks.seed(seed)).spawn(3)
    x, y, notes = tables(X, Y, even=T is not None)
    _check(x.shape[1], cost.p, markov, T)
    weights = _weights(x.shape[1], T)
    # A power of two changes no digit, and keeps every power of a gap within range.
    widest = max(x.max(), y.max()) / 2 - min(x.min(), y.min()) / 2
    unit = math.ldexp(1.0, min(math.frexp(widest or abs(x[0, 0]))[1], _FLOAT_BITS))

    def together(done: float, *tasks: Callable[[], Any]) -> list[Any]:
        report(progress, done)
        return list(threads.in_order(tasks, partial(report, progress, done)))

    def fitted(table: Array) -> Law:
        return fit_law(np.divide(table.T, unit, order="C"), markov=bool(markov), smaller=min(sizes))

    sizes = len(x), len(y)
    first, second = laws = together(0.0, partial(fitted, x), partial(fitted, y))
    simulated, plain, our_noise, their_noise, *memory = together(
        0.3,
        partial(sorted_costs, first, second, cost, rngs[0]),
        partial(plain_distances, first.sample.T, second.sample.T, cost.p),
        *(
            partial(noise_costs, law, sizes, cost, weights, rng)
            for law, rng in zip(laws, rngs[1:], strict=True)
        ),
        *(partial(has_memory, law) for law in laws if markov),
    )
    plain = tuple(unit * gap for gap in plain.tolist())
    floor = float(np.quantile([our_noise, their_noise], FLOOR_QUANTILE, axis=1).max())
    report(progress, 0.7)
    by_time, rough = optimum(first, second, cost.p, weights, weights * simulated, floor)
    report(progress, 1.0)

    unit *= 1.0 if T is None else (T / (len(weights) - 1)) ** (1 / cost.p)
    distance, noise_floor = unit * cost.root(by_time.sum()), unit * cost.root(floor)
    if cost.p * math.log10(max(distance, 1.0)) > _FLOAT_DECADES:
        raise AWError(f"The cost overflows at p = {cost.p:g}. Use a smaller p, or a larger unit.")
    remembering = [name for name, found in zip("XY", memory, strict=False) if found]
    notes += _notes(distance, noise_floor, min(sizes), remembering, rough)
    notes += [*_notes_on_fit("X", first), *_notes_on_fit("Y", second)]
    return SampleDistance(
        distance=distance,
        cost=distance**cost.p,
        noise_floor=noise_floor,
        p=cost.p,
        cost_by_time=tuple((unit * cost.root(term)) ** cost.p for term in by_time),
        notes=in_order(notes),
        _plain=plain,
        _T=T,
    )


def _weights(times: int, T: float | None) -> Array:
    """Those of a sum, or of the trapezoid rule with a step of 1."""
    weights = np.ones(times)
    weights[[0, -1]] = 1.0 if T is None else 0.5
    return weights


def _check(times: int, p: float, markov: object, T: float | None) -> None:
    if not isinstance(markov, bool | np.bool_):
        raise AWError("markov must be True or False.")
    if p > _MOST_ORDER:
        raise AWError(
            f"At p = {p:g} a sample's few extreme paths decide the cost. Use p ≤ {_MOST_ORDER}."
        )
    if T is not None and times < 2:
        raise AWError("An integral needs at least two times. Give more columns, or leave T out.")
    if not markov and times > MAX_TIMES_WITH_MEMORY:
        raise AWError(
            f"Paths with memory may have at most {MAX_TIMES_WITH_MEMORY} times, and these have "
            f"{times:,}. Keep fewer times, or treat them as Markov."
        )


def _notes(
    distance: float, floor: float, paths: int, remembering: list[str], rough: bool
) -> Iterator[Note]:
    if distance <= floor:
        yield info(
            "under_noise_floor",
            f"The distance is under the noise floor of {floor:.3g}, so these samples cannot tell "
            "the two laws apart.",
        )
    elif distance < _NEAR_FLOOR * floor:
        yield info(
            "near_noise_floor",
            "Noise is a good part of the distance, and tends to raise it. Use more paths.",
        )
    if remembering:
        yield warning(
            "not_markov",
            "The paths of ",
            samples_term(*remembering),
            " look non-Markov: their next step depends on earlier values too, so the distance may "
            f"be far off. For up to {MAX_TIMES_WITH_MEMORY} times, ",
            Term("markov=False", "not_markov"),
            " allows for memory.",
        )
    if paths < _ENOUGH_PATHS:
        yield warning(
            "few_paths",
            f"There are too few paths ({paths}) for more than a rough distance and noise floor. "
            "Use a thousand or more.",
        )
    if rough:
        yield warning(
            "few_branches",
            "The best coupling was found on trees with very few branches, so the distance is rough "
            "unless the steps are nearly normal. Fewer times allow more branches.",
        )


def _notes_on_fit(name: str, law: Law) -> Iterator[Note]:
    if law.blurred:
        yield warning(
            "coarse_cells",
            "The next step of ",
            samples_term(name),
            " depends on its present value more finely than these paths can show, so the distance "
            "may be far off, and is likely too low. Use more paths.",
        )
    paths = law.sample.shape[1]
    if not any(step.discrete and len(step.marginal) > 1 for step in law.steps) and not law.finite:
        # A sum with irrational weights tells paths apart, without sorting them whole.
        distinct = len(np.unique(np.sqrt(np.arange(2, len(law.sample) + 2)) @ law.sample))
        if distinct < _DISTINCT * paths and distinct < 2 * len(np.unique(law.sample[-1])):
            yield warning(
                "copied_paths",
                f"Only {distinct:,} of the {paths:,} paths of ",
                samples_term(name),
                " differ. If the rest are copies, the noise floor is too low: drop them.",
            )
