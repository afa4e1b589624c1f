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
from aw_core.progress import Progress, with_bar
from aw_core.simulation.engine import batches
from aw_core.simulation.planning import make_plan

_SIZE = 4096  # The default steps and paths: a distance to about 1%, in a moment.


@with_bar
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
    """Estimate the adapted Wasserstein distance between two SDEs.

        AW_p(μ, ν) = (E ∫₀ᵀ |X − X̄|^p dt)^(1/p)

    One noise drives both models. That is optimal where Theorem 6.1 applies, and gives an upper
    bound elsewhere. Without `sobol` or `rtol`, the interval covers sampling error alone.

    Parameters
    ----------
    mu, nu : SDE
        The two models.
    p : float, default 2
        The order, at least 1.
    T : float, default 1
        The horizon.
    steps, paths : int, default 4096
        The time steps, and the number of simulated paths.
    seed : int, default 0
        The same seed gives the same result.
    scheme : str, default "auto"
        The rule for a time step, such as "euler". "auto" picks one for each model, and may add
        steps.
    sobol : bool, default False
        Use Sobol' points, which narrow the interval for smooth models, and allow for the step.
    rtol : float, optional
        Choose the method and its sizes so that the interval, bias included, has this relative half-
        width.
    budget : float, optional
        With `rtol`, the work stops at this many steps of one path of one model, and a note says so.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    Estimate
        The `distance`, its 95% `interval`, whether it is `optimal`, and `notes`.

    Examples
    --------
    >>> from aw_core import SDE, aw_distance
    >>> estimate = aw_distance(SDE("0", "1"), SDE("1", "1"), steps=256, paths=256)
    >>> round(estimate.distance, 2), estimate.optimal  # 1/√3
    (0.58, True)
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


@with_bar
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
    """Estimate the distance from one model to each of several, on one noise and one grid.

        AW_p(μ, ν) = (E ∫₀ᵀ |X − X̄|^p dt)^(1/p)

    Parameters
    ----------
    mu : SDE
        The reference.
    others : iterable of SDE
        Each takes the place of ν.
    p : float, default 2
        The order, at least 1.
    T : float, default 1
        The horizon.
    steps, paths : int, default 4096
        The time steps, and the number of simulated paths.
    seed : int, default 0
        The same seed gives the same result.
    scheme : str, default "auto"
        The rule for a time step, such as "euler". "auto" picks one for each model, and may add
        steps.
    sobol : bool, default False
        Use Sobol' points, which narrow the interval for smooth models, and allow for the step.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    list of Estimate
        In the order of `others`. The list has a `plot`, and a `to_frame` for pandas.

    Examples
    --------
    >>> from aw_core import aw_sweep, families
    >>> others = [families.brownian(mu=mu) for mu in (1, 2)]
    >>> found = aw_sweep(families.brownian(), others, p=1, steps=256, paths=256)
    >>> [round(estimate.distance, 1) for estimate in found]
    [0.5, 1.0]
    """
    if not isinstance(others, Iterable):
        raise AWError("aw_sweep takes a list of models. For a single one, use aw_distance.")
    p, plan = checks.order(p), make_plan([mu, *others], T, steps, scheme)
    noise = noise_for(plan, paths, seed, sobol=sobol)
    results = batches(plan.runs, noise, cost=PowerCost(p), progress=progress)
    return Sweep(estimates(plan, noise, p, results))
