"""Finite processes in discrete time, and their couplings.

Costs are Σₖ |Xₖ − Yₖ|^p, with no time weight.
"""

from aw_core.discrete.coupling import Coupling, is_bicausal
from aw_core.discrete.process import Process
from aw_core.discrete.properties import is_stochastically_monotone, stopping_value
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
