"""The pages of the app, in the order of the menu, with their scripts."""

from aw_ui.settings.scenario import Scenario

PAGES = {
    "Explore": "app.py",
    "Why adapted?": "pages/why_adapted.py",
    "Couplings": "pages/couplings.py",
    "Transformations": "pages/transformations.py",
    "Schemes": "pages/schemes.py",
    "Model uncertainty": "pages/model_uncertainty.py",
    "Your data": "pages/your_data.py",
    "Paper figures": "pages/paper_figures.py",
}
ONE_MODEL = {"Transformations", "Schemes", "Your data"}
"""The pages that have no use for the perturbed model."""


def ignores_sidebar(page: str, scenario: Scenario) -> bool:
    """Whether the open tab has examples of its own, on a page whose other tabs use the models."""
    if (page, scenario.tab) == ("Schemes", 2):
        return scenario.stepped == "example"
    return (page, scenario.tab) in {("Schemes", 1), ("Transformations", 2)}


def borrows_sidebar(page: str, scenario: Scenario) -> bool:
    """Whether the open tab uses the reference model, on a page that otherwise has no sidebar."""
    return page == "Your data" and scenario.tab > 0 and scenario.against == "model"
