"""A run of each tab of Couplings with fresh parameters, beside one of Explore."""

from collections.abc import Callable
from itertools import count

from aw_core.models.families import FAMILIES
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from benchmarks.timing import header, row, warm
from tests.support.app import open_page, scenario_of

_CASES: dict[str, dict[str, object]] = {
    "The check": {"tab": 1},
    "Distance": {"tab": 2},
    "Exchange option": {"tab": 2, "cost": "exchange"},
    "Capped gap": {"tab": 2, "cost": "capped"},
}
_runs = count(1)


def main() -> None:
    header("Family", "Explore, ms", *(f"{name}, ratio" for name in _CASES))
    for family in ("sign", "ou", "gbm", "cir"):
        scenario = Scenario().changed(reference=ModelChoice.of(family))
        tabs = [_rerun("Couplings", scenario.changed(**case)) for case in _CASES.values()]
        explore, *others = warm(_rerun("Explore", scenario), *tabs, repeats=3)
        row(FAMILIES[family].title, round(1000 * explore), *(time / explore for time in others))


def _rerun(page: str, scenario: Scenario) -> Callable[[], None]:
    """Each call changes the perturbation to one not seen before, and runs the page's script."""
    app = open_page(page, scenario)

    def run() -> None:
        shift = scenario.shift * (1 + next(_runs) / 1000)
        app.session_state["scenario"] = scenario_of(app).changed(shift=shift)
        if app.run().exception or app.error:
            raise RuntimeError(f"{page} gave no result.")

    return run
