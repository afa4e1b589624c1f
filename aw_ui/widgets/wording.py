"""The library's sentences name Python's arguments. The app's must name its own controls."""

from collections.abc import Callable
from typing import Any

from aw_core.formats import percent
from aw_core.notes import Message, Term
from aw_core.simulation.schemes import AUTO, SCHEMES

_TITLES = {AUTO: "Automatic"} | {name: scheme.title for name, scheme in SCHEMES.items()}

WORDS: dict[str, str | Callable[[Any], str]] = {
    "scheme": lambda name: f"“{_TITLES[name]}”",
    "ask_for_rtol": "choose an accuracy under Refine, on Explore",
    "budget_spent": lambda rtol: (
        f"Refine stopped at the app's limit on work, short of ±{percent(rtol)}"
    ),
    "raise_budget": "Ask for less, or go further with the lines under Python",
    "unused_sizes": "Refine chooses its own steps and paths",
    "give_in_params": "give it another name, to make it a parameter",
    "declare_in_params": "",
    "pass_x0": "or leave it out and use the slider for the start",
    "not_markov": "“With memory”",
    "samples": {"X": "the first set", "Y": "the second set", "X and Y": "both sets"}.__getitem__,
    "transposed": lambda shape: (
        f"was read as {shape[0]:,} paths of {shape[1]:,} times, but looks the other way round. "
        "Flip it above."
    ),
    "raise_resolution": "In Python, a higher resolution makes it smaller",
    "c0": "c₀",
}
"""For the key of each `Term`: the app's words, or a function from its value to them."""


def in_app_words(sentence: str) -> str:
    """A note or the message of an error, with each term replaced by its control."""
    text = "".join(map(_reworded, Message(sentence).parts))
    return text[:1].upper() + text[1:] if sentence[:1].isupper() else text


def _reworded(part: str) -> str:
    words = WORDS.get(part.key, part) if isinstance(part, Term) else part
    return words if isinstance(words, str) else words(getattr(part, "value", None))
