"""The adapted Wasserstein distance between scalar SDEs, after Hitz and Robinson.

The names below and those of `aw_core.discrete` are the public interface. Everything else in the
package may change between releases.
"""

from aw_core.distance.api import aw_distance, aw_sweep
from aw_core.distance.estimate import Estimate
from aw_core.errors import AWError
from aw_core.models.sde import SDE
from aw_core.simulation.paths import simulate
from aw_core.simulation.transformation import Transformation
from aw_core.stopping.solver import Stopping, optimal_stopping

__all__ = [
    "SDE",
    "AWError",
    "Estimate",
    "Stopping",
    "Transformation",
    "aw_distance",
    "aw_sweep",
    "optimal_stopping",
    "simulate",
]
