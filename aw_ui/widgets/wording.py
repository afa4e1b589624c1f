"""The library's sentences name Python's arguments. The app's must name its own controls."""

import re

from aw_core.simulation.schemes import AUTO, SCHEMES

_TITLES = {AUTO: "Automatic"} | {name: scheme.title for name, scheme in SCHEMES.items()}

# Whole phrases, because a user may well call a parameter `budget`.
_PHRASES = {
    r"ask for an accuracy with rtol": "choose an accuracy under Refine, on Explore",
    r"The work budget of \S+ steps did not reach rtol = (\d[\d.e-]*\d)": lambda found: (
        f"Refine stopped at the app's limit on work, short of ±{100 * float(found[1]):g}%"
    ),
    r"Raise the budget, or ask for less": "Ask for less, or go further with the lines under Python",
    r"steps and paths were not used: rtol chooses both": "Refine chooses its own steps and paths",
    r"give it a value in params": "give it another name, to make it a parameter",
    r"; declare them in params": "",
    r"or pass x0": "or leave it out and use the slider for the start",
    r"markov=False(?= allows)": "“With memory”",
    r"(?<=The paths of )X and Y(?= look)": "both sets",
    r"(?:^|(?<= of ))([XY])(?= look non-| depends on| differ\.| has \S+ rows)": lambda found: (
        f"{'the' if found.start() else 'The'} {'first' if found[1] == 'X' else 'second'} set"
    ),
    r"has (\S+) rows and (\S+) columns, and its paths seem to run down.*\.T\.": (
        r"was read as \1 paths of \2 times, but looks the other way round. Flip it above."
    ),
    r"(?<=With )c0(?= =)|(?<=Choose )c0(?= below)": "c₀",
    rf"(?:(?<=scheme )|(?<=took )|(?<=' or ))'({'|'.join(_TITLES)})'|'({AUTO})'(?= [a-z]+[sdk] )": (
        lambda found: f"“{_TITLES[found[1] or found[2]]}”"
    ),
}


def in_app_words(sentence: str) -> str:
    """A note or an error of the library, with each argument replaced by its control."""
    for phrase, replacement in _PHRASES.items():
        sentence = re.sub(phrase, replacement, sentence)  # type: ignore[call-overload]
    return sentence
