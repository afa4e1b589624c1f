"""Finite processes in discrete time, and their couplings.

Costs are Σₖ |Xₖ − Yₖ|^p, with no time weight. A solver's `cost` replaces |x − y|^p: it is a formula
in x, y and the step's index t, which starts at 0, or a function `cost(x, y)` of two arrays.

Start at `process` and `transport`, whose solvers return a `coupling`. Bicausal ones come from an
`induction` over the `layers` of nodes. Each of its small transport problems goes to `compiled`
code, and to `plans` if that cannot prove its answer.
"""

from aw_core.discrete.coupling import Coupling, is_bicausal
from aw_core.discrete.process import Process, is_stochastically_monotone, stopping_value
from aw_core.discrete.transport import adapted_wasserstein, antitone, knothe_rosenblatt, wasserstein

__all__ = [
    "Coupling",
    "Process",
    "adapted_wasserstein",
    "antitone",
    "is_bicausal",
    "is_stochastically_monotone",
    "knothe_rosenblatt",
    "stopping_value",
    "wasserstein",
]
