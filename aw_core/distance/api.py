"""The adapted Wasserstein distance between SDEs."""

from collections.abc import Iterable
from dataclasses import replace

from aw_core import checks
from aw_core.distance.accuracy import to_accuracy
from aw_core.distance.estimate import Estimate
from aw_core.distance.multilevel import BUDGET
from aw_core.distance.sweep import Sweep
from aw_core.distance.synchronous import estimates, noise_for
from aw_core.errors import AWError
from aw_core.models.cost import PowerCost
from aw_core.models.sde import SDE
from aw_core.notes import Term, in_order, info
from aw_core.progress import Progress
from aw_core.simulation.engine import batches
from aw_core.simulation.planning import make_plan

_SIZE = 4096  # The default steps and paths: a distance to about 1%, in a moment.


def aw_distance(
    mu: SDE,
    nu: SDE,
    *,
    p: float = 2,
    T: float = 1.0,
    steps: int = _SIZE,
    paths: int = _SIZE,
    seed: int = 0,
    scheme: str = "auto",
    sobol: bool = False,
    rtol: float | None = None,
    budget: float = BUDGET,
    progress: Progress = None,
) -> Estimate:
    """Estimate AW_p(μ, ν) = (E ∫₀ᵀ |X − X̄|^p dt)^(1/p), with one noise driving both models.

    With `steps` and `paths`, the interval covers sampling error alone. `sobol` makes it far
    narrower for smooth models, and adds an allowance for the step. With `rtol`, the method and its
    sizes are chosen so that the interval, bias included, has this relative half-width. That work
    stops at `budget` steps of one path of one model, and says so in `notes`.

    `progress` is called with the share of the work done, and may raise to stop it.
    """
    if rtol is None:
        return aw_sweep(
            mu,
            [nu],
            p=p,
            T=T,
            steps=steps,
            paths=paths,
            seed=seed,
            scheme=scheme,
            sobol=sobol,
            progress=progress,
        )[0]
    found = to_accuracy(
        mu,
        nu,
        p=checks.order(p),
        T=T,
        rtol=rtol,
        seed=seed,
        scheme=scheme,
        budget=budget,
        progress=progress,
    )
    if (steps, paths) == (_SIZE, _SIZE):
        return found
    unused = Term("steps and paths were not used: rtol chooses both", "unused_sizes")
    return replace(found, notes=in_order([*found.notes, info("unused_sizes", unused, ".")]))


def aw_sweep(
    mu: SDE,
    others: Iterable[SDE],
    *,
    p: float = 2,
    T: float = 1.0,
    steps: int = _SIZE,
    paths: int = _SIZE,
    seed: int = 0,
    scheme: str = "auto",
    sobol: bool = False,
    progress: Progress = None,
) -> Sweep:
    """Estimate the distance from `mu` to each of `others`, all on one noise and one grid."""
    if not isinstance(others, Iterable):
        raise AWError("aw_sweep takes a list of models. For a single one, use aw_distance.")
    p, plan = checks.order(p), make_plan([mu, *others], T, steps, scheme)
    noise = noise_for(plan, paths, seed, sobol=sobol)
    results = batches(plan.runs, noise, cost=PowerCost(p), progress=progress)
    return Sweep(estimates(plan, noise, p, results))
