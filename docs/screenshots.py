"""Take the README's screenshots."""

from pathlib import Path

from aw_ui.settings import links
from aw_ui.settings.scenario import Scenario
from tests.support.browser import chromium, serving, visit

SHOTS = {
    "explore": ("", Scenario(), "light"),
    "why_adapted": ("why_adapted", Scenario(tab=1), "dark"),
    "model_uncertainty": ("model_uncertainty", Scenario(tab=1), "light"),
}

with serving() as server, chromium() as browser:
    for name, (address, scenario, theme) in SHOTS.items():
        url = f"{server.url}/{address}?{links.write(scenario)}"
        page = visit(browser, url, color_scheme=theme)
        page.screenshot(path=Path(__file__).with_name("images") / f"{name}.png")
