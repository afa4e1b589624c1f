"""Figures 4 and 5 against the last release, NumPy and diffrax."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from aw_core.arrays import Array
from benchmarks import release
from benchmarks.timing import header, row, warm

FIGURES = {
    "The release": "aw_core.experiments.paper_figures.simulations",
    "This tree": "aw_ui.paper_figures.numbers",
}
STEPS = PATHS = 4096
H = 1 / STEPS
PUSHES = np.arange(11)[:, None] / 10
_SIZES = [(-1) ** j * j / (10 * 2**j) for j in range(2, 12)]
ETA, KAPPA, GAMMA = 1 + np.hstack([np.zeros((3, 1)), np.kron(np.eye(3), _SIZES)])[:, :, None]


def _sign_step(x: Array, dw: Array, spare: Array) -> None:
    np.sign(x, out=spare)
    spare *= PUSHES * H
    x += spare
    x += dw


def _cir_step(x: Array, dw: Array, spare: Array) -> None:
    np.sqrt(x, out=spare)
    spare *= GAMMA
    spare *= dw
    x *= 1 - KAPPA * H
    x += KAPPA * ETA * H
    x += spare
    np.abs(x, out=x)


def with_numpy(step: Callable[[Array, Array, Array], None], models: int) -> Array:
    """Vectorised over models and paths, and in place: temporaries would flatter the kernel."""
    rng = np.random.default_rng(0)
    x, spare, cost = np.ones((models, PATHS)), np.empty((models, PATHS)), np.zeros((models, PATHS))
    for _ in range(STEPS):
        step(x, rng.normal(0, H**0.5, PATHS), spare)
        np.subtract(x, x[0], out=spare)
        spare *= spare
        cost += spare
    means: Array = H * cost[1:].mean(axis=1)
    return means


def with_diffrax(figure: int) -> Callable[[], Any]:
    """Euler's scheme in diffrax. It has no symmetrised scheme, so CIR takes √|x|."""
    import diffrax
    import jax
    import jax.numpy as jnp
    import lineax

    jax.config.update("jax_enable_x64", True)
    models = len(PUSHES) if figure == 4 else len(ETA)

    def drift(_t: Any, y: Any, _args: Any) -> Any:
        x = y[0]
        return PUSHES * jnp.sign(x) if figure == 4 else KAPPA * (ETA - x), (x - x[0]) ** 2

    def noise(_t: Any, y: Any, _args: Any) -> Any:
        x = y[0]
        sigma = jnp.ones_like(x) if figure == 4 else GAMMA * jnp.sqrt(jnp.abs(x))
        return lineax.FunctionLinearOperator(lambda dw: (sigma * dw, jnp.zeros_like(x)), shape)

    shape = jax.ShapeDtypeStruct((PATHS,), jnp.float64)

    @jax.jit
    def solve(key: Any) -> Any:
        path = diffrax.UnsafeBrownianPath(shape, key)
        terms = diffrax.MultiTerm(diffrax.ODETerm(drift), diffrax.ControlTerm(noise, path))
        start = jnp.ones((models, PATHS)), jnp.zeros((models, PATHS))
        solution = diffrax.diffeqsolve(
            terms, diffrax.Euler(), 0, 1, H, start, max_steps=STEPS, adjoint=diffrax.ForwardMode()
        )
        return solution.ys[1][0, 1:].mean(axis=1)

    return lambda: np.asarray(solve(jax.random.key(0)))


def _costs(process: release.Tree, module: str, figure: int) -> list[float]:
    costs: list[float] = process.timed(
        f"[point.estimate.cost for point in numbers.figure_{figure}()]",
        setup=f"import {module} as numbers",
    )[1]
    return costs


def main() -> None:
    header("Work", "Code", "Seconds", "Times as fast as NumPy")
    with release.both() as all_cores, release.both(AW_THREADS="1") as one_thread:
        for figure, step, models in ((4, _sign_step, 11), (5, _cir_step, 31)):
            kernels = {
                code + threads: partial(_costs, process, module, figure)
                for threads, trees in (("", all_cores), (", one thread", one_thread))
                for (code, module), process in zip(FIGURES.items(), trees, strict=True)
            }
            rivals: dict[str, Callable[[], Any]] = {"NumPy": partial(with_numpy, step, models)}
            if find_spec("diffrax"):
                rivals["diffrax"] = with_diffrax(figure)
            costs = kernels["This tree"]()
            for kernel in kernels.values():
                np.testing.assert_allclose(kernel(), costs, rtol=1e-12, err_msg="other noise")
            for rival in rivals.values():
                np.testing.assert_allclose(rival(), costs, rtol=0.2, err_msg="not the same work")
            works = kernels | rivals
            times = dict(zip(works, warm(*works.values()), strict=True))
            for name, seconds in times.items():
                row(f"Figure {figure}", name, seconds, times["NumPy"] / seconds)
