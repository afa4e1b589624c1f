"""How far a quick estimate can be trusted, and a better one on demand."""

from dataclasses import asdict

from aw_core.distance.api import aw_distance
from aw_core.distance.estimate import Z95, Estimate
from aw_core.distance.multilevel import step_shift
from aw_core.distance.settings import Settings
from aw_core.models.cost import PowerCost
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.planning import make_plan

_PATHS = 512
_VISIBLE = 1e-4
"""A smaller change does not show in the digits of a result."""


def step_warning(
    mu: SDE, nu: SDE, settings: Settings, quick: Estimate, progress: Progress = None
) -> float | None:
    """The distance after halving the step, if that clearly moves it by more than sampling error."""
    plan = make_plan([mu, nu], settings.T, settings.steps, settings.scheme)
    shift, stderr = step_shift(plan, settings.p, settings.seed, _PATHS, progress)
    if abs(shift) <= max(Z95 * quick.cost_stderr, Z95 * stderr, _VISIBLE * quick.cost):
        return None
    return PowerCost(settings.p).root(quick.cost + shift)


def refined(
    mu: SDE, nu: SDE, settings: Settings, rtol: float, progress: Progress = None
) -> Estimate:
    """The multilevel estimate for the same problem, seed and scheme."""
    kept = {
        name: value for name, value in asdict(settings).items() if name not in ("steps", "paths")
    }
    return aw_distance(mu, nu, **kept, rtol=rtol, progress=progress)
