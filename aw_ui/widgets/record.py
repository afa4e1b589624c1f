"""What a chart was computed from, as a JSON file that goes with its CSV."""

import json
import re
from contextlib import suppress
from dataclasses import fields
from typing import Any

from aw_core.distance.settings import Settings
from aw_core.errors import AWError
from aw_core.plots.export import described
from aw_ui.settings import links
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets.menu import borrows_sidebar

_OWN_MODELS = ("Why adapted?", "Your data", "Paper figures")
"""The pages that ignore the sidebar's models and its simulation."""

_SIMULATION = [field.name for field in fields(Settings)]


def record(scenario: Scenario, page: str, address: str, chart: str, caption: str) -> str:
    """The models, the settings and the seed, with the link that draws the chart again."""
    words = re.sub(r":[a-z]+\[(.*?)\]", r"\1", caption)
    entries: dict[str, Any] = {"page": page, "chart": chart, "caption": words}
    entries |= {"link": f"{address}?{links.write(scenario)}", "seed": scenario.seed}
    if page not in _OWN_MODELS or borrows_sidebar(page, scenario):
        for role, name in (("reference", "mu"), ("perturbed", "nu")):
            # Some charts are drawn although a model, which they do not use, is refused.
            with suppress(AWError):
                entries[role] = described(getattr(scenario, name))
        entries["simulation"] = {name: getattr(scenario, name) for name in _SIMULATION}
    entries["controls"] = {n: getattr(scenario, n) for n in KINDS if n not in _SIMULATION}
    return json.dumps(entries, indent=2, ensure_ascii=False, default=str) + "\n"
