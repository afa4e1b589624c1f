"""The adapted Wasserstein distance between scalar SDEs, after Hitz and Robinson.

The names below and those of `aw_core.discrete` are the public interface. Everything else in the
package may change between releases.
"""

from aw_core import families
from aw_core.distance.api import aw_distance, aw_sweep
from aw_core.distance.bicausal import BicausalValue, bicausal_value
from aw_core.distance.estimate import Estimate
from aw_core.errors import AWError
from aw_core.fitting.api import Fit, fit
from aw_core.models.sde import SDE
from aw_core.notes import Note
from aw_core.pde.stopping.solver import Stopping, optimal_stopping
from aw_core.pde.stopping.worst import WorstCase, worst_case
from aw_core.reading.api import read_series
from aw_core.samples.api import SampleDistance, aw_samples
from aw_core.simulation.paths import simulate
from aw_core.simulation.transformation import Transformation

__version__ = "1.1.0"

__all__ = [
    "SDE",
    "AWError",
    "BicausalValue",
    "Estimate",
    "Fit",
    "Note",
    "SampleDistance",
    "Stopping",
    "Transformation",
    "WorstCase",
    "aw_distance",
    "aw_samples",
    "aw_sweep",
    "bicausal_value",
    "families",
    "fit",
    "optimal_stopping",
    "read_series",
    "simulate",
    "worst_case",
]
