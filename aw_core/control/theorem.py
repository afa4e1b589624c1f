"""Where a constant correlation is known to be best, so that no equation needs solving."""

from aw_core.models.cost_verdict import CostVerdict
from aw_core.models.dynamics import Dynamics
from aw_core.models.verdict import verdict
from aw_core.simulation.planning import PERTURBED, REFERENCE

COUPLINGS = {1: "synchronous", -1: "mirror"}


def best_constant(
    mu: Dynamics, nu: Dynamics, shape: CostVerdict, *, least: bool
) -> tuple[int, str]:
    """The correlation that is shown to give the `least` value, or the largest; or 0. And why."""
    if 0.0 in (mu.diffusion.expr, nu.diffusion.expr):
        return 1, "One model has no noise, so all couplings are the same."
    if not shape.regular or not (shape.submodular or shape.supermodular):
        return 0, shape.summary
    for name, dynamics in ((REFERENCE, mu), (PERTURBED, nu)):
        if not (found := verdict(dynamics.model, dynamics.horizon)).covered:
            return 0, f"{shape.summary} But {name} {found.summary}"
    rho = 1 if (shape.submodular if least else shape.supermodular) else -1
    return rho, f"{shape.summary} By Theorem 6.1 the {COUPLINGS[rho]} coupling is optimal."
