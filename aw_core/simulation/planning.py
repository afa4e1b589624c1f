"""Turn a request into tracks on one grid, with the sentences that explain the choices."""

from collections.abc import Sequence
from typing import NamedTuple

from aw_core import checks
from aw_core.errors import AWError, StepSizeError
from aw_core.models.dynamics import dynamics
from aw_core.models.sde import SDE, require_model
from aw_core.simulation import auto, schemes
from aw_core.simulation.tracks import Track

REFERENCE, PERTURBED = "the reference model", "the perturbed model"


class Plan(NamedTuple):
    """Tracks that can all run on `steps` steps, where `requested` were asked for."""

    tracks: list[Track]
    steps: int
    requested: int

    def notes(self, *indices: int) -> list[str]:
        """What a user should know about how these tracks are simulated."""
        tracks = [self.tracks[index] for index in indices]
        chosen = {(track.scheme.name, track.reason) for track in tracks}
        notes = []
        for track in tracks if len(chosen) > 1 else tracks[:1]:
            who = track.name if len(chosen) > 1 or len(tracks) == 1 else "each model"
            if track.reason:
                notes.append(f"For {who}, 'auto' took '{track.scheme.name}': {track.reason}.")
        if self.steps != self.requested:
            notes.append(f"'auto' refined the grid from {self.requested} to {self.steps} steps.")
        for track in tracks:
            scheme, known = track.scheme, track.known
            if known.escapes:
                notes.append(
                    f"No sampled path of {track.name} exploded, but rare ones may, and then the "
                    "true distance is infinite."
                )
            elif known.superlinear and scheme.stepper in ("euler", "milstein"):
                notes.append(
                    f"The drift of {track.name} grows faster than linearly, so '{scheme.name}' "
                    "may diverge on rare paths. 'auto' avoids that."
                )
            if scheme.stopped and not scheme.is_monotone(known, known.horizon / self.steps):
                notes.append(
                    f"On this grid '{scheme.name}' is not shown to be monotone for {track.name} "
                    "(Lemma 4.21). The distance does not need it to be."
                )
        return notes


def plan(
    models: Sequence[SDE], T: float, steps: int, scheme: str, names: Sequence[str] | None = None
) -> Plan:
    """Check the settings and give each model its scheme. The first model is the reference."""
    T, steps = checks.positive("T", T), checks.whole("steps", steps, 1, checks.MAX_STEPS)
    if not 1e-100 <= T <= 1e100:
        raise AWError(f"T = {T:g} is too extreme to simulate. Measure time in other units.")
    names = names or [REFERENCE, *[PERTURBED] * (len(models) - 1)]
    fixed = None if isinstance(scheme, str) and scheme == schemes.AUTO else schemes.named(scheme)

    tracks, finest, too_coarse = [], steps, []
    for model, name in zip(models, names, strict=True):
        known = dynamics(require_model(name.capitalize(), model), T)
        if fixed is None:
            choice = auto.choose(known, steps)
            tracks.append(Track(known, choice.scheme, name, choice.reason))
            finest = max(finest, choice.steps)
            continue
        tracks.append(Track(known, fixed, name))
        try:
            fixed.check(known, steps, name)
        except StepSizeError as error:
            too_coarse.append(error)
    if too_coarse:
        raise max(too_coarse, key=lambda error: error.least_steps)
    return Plan(tracks, finest, steps)
