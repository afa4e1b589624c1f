"""Values that were computed without simulation. The benchmarks use them too."""

import json
from pathlib import Path
from typing import NamedTuple

from aw_core import SDE


class Distance(NamedTuple):
    name: str
    mu: SDE
    nu: SDE
    p: float
    T: float
    cost: float

    @property
    def rtol(self):
        """An accuracy that takes a moment. Where rare paths carry the cost, 1% takes far longer."""
        return 0.05 if "Feller ratio" in self.name else 0.01


_VALUES = json.loads(Path(__file__).with_name("reference_values.json").read_text("utf-8"))

DISTANCES = [
    Distance(e["name"], SDE(**e["mu"]), SDE(**e["nu"]), e["p"], e["T"], e["cost"])
    for e in _VALUES["distances"]
]
STOPPING, COSTS = _VALUES["stopping"], _VALUES["costs"]

ROUNDING = 5e-5
"""The most that rounding to five digits changes a value, relative to its size."""
