"""The costs that Couplings offers. Links store their keys, so a key keeps its formulas."""

from typing import NamedTuple

from aw_ui.settings.model_choice import TITLES, TYPED


class Preset(NamedTuple):
    """In its formulas {p} is the order, and {strike} the mean of the two starts."""

    title: str
    running: str
    terminal: str


PRESETS = {
    "distance": Preset("The distance's own", "|x - y|^{p}", "0"),
    "capped": Preset("Capped gap", "min(|x - y|, 1)", "0"),
    "product": Preset("Product", "x*y", "0"),
    "exchange": Preset("Exchange option", "0", "max(x - y, 0)"),
    "basket": Preset("Call on a basket", "0", "max((x + y)/2 - {strike}, 0)"),
    "better": Preset("The better of two", "0", "max(x, y)"),
}
COST_TITLES = {key: preset.title for key, preset in PRESETS.items()} | {TYPED: TITLES[TYPED]}

MOMENTS = 20
"""A link counts the map's time in this many parts of the horizon."""
