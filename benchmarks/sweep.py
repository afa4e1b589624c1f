"""The map of 441 models, and `aw_sweep` of as many, beside the release."""

import statistics

import numpy as np

from aw_core.models.families import FAMILIES
from benchmarks.release import both
from benchmarks.timing import header, row

_SETUP = """
import numpy as np
from aw_core import aw_sweep
from aw_core.models.families import FAMILIES
from aw_core.models.sde import START, shifted, value_of
from aw_ui.settings.scenario import Scenario
try:
    from aw_ui.model_uncertainty.parameters import distance_map
except ImportError:
    from aw_core.experiments.model_uncertainty.parameters import distance_map

mu = FAMILIES[{family!r}].model()
names = tuple([*mu.params, START][:2])
a, b = reaches = tuple((abs(value_of(mu, name)) or 1) / 2 for name in names)

def nearby(side):  # None of these is a cell of the map, so none has been analysed.
    shares = np.linspace(-0.93, 0.97, side)
    return [shifted(shifted(mu, names[0], a * u), names[1], b * v) for u in shares for v in shares]

aw_sweep(mu, nearby(2), steps=256, paths=256)
"""
_WORK = {
    "The map": "distance_map(mu, names, reaches, Scenario().settings).distances",
    "aw_sweep": "[e.distance for e in aw_sweep(mu, nearby(21), steps=256, paths=512)]",
}


def main() -> None:
    with both() as trees:
        for title, work in _WORK.items():
            header(title, "Release, s", "Now, s", "Speed-up", "Largest relative change")
            rows = []
            for family in FAMILIES:
                setup = _SETUP.format(family=family)
                (before, old), (now, new) = (tree.timed(work, setup) for tree in trees)
                change = np.nanmax(np.abs(np.subtract(new, old))) / np.nanmax(old)
                rows.append((before, now, before / now, float(change)))
                row(family, *rows[-1])
            row("Median", *map(statistics.median, zip(*rows, strict=True)))
