"""Cut a formula into tokens, and settle what the grammar alone cannot."""

import re
from collections.abc import Collection, Iterator

from lark import Token

from aw_core.errors import FormulaError
from aw_core.models.vocabulary import FUNCTIONS, NAME, STATE_NAMES, SUPERSCRIPTS

MAX_LENGTH = 500
MAX_BRACKETS = 20

_PATTERNS = {
    "SPACE": r"[\s\u200b\u2060\ufeff]+",
    "NUMBER": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?|[½¼¾]",
    "STATE": r"[xX]_\{t\}|[xX]\(t\)",
    "NAME": NAME.pattern,
    "SUPERSCRIPT": rf"⁻?[{SUPERSCRIPTS}]+",
    "POWER": r"\^|\*\*",
    "COMPARE": r"[<>]=?|[≤≥⩽⩾]",
    "PLUS": r"\+",
    "MINUS": r"[-−–]",
    "TIMES": r"[*·⋅×∗∙]",
    "OVER": r"[/÷∕]",
    "ROOT": "√",
    "OPEN": r"[(\[{]",
    "CLOSE": r"[)\]}]",
    "BAR": r"[|∣]",
    "COMMA": ",",
    "OTHER": ".",
}
_SCANNER = re.compile("|".join(f"(?P<{kind}>{rule})" for kind, rule in _PATTERNS.items()))
_GREEK_FACTOR = re.compile(r"([µ\u0370-\u03ff](?:_[A-Za-z0-9]+|[0-9₀-₉]*))")
_PARTNERS = {"(": ")", "[": "]", "{": "}"}
_OPERAND_ENDS = {"NUMBER", "NAME", "STATE", "SUPERSCRIPT", "CLOSE", "BAR_CLOSE"}


def tokenise(text: str, declared: Collection[str]) -> Iterator[Token]:
    """Yield the tokens of `text`, each with its place. Names in `declared` are never split."""
    if len(text) > MAX_LENGTH:
        reason = f"A formula may have at most {MAX_LENGTH} characters. Shorten it."
        raise FormulaError(reason, text[: MAX_LENGTH + 30], MAX_LENGTH)
    return _pair_brackets(text, _scan(text, declared))


def _scan(text: str, declared: Collection[str]) -> Iterator[Token]:
    for match in _SCANNER.finditer(text):
        kind, word, start = str(match.lastgroup), match.group(), match.start()
        if kind == "OTHER":
            advice = "Compare with <, <=, > or >=." if word in "=!≠" else "Remove it."
            raise FormulaError(f"{word!r} has no meaning in a formula. {advice}", text, start)
        if kind == "NAME":
            # People write σx and 2πt for products, but kx could be a name.
            for part in [word] if word in declared else filter(None, _GREEK_FACTOR.split(word)):
                yield Token(_kind_of_word(part), part, start_pos=start)
                start += len(part)
        elif kind != "SPACE":
            yield Token(kind, word, start_pos=start)


def _kind_of_word(word: str) -> str:
    return "FUNCTION" if word in FUNCTIONS else "STATE" if word in STATE_NAMES else "NAME"


def _pair_brackets(text: str, tokens: Iterator[Token]) -> Iterator[Token]:
    """Check that brackets pair up, and decide which bars open and which close."""
    opened: list[Token] = []
    after_operand = False
    for token in tokens:
        place = token.start_pos or 0
        if token.type == "BAR":
            closes = after_operand and opened and opened[-1].type == "BAR_OPEN"
            if after_operand and not closes and text[place + 1 :].lstrip()[:1] in tuple("+-−–"):
                reason = "These bars can be read in two ways. Write abs(...) instead."
                raise FormulaError(reason, text, place)
            token = token.update(type="BAR_CLOSE" if closes else "BAR_OPEN")

        if token.type in ("OPEN", "BAR_OPEN"):
            opened.append(token)
            if len(opened) > MAX_BRACKETS:
                reason = f"Brackets may be nested at most {MAX_BRACKETS} deep. Remove some."
                raise FormulaError(reason, text, place)
        elif token.type == "BAR_CLOSE":
            opened.pop()
        elif token.type == "CLOSE" and (
            not opened or _PARTNERS.get(opened.pop().value) != token.value
        ):
            reason = f"This {token.value!r} has no partner. Check the brackets before it."
            raise FormulaError(reason, text, place)

        after_operand = token.type in _OPERAND_ENDS
        yield token

    if opened:
        reason = f"This {opened[-1].value!r} is never closed. Close it or remove it."
        raise FormulaError(reason, text, opened[-1].start_pos or 0)
