"""The adapted Wasserstein distance between SDEs."""

from collections.abc import Iterable

from aw_core import checks
from aw_core.distance.estimate import Estimate
from aw_core.distance.synchronous import estimates, noise_for
from aw_core.errors import AWError
from aw_core.models.sde import SDE
from aw_core.progress import Progress
from aw_core.simulation.engine import batches
from aw_core.simulation.planning import plan


def aw_distance(
    mu: SDE,
    nu: SDE,
    *,
    p: float = 2,
    T: float = 1.0,
    steps: int = 4096,
    paths: int = 4096,
    seed: int = 0,
    scheme: str = "auto",
    progress: Progress = None,
) -> Estimate:
    """Estimate AW_p(μ, ν) = (E ∫₀ᵀ |X − X̄|^p dt)^(1/p), with one noise driving both models.

    `progress` is called with the share of the work done, and may raise to stop it.
    """
    settings = {"steps": steps, "paths": paths, "seed": seed}
    return aw_sweep(mu, [nu], p=p, T=T, scheme=scheme, progress=progress, **settings)[0]


def aw_sweep(
    mu: SDE,
    others: Iterable[SDE],
    *,
    p: float = 2,
    T: float = 1.0,
    steps: int = 4096,
    paths: int = 4096,
    seed: int = 0,
    scheme: str = "auto",
    progress: Progress = None,
) -> list[Estimate]:
    """Estimate the distance from `mu` to each of `others`, all on one noise and one grid."""
    if not isinstance(others, Iterable):
        raise AWError("aw_sweep takes a list of models. For a single one, use aw_distance.")
    p, run = checks.order(p), plan([mu, *others], T, steps, scheme)
    noise = noise_for(run, paths, seed)
    return estimates(run, noise, p, batches(run.tracks, noise, p=p, progress=progress))
