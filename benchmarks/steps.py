"""The cost of `auto`'s linearised step relative to Euler's, on each kind of model."""

from functools import partial

from aw_core import SDE, aw_distance
from benchmarks.timing import header, row, warm

MODELS = {
    "No edge, constant noise": ("k*(1 - x)", "1", 0.0),
    "An edge that is never reached": ("k*x*(1 - x)", "0.8*x", 0.5),
    "A rough edge, seldom near": ("k*(1 - x)", "sqrt(x)", 1.0),
    "A rough edge, mostly near": ("k*(0.04 - x)", "sqrt(x)", 0.04),
    "Two rough edges": ("k*(0.3 - x)", "sqrt(x*(1 - x))", 0.3),
}


def main() -> None:
    header("Model", "Euler, s", "Linearised, s", "Ratio")
    for title, (drift, diffusion, x0) in MODELS.items():
        mu = SDE(drift, diffusion, x0, {"k": 0.5})
        run = partial(aw_distance, mu, mu.with_params(k=0.6))
        euler, ours = warm(
            partial(run, scheme="full_truncation"), partial(run, scheme="linearised")
        )
        row(title, euler, ours, ours / euler)
