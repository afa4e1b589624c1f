"""The pages of the app, in the order of the menu, with their scripts."""

PAGES = {
    "Explore": "app.py",
    "Why adapted?": "pages/why_adapted.py",
    "Couplings": "pages/couplings.py",
    "Transformations": "pages/transformations.py",
    "Schemes": "pages/schemes.py",
    "Model uncertainty": "pages/model_uncertainty.py",
    "Paper figures": "pages/paper_figures.py",
}
