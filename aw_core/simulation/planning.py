"""Turn a request into runs on one grid, with the sentences that explain the choices."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from aw_core import checks
from aw_core.analysis.dynamics import dynamics_of, reaches_rough_edge
from aw_core.errors import AWError, StepSizeError
from aw_core.models.sde import SDE, require_model
from aw_core.notes import Note, info, scheme_term, warning
from aw_core.simulation import auto, schemes
from aw_core.simulation.engine import Noise, grid_of
from aw_core.simulation.runs import ModelRun

REFERENCE, PERTURBED = "the reference model", "the perturbed model"


TOO_FEW = 2.01
"""`auto` settles for half the steps that a run needs. Short of that, a grid is too coarse."""

_HORIZONS = 1e-100, 1e100  # Between these, powers of a step neither overflow nor vanish.
_AUTO = scheme_term(schemes.AUTO)


class Plan(NamedTuple):
    """Runs that can all take `steps` steps, where `requested` were asked for."""

    runs: list[ModelRun]
    steps: int
    requested: int

    def notes(self, *indices: int) -> list[Note]:
        """What a user should know about how these runs are simulated."""
        runs = [self.runs[index] for index in indices]
        notes = self.warnings(*indices) + about_each(runs, _choice_of_scheme)
        if self.steps != self.requested:
            change = f" refined the grid from {self.requested} to {self.steps} steps."
            notes.append(info("refined_grid", _AUTO, change))
        T = runs[0].dynamics.horizon
        if added := grid_of(runs, Noise(T, self.steps, 0, 0)).steps - self.steps:
            where = "where a model switches or changes fast"
            notes.append(info("added_times", f"{added:,} more times were added {where}."))
        return notes

    def warnings(self, *indices: int) -> list[Note]:
        """The ways in which the simulation of these runs may mislead."""
        runs = [self.runs[index] for index in indices]
        needed = max(run.steps_needed for run in runs)
        return about_each(runs, lambda run, who: _warnings(run, who, self.steps, needed))


def about_each(
    runs: Sequence[ModelRun], notes_on: Callable[[ModelRun, str], Iterable[Note]]
) -> list[Note]:
    """The notes on some runs, where what holds of them all is said once.

    `notes_on(run, who)` gives the notes on one run, and calls its model `who`.
    """
    unnamed = [list(notes_on(run, "each model")) for run in runs]
    if not any(unnamed):
        return []
    shared = set(unnamed[0]).intersection(*unnamed) if len(runs) > 1 else set()
    notes = (
        general if general in shared else named
        for run, generals in zip(runs, unnamed, strict=True)
        for general, named in zip(generals, notes_on(run, run.name), strict=True)
    )
    return list(dict.fromkeys(notes))


def _choice_of_scheme(run: ModelRun, who: str) -> Iterator[Note]:
    if run.reason:
        yield _chosen(run.scheme.name, run.reason, who)


@lru_cache(maxsize=64)
def _chosen(scheme: str, reason: str, who: str) -> Note:
    return info(
        "chosen_scheme", f"For {who}, ", _AUTO, " took ", scheme_term(scheme), f": {reason}."
    )


def _warnings(run: ModelRun, who: str, steps: int, needed: float) -> Iterator[Note]:
    """What may mislead about a run on `steps` steps, where its plan would like `needed`."""
    scheme, dynamics, named = run.scheme, run.dynamics, scheme_term(run.scheme.name)
    way_out = () if run.reason else (" ", _AUTO, " avoids that.")
    if dynamics.may_explode:
        yield warning(
            "may_explode",
            f"Rare paths of {who} may explode, and then the true distance is infinite. No sampled "
            "path did.",
        )
    elif dynamics.superlinear and not (scheme.stable or dynamics.escapes):
        yield warning(
            "may_diverge",
            f"The drift of {who} grows faster than linearly, so ",
            named,
            " may diverge on rare paths.",
            *way_out,
        )
    if run.steps_needed > TOO_FEW * steps:
        yield warning(
            "coarse_grid",
            f"The grid is too coarse for {who}, so the result may be far off: it takes about "
            f"{needed:.2g} steps. Ask for more steps, or shorten T.",
        )
    if not scheme.ordered_at_edges and reaches_rough_edge(dynamics):
        yield warning(
            "crossing_at_edge",
            f"Paths of {who} reach an edge, where ",
            named,
            " lets them cross. A distance may then be wrong many times over, at any number of "
            "steps.",
            *way_out,
        )
    if run.dying_noise:
        yield warning(
            "dying_noise",
            f"Paths of {who} linger where its noise dies too steeply for the steps, which let them "
            "cross there. A distance may be far off, even on many more steps. If the model has an "
            "edge, write it exactly, as in sqrt(x).",
        )
    if any(
        dynamics.states.low < jump.position < dynamics.states.high
        for jump in dynamics.diffusion.jumps
    ):
        yield warning(
            "diffusion_jump",
            f"The diffusion of {who} jumps, and there every grid is too coarse: the error shrinks "
            "only slowly with the step. Compare with a run on many more steps.",
        )
    if not run.timeline and not dynamics.timeline.followed_by(steps):
        yield warning(
            "missed_times",
            f"An even grid of {steps:,} steps does not follow all that {who} does in t, so the "
            "result may be off. ",
            _AUTO,
            " adds the times that are missing.",
        )
    if scheme.stopped and not scheme.is_monotone(dynamics, dynamics.horizon / steps):
        yield info(
            "not_monotone",
            f"For {who}, ",
            named,
            " is not shown to be monotone on this grid (Lemma 4.21). The distance does not need it "
            "to be.",
        )


def make_plan(
    models: Sequence[SDE], T: float, steps: int, scheme: str, names: Sequence[str] | None = None
) -> Plan:
    """Check the settings and give each model its scheme. The first model is the reference."""
    T, steps = checks.positive("T", T), checks.whole("steps", steps, 1, checks.MAX_STEPS)
    if not _HORIZONS[0] <= T <= _HORIZONS[1]:
        raise AWError(f"T = {T:g} is too extreme to simulate. Measure time in other units.")
    names = names or [REFERENCE, *[PERTURBED] * (len(models) - 1)]
    fixed = None if isinstance(scheme, str) and scheme == schemes.AUTO else schemes.named(scheme)

    runs, finest, too_coarse = [], steps, []
    for model, name in zip(models, names, strict=True):
        dynamics = dynamics_of(require_model(name.capitalize(), model), T)
        if fixed is None:
            choice = auto.choose(dynamics, steps)
            runs.append(replace(choice.run, name=name))
            finest = max(finest, choice.steps)
            continue
        runs.append(ModelRun(dynamics, fixed, name))
        try:
            fixed.check(dynamics, steps, name)
        except StepSizeError as error:
            too_coarse.append(error)
    if too_coarse:
        raise max(too_coarse, key=lambda error: error.least_steps)
    return Plan(runs, finest, steps)
