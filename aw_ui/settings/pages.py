"""The pages and their tabs, with what each uses. The menu, the sidebar and links follow this.

A link holds a tab's number, so a new tab goes after the others of its page. The page's script
then hands `layout.tabs` the function that draws it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from aw_ui.settings.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Tab:
    """One tab. `number` is the value of the setting `tab` that opens it."""

    page: Page = field(repr=False)
    number: int
    title: str
    models: int | Callable[[Scenario], int]
    """How many of the sidebar's models it uses: none, the reference, or both."""
    mathematics: str
    """The file in the page's folder that fills the fold under it."""

    def models_in(self, scenario: Scenario) -> int:
        return self.models(scenario) if callable(self.models) else self.models


@dataclass(frozen=True, eq=False)
class Page:
    """One page. `name` is that of its folder in `aw_ui`, and of its script in `pages`."""

    title: str
    name: str
    models: int
    """How many models its tabs use, unless a tab says otherwise."""
    tabs: list[Tab] = field(default_factory=list, repr=False)

    def add_tab(
        self,
        title: str,
        *,
        models: int | Callable[[Scenario], int] | None = None,
        mathematics: str = "mathematics.md",
    ) -> Tab:
        used = self.models if models is None else models
        self.tabs.append(Tab(self, len(self.tabs), title, used, mathematics))
        return self.tabs[-1]

    @property
    def script(self) -> str:
        return "app.py" if self is EXPLORE else f"pages/{self.name}.py"

    def open_tab(self, scenario: Scenario) -> Tab:
        """The tab that a scenario opens here. A number beyond the last tab opens that."""
        return self.tabs[min(scenario.tab, len(self.tabs) - 1)]

    def has_sidebar(self, scenario: Scenario) -> bool:
        """A page with models keeps its sidebar on every tab, or the tabs would jump sideways."""
        return bool(self.models or self.open_tab(scenario).models_in(scenario))


EXPLORE = Page("Explore", "explore", models=2)
VERDICT = EXPLORE.add_tab("Verdict")
GAP = EXPLORE.add_tab("The gap")
ACCURACY = EXPLORE.add_tab("Accuracy")
COST_OVER_TIME = EXPLORE.add_tab("Cost over time")
COEFFICIENTS = EXPLORE.add_tab("Drift and diffusion")
PYTHON = EXPLORE.add_tab("Python")

WHY_ADAPTED = Page("Why adapted?", "why_adapted", models=0)
INFORMATION = WHY_ADAPTED.add_tab("Information matters")
COUNTEREXAMPLE = WHY_ADAPTED.add_tab("The counterexample")
OWN_PROCESSES = WHY_ADAPTED.add_tab("Your own processes")

COUPLINGS = Page("Couplings", "couplings", models=2)
CORRELATED_NOISE = COUPLINGS.add_tab("Correlated noise")
INDEPENDENT_CHECK = COUPLINGS.add_tab("An independent check")
ANY_COST = COUPLINGS.add_tab("Any cost")

TRANSFORMATIONS = Page("Transformations", "transformations", models=1)
CLOSING_THE_JUMP = TRANSFORMATIONS.add_tab("Closing the jump")
ALONG_A_PATH = TRANSFORMATIONS.add_tab("Along a path")
SHAPE_OF_G = TRANSFORMATIONS.add_tab("The shape of G", models=0)
ZVONKINS_MAP = TRANSFORMATIONS.add_tab("Zvonkin's map")

SCHEMES = Page("Schemes", "schemes", models=1)
CONVERGENCE = SCHEMES.add_tab("Convergence")
BLOWING_UP = SCHEMES.add_tab("Blowing up", models=0)
KEEPING_ORDER = SCHEMES.add_tab(
    "Keeping order", models=lambda scenario: 1 if scenario.stepped == "reference" else 0
)

MODEL_UNCERTAINTY = Page("Model uncertainty", "model_uncertainty", models=2)
RANKING = MODEL_UNCERTAINTY.add_tab("Which parameters matter")
NEARBY_MODELS = MODEL_UNCERTAINTY.add_tab("A map of nearby models")
DECISION = MODEL_UNCERTAINTY.add_tab("How wrong a decision can be")
WORST_MODEL = MODEL_UNCERTAINTY.add_tab("The worst model", mathematics="worst_mathematics.md")

YOUR_DATA = Page("Your data", "your_data", models=0)
TIME_SERIES = YOUR_DATA.add_tab("A time series")
SAMPLE_PATHS = YOUR_DATA.add_tab(
    "Sample paths",
    models=lambda scenario: 1 if scenario.against == "model" else 0,
    mathematics="paths_mathematics.md",
)

PAPER_FIGURES = Page("Paper figures", "paper_figures", models=0)
FIGURES = {number: PAPER_FIGURES.add_tab(f"Figure {number}") for number in range(1, 6)}

MENU = (
    EXPLORE,
    WHY_ADAPTED,
    COUPLINGS,
    TRANSFORMATIONS,
    SCHEMES,
    MODEL_UNCERTAINTY,
    YOUR_DATA,
    PAPER_FIGURES,
)
PAGES = {page.title: page.script for page in MENU}
TABS = tuple(tab for page in MENU for tab in page.tabs)

FIRST_TAB = 0
"""The number of the tab at which the menu opens a page."""
LAST_TAB = max(tab.number for tab in TABS)
