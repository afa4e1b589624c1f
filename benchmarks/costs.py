"""The time of a simulated general cost, beside that of AW₂ on the same grid and paths."""

from functools import partial

from aw_core import aw_distance
from aw_core.distance.estimate import Settings
from aw_core.distance.values import quick_values
from aw_core.models.cost import FormulaCost, read_cost
from aw_core.models.families import FAMILIES
from aw_core.models.sde import shifted
from benchmarks.timing import header, row, warm

_SIZE = 2048
_COSTS = {
    "Product": ("x*y", "0"),
    "Capped gap": ("min(abs(x - y), 1)", "0"),
    "Discounted spread": ("exp(-0.05*t)*max(x - y, 0)", "0"),
    "Exchange option": ("0", "max(x - y, 0)"),
}


def main() -> None:
    header("Family", "AW₂, s", *(f"{name}, ratio" for name in _COSTS))
    settings = Settings(steps=_SIZE, paths=4 * _SIZE)
    costs = [FormulaCost(*map(read_cost, texts)) for texts in _COSTS.values()]
    for family in (FAMILIES[key] for key in ("sign", "ou", "gbm", "cir")):
        mu = family.model()
        nu = shifted(mu, *family.perturb)
        distance, *others = warm(
            partial(aw_distance, mu, nu, steps=settings.steps, paths=settings.paths),
            *(partial(quick_values, mu, nu, cost, [1.0], settings) for cost in costs),
        )
        row(family.title, distance, *(time / distance for time in others))
