"""The adapted Wasserstein distance between scalar SDEs, after Hitz and Robinson.

The names below and those of `aw_core.discrete` are the public interface. Everything else in the
package may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from aw_core import families
from aw_core.distance.api import aw_distance, aw_sweep
from aw_core.distance.bicausal import BicausalValue, bicausal_value
from aw_core.distance.estimate import Estimate
from aw_core.errors import AWError
from aw_core.models.sde import SDE
from aw_core.notes import Note
from aw_core.pde.stopping.solver import Stopping, optimal_stopping
from aw_core.pde.stopping.worst import WorstCase, worst_case
from aw_core.reading.api import read_series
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

if TYPE_CHECKING:
    from aw_core import discrete as discrete
    from aw_core.fitting.api import Fit, fit
    from aw_core.samples.api import SampleDistance, aw_samples
else:
    # What works on data takes long to load, so it is imported when it is first named.
    _LATE = {
        "Fit": "fitting.api",
        "fit": "fitting.api",
        "SampleDistance": "samples.api",
        "aw_samples": "samples.api",
    }

    def __getattr__(name: str) -> object:
        if name == "discrete":
            return import_module("aw_core.discrete")
        if name not in _LATE:
            raise AttributeError(f"module 'aw_core' has no attribute {name!r}")
        return getattr(import_module(f"aw_core.{_LATE[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, "discrete"})
