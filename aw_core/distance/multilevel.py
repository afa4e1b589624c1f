"""The distance to a requested accuracy, by multilevel Monte Carlo (Section 7.1; Giles, 2008).

The cost on the finest grid is the cost on a coarse one plus a correction for each halving of the
step. Corrections come from two grids on one noise, so they vary little and need few paths. How
fast they shrink tells how much bias is left.
"""

import math
from dataclasses import replace

import numpy as np

from aw_core import checks
from aw_core.distance.estimate import Z95, Estimate, Level
from aw_core.distance.moments import Moments
from aw_core.distance.synchronous import check_range, judge, thin_sample
from aw_core.errors import AWError, StepSizeError
from aw_core.models.edges import reaches_rough_edge
from aw_core.models.sde import SDE
from aw_core.progress import Progress, part, report
from aw_core.simulation.auto import choose
from aw_core.simulation.engine import Noise, batches, grid_of
from aw_core.simulation.kernel import BLOCK
from aw_core.simulation.planning import Plan, plan

BUDGET = 4_000_000_000
"""The default limit on the work, counted in steps of one path of one model."""

_COARSEST, _FINE_ENOUGH = 16, 256
_BIAS_SHARE = 0.25
_GROWTH = 8  # A level grows at most this much at once, so that its variance is looked at again.


class _Level:
    """The samples of one level: costs on the coarsest grid, and corrections on the others."""

    def __init__(self, run: Plan, index: int, p: float, seed: int) -> None:
        self.run, self.p, self.index = run, p, index
        T = run.tracks[0].known.horizon
        self.noise = Noise(T, run.steps, 0, seed, stream=index + 1, halvings=index)
        self.steps = grid_of(run.tracks, self.noise).steps
        self.work_per_path = self.steps * (3 if index else 2)
        self.moments = Moments(1)

    def sample(self, paths: int, progress: Progress) -> None:
        noise = replace(self.noise, first_path=self.moments.count, paths=paths)
        fine = batches(self.run.tracks, noise, p=self.p, progress=progress)
        coarse = batches(
            self.run.tracks, replace(noise, halvings=self.index - 1, substeps=2), p=self.p
        )
        for batch in fine:
            with np.errstate(invalid="ignore"):
                self.moments.add(batch.costs[1:] - (next(coarse).costs[1:] if self.index else 0))
        if not math.isfinite(self.mean + self.deviation) or not self.index:
            check_range(self.run, 1, noise, self.p, self.mean + self.deviation)

    @property
    def mean(self) -> float:
        return float(self.moments.mean[0])

    @property
    def deviation(self) -> float:
        return float(self.moments.deviation[0])

    @property
    def stderr(self) -> float:
        return float(self.moments.stderr[0])


def step_shift(
    run: Plan, p: float, seed: int, paths: int, progress: Progress = None
) -> tuple[float, float]:
    """How much halving the step of a run changes its cost, and the standard error of that."""
    level = _Level(run, 1, p, seed)
    level.sample(paths, progress)
    return level.mean, level.stderr


def to_accuracy(
    mu: SDE,
    nu: SDE,
    *,
    p: float,
    T: float,
    rtol: float,
    seed: int,
    scheme: str,
    budget: float,
    progress: Progress,
) -> Estimate:
    """Add paths and levels until the interval is within `rtol`, or the budget is spent."""
    rtol, budget, seed = (
        checks.positive("rtol", rtol),
        checks.positive("budget", budget),
        checks.seed(seed),
    )
    if rtol >= 1:
        raise AWError(f"rtol is a share, so it must be under 1, not {rtol:g}. For 1%, write 0.01.")
    run = _coarsest_plan(mu, nu, T, scheme)
    size = max(abs(track.model.x0) + track.known.scale for track in run.tracks)
    # The step at a reached edge has the right mean on any grid, and its fine levels are dear.
    at_edge = any(
        track.scheme.stepper == "linearised" and reaches_rough_edge(track.known)
        for track in run.tracks
    )
    count = max(3, 1 + math.ceil(math.log2(_FINE_ENOUGH / _Level(run, 0, p, seed).steps)))
    count = 3 if at_edge else count
    levels = [_Level(run, index, p, seed) for index in range(count)]
    first_work = sum(level.work_per_path for level in levels)
    extra = [BLOCK * int(np.clip(min(budget, 1e7) / (first_work * BLOCK), 1, 8))] * count
    meter = _Meter(progress)

    while True:
        meter.sample(levels, extra)
        estimate = _summary(levels, run)
        target = estimate.cost * (1 - (1 - rtol) ** p)
        if all(level.mean == 0 for level in levels) and mu != nu and meter.spent < min(budget, 1e7):
            extra = [_GROWTH * levels[0].moments.count] + [0] * (len(levels) - 1)
            continue
        if estimate.interval[1] <= 1e-13 * size * T ** (1 / p):
            ending = [] if mu == nu else ["No simulated path tells the two models apart."]
            break
        if Z95 * estimate.cost_stderr + estimate.cost_bias <= target:
            ending = []
            break

        blurred = _blurred(levels)
        room = max(target - estimate.cost_bias, (0.5 if blurred else 1 - _BIAS_SHARE) * target)
        wanted = _paths_wanted(levels, room / Z95)
        meter.expect(sum(n * level.work_per_path for n, level in zip(wanted, levels, strict=True)))
        extra = [
            min(n, _GROWTH * level.moments.count) for n, level in zip(wanted, levels, strict=True)
        ]
        # Noise in the corrections looks like bias, so a level is added only once they are sampled.
        settled = all(n <= level.moments.count / 4 for n, level in zip(wanted, levels, strict=True))
        deeper = _Level(run, len(levels), p, seed)
        affordable = (
            deeper.steps <= checks.MAX_STEPS
            and meter.spent + BLOCK * deeper.work_per_path <= budget
        )
        sure = abs(levels[-1].mean) > 4 * levels[-1].stderr
        biased = _bias(levels) > _BIAS_SHARE * target and not blurred
        if biased and (settled or sure) and affordable:
            levels.append(deeper)
            extra = [0] * (len(levels) - 1) + [BLOCK]
            continue
        work = sum(n * level.work_per_path for n, level in zip(extra, levels, strict=True))
        share = min(1.0, (budget - meter.spent) / max(work, 1))
        extra = [BLOCK * max(0, int(share * n / BLOCK)) for n in extra]
        if not any(extra):
            ending = [_shortfall(estimate, rtol, budget)]
            break

    report(progress, 1.0)
    finest = run.steps << (len(levels) - 1)
    optimal, notes = judge(Plan(run.tracks, finest, finest), 1)
    notes += thin_sample(run, 1, p, estimate.cost, estimate.cost_stderr, levels[0].moments.count)
    return replace(estimate, optimal=optimal, notes=(*notes, *ending))


class _Meter:
    """Counts the work, and reports progress that never goes backwards as the plan grows."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.spent, self.expected, self.shown = 0.0, math.inf, 0.0

    def expect(self, more: float) -> None:
        self.expected = self.spent + more

    def sample(self, levels: list[_Level], extra: list[int]) -> None:
        for level, paths in zip(levels, extra, strict=True):
            if work := paths * level.work_per_path:
                level.sample(
                    paths,
                    part(
                        self._show,
                        self.spent / work,
                        1.2 * max(self.expected, self.spent + work) / work,
                    ),
                )
                self.spent += work

    def _show(self, share: float) -> None:
        self.shown = max(self.shown, share)
        report(self.progress, self.shown)


def _coarsest_plan(mu: SDE, nu: SDE, T: float, scheme: str) -> Plan:
    """The first grid on which the schemes are defined, and corrections can be trusted to shrink.

    Coarse levels may agree because all of them miss something. So even a named scheme starts on
    the grid that `auto` would take, with its switching times.
    """
    try:
        run = plan([mu, nu], T, _COARSEST, scheme)
    except StepSizeError as error:
        run = plan([mu, nu], T, min(2 * error.least_steps, checks.MAX_STEPS // 4), scheme)
    choices = [choose(track.known, _COARSEST) for track in run.tracks]
    tracks = [
        replace(choice.track, scheme=track.scheme, name=track.name, reason=track.reason)
        for track, choice in zip(run.tracks, choices, strict=True)
    ]
    steps = max(run.steps, *(choice.steps for choice in choices))
    return Plan(tracks, steps, steps)


def _summary(levels: list[_Level], run: Plan) -> Estimate:
    first, second = (track.scheme.name for track in run.tracks)
    rows = tuple(Level(v.steps, v.moments.count, v.mean, v.deviation * v.deviation) for v in levels)
    stderr = math.hypot(*(level.stderr for level in levels))
    return Estimate(
        cost=max(0.0, sum(level.mean for level in levels)),
        cost_stderr=stderr,
        # Stopping as soon as the interval is narrow enough adds a little bias of its own.
        cost_bias=max(_bias(levels), stderr / 5),
        p=levels[0].p,
        optimal=False,
        notes=(),
        steps=levels[-1].steps,
        paths=sum(row.paths for row in rows),
        schemes=(first, second),
        levels=rows,
    )


def _blurred(levels: list[_Level]) -> bool:
    """Whether fine corrections vary as much as the cost does, and none stands out of its noise.

    That is so near an edge. What looks like bias is then noise, which only more paths remove.
    """
    return levels[-1].deviation > levels[0].deviation / 4 and all(
        abs(level.mean) < 3 * level.stderr for level in levels[1:][-3:]
    )


def _bias(levels: list[_Level]) -> float:
    """The sum of the corrections still to come, if they go on shrinking as the last ones do.

    The rate is fitted to those that stand out of their noise, and held between orders ½ and 1.
    """
    corrections = levels[1:]
    clear = [level for level in corrections if abs(level.mean) > 2 * level.stderr][-4:]
    order = 0.5
    if _blurred(levels):
        order = 1.0
    elif len(clear) >= 2:
        fit = np.polyfit([v.index for v in clear], [math.log2(abs(v.mean)) for v in clear], 1)
        order = float(np.clip(-fit[0], 0.5, 1.0))
    # One correction may be small by chance or by a change of sign, so the last three vote.
    latest = max(abs(v.mean) / 2 ** (order * age) for age, v in enumerate(corrections[:-4:-1]))
    return float(latest / (2**order - 1))


def _paths_wanted(levels: list[_Level], stderr: float) -> list[int]:
    """The further paths for each level that reach this standard error with the least work."""
    deviations = [level.deviation for level in levels]
    for i in range(2, len(levels)):
        # A fine level has few paths, and may have missed the rare large corrections.
        deviations[i] = max(deviations[i], deviations[i - 1] / 3)
    sizes = np.array(deviations) / max(stderr, 1e-9 * max(deviations), 1e-300)
    roots = np.sqrt([level.work_per_path for level in levels])
    totals = 1.05 * sizes / roots * (sizes @ roots)
    return [
        BLOCK * math.ceil(max(0.0, total - level.moments.count) / BLOCK)
        for total, level in zip(totals, levels, strict=True)
    ]


def _shortfall(estimate: Estimate, rtol: float, budget: float) -> str:
    low, high = estimate.interval
    reached = (
        f"±{(high - low) / 2 / estimate.distance:.2%}" if estimate.cost else "one that holds zero"
    )
    return (
        f"The work budget of {budget:.3g} steps did not reach rtol = {rtol:g}. The interval that "
        f"was reached is {reached}. Raise the budget, or ask for less."
    )
