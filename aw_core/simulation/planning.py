"""Turn a request into runs on one grid, with the sentences that explain the choices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from aw_core import checks
from aw_core.analysis.dynamics import dynamics_of, reaches_rough_edge
from aw_core.errors import AWError, StepSizeError
from aw_core.models.sde import SDE, require_model
from aw_core.simulation import auto, schemes
from aw_core.simulation.engine import Noise, grid_of
from aw_core.simulation.runs import ModelRun

REFERENCE, PERTURBED = "the reference model", "the perturbed model"


class Plan(NamedTuple):
    """Tracks that can all run on `steps` steps, where `requested` were asked for."""

    runs: list[ModelRun]
    steps: int
    requested: int

    def notes(self, *indices: int) -> list[str]:
        """What a user should know about how these runs are simulated."""
        runs = [self.runs[index] for index in indices]
        chosen = {(run.scheme.name, run.reason) for run in runs}
        notes = []
        for run in runs if len(chosen) > 1 else runs[:1]:
            who = run.name if len(chosen) > 1 or len(runs) == 1 else "each model"
            if run.reason:
                notes.append(f"For {who}, 'auto' took '{run.scheme.name}': {run.reason}.")
        if self.steps != self.requested:
            notes.append(f"'auto' refined the grid from {self.requested} to {self.steps} steps.")
        T = runs[0].dynamics.horizon
        if added := grid_of(runs, Noise(T, self.steps, 0, 0)).steps - self.steps:
            notes.append(f"{added:,} more times were added where a model switches or changes fast.")
        return notes + self.warnings(*indices)

    def warnings(self, *indices: int) -> list[str]:
        """The ways in which the simulation of these runs may mislead."""
        return [note for index in indices for note in _warnings(self.runs[index], self.steps)]


def _warnings(run: ModelRun, steps: int) -> Iterator[str]:
    scheme, dynamics = run.scheme, run.dynamics
    if dynamics.escapes:
        yield (
            f"No sampled path of {run.name} exploded, but rare ones may, and then the true "
            "distance is infinite."
        )
    elif dynamics.superlinear and scheme.stepper in ("euler", "milstein"):
        yield (
            f"The drift of {run.name} grows faster than linearly, so '{scheme.name}' may diverge "
            "on rare paths. 'auto' avoids that."
        )
    if run.steps_needed > 2.01 * steps:
        yield (
            f"The grid is too coarse for {run.name}, so the result may be far off: it needs "
            f"about {run.steps_needed:.2g} steps. Ask for more steps, or shorten T."
        )
    if scheme.stepper != "linearised" and reaches_rough_edge(dynamics):
        yield (
            f"Paths of {run.name} reach an edge, where '{scheme.name}' lets them cross. A "
            "distance may then be wrong many times over, at any number of steps."
            + " 'auto' avoids that."
            * (not run.reason)
        )
    if run.crossing:
        yield (
            f"Paths of {run.name} linger where its noise dies steeply, and that is not a fixed "
            "edge of its domain. Steps let them cross there, so a distance may be far too high at "
            "any number of steps. If the model has an edge, write it exactly, as in sqrt(x)."
        )
    if any(
        dynamics.states.low < jump.position < dynamics.states.high
        for jump in dynamics.diffusion.jumps
    ):
        yield (
            f"The diffusion of {run.name} jumps, and there every grid is too coarse: the error "
            "shrinks only slowly with the step. Compare with a run on many more steps."
        )
    if not run.timeline and not dynamics.timeline.followed_by(steps):
        yield (
            f"An even grid of {steps:,} steps does not follow all that {run.name} does in t, so "
            "the result may be off. 'auto' adds the times that are missing."
        )
    if scheme.stopped and not scheme.is_monotone(dynamics, dynamics.horizon / steps):
        yield (
            f"On this grid '{scheme.name}' is not shown to be monotone for {run.name} "
            "(Lemma 4.21). The distance does not need it to be."
        )


def make_plan(
    models: Sequence[SDE], T: float, steps: int, scheme: str, names: Sequence[str] | None = None
) -> Plan:
    """Check the settings and give each model its scheme. The first model is the reference."""
    T, steps = checks.positive("T", T), checks.whole("steps", steps, 1, checks.MAX_STEPS)
    if not 1e-100 <= T <= 1e100:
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
