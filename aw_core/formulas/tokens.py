"""Cut a formula into tokens, and settle what the grammar alone cannot.

Plain text, LaTeX and NumPy's spellings all become the same tokens. A declared name is never
split or respelled, whatever else it could mean.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator

from lark import Token

from aw_core.errors import FormulaError
from aw_core.formulas import delays
from aw_core.formulas.vocabulary import (
    DIFFERENTIALS,
    FUNCTIONS,
    LETTERS,
    NAME,
    SECOND_STATE_NAMES,
    SHORTHANDS,
    STATE_NAMES,
    SUPERSCRIPTS,
    spelled_out,
)

# Formulas arrive in links, so their size is bounded: well above any that a person would type.
MAX_LENGTH = 500
MAX_BRACKETS = 20

_END = "(?![A-Za-z])"
_SIZE = r"(?:\\(?:left|right|[bB]igg?[lr]?)\s*)?"
_FONT = r"\\(?:mathrm|mathit|operatorname|text|textit)\s*"
_INDEX = rf"_\{{\s*(?:{_FONT}\{{\w+\}}|\\?\w+)\s*\}}|_{_FONT}\{{\w+\}}|_\\[A-Za-z]+"
_RAISED = rf"⁻?[{SUPERSCRIPTS}]+"
SPACING = rf"\\[,;:! ]|\\(?:q?quad|displaystyle){_END}|[$~\u200b\u2060-\u2062\ufeff]"
"""What LaTeX and word processors put between symbols."""

_PATTERNS = {
    "SPACE": rf"\s+|{SPACING}",
    "INDICATOR": r"1_|\\(?:mathbb|mathbbm|mathbf|mathds)\s*(?:\{[1I]\}|[1I])_?"
    r"|(?:I|χ|\\chi)_(?=\{[^}]*(?:[<>≤≥]|\\[lg][et]))",
    "NUMBER": r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?|[½¼¾]",
    "STATE": r"[xX]_\{t\}|[xX]\(t\)|[xX]\\left\(t\\right\)",
    "PREFIXED": r"(?:np|jnp|numpy|math|Math|torch|sympy)\.[A-Za-z]\w*",
    "NAME": NAME.pattern,
    "SUPERSCRIPT": _RAISED,
    "POSITIVE": r"\^\{\+\}|\^\+(?![\w.(\[{|\\√])|⁺",
    "POWER": r"\^|\*\*",
    "COMPARE": rf"[<>]=?|[≤≥⩽⩾]|\\[lg](?:eqslant|eq|e|t){_END}",
    "PLUS": r"\+",
    "MINUS": r"[-−–]",
    "TIMES": rf"[*·⋅×∗∙]|\\(?:cdot|times|ast){_END}",
    "OVER": rf"[/÷∕]|\\div{_END}",
    "ROOT": rf"[√∛]|\\sqrt{_END}(?:\s*\[\s*[1-9][0-9]?\s*\]|(?!\s*\[))",
    "FRACTION": rf"\\[dtc]?frac{_END}",
    "OPEN": rf"{_SIZE}(?:[(\[]|\\?\{{)",
    "CLOSE": rf"{_SIZE}(?:[)\]]|\\?\}})",
    "BAR_OPEN": rf"\\left\s*(?:\||\\vert{_END})|{_SIZE}\\lvert",
    "BAR_CLOSE": rf"\\right\s*(?:\||\\vert{_END})|{_SIZE}\\rvert",
    "BAR": rf"{_SIZE}(?:[|∣]|\\vert{_END})",
    "COMMA": ",",
    "ACCENTED": r"\\(?:bar|overline|hat|tilde)(?:\s*\{\s*\\?\w+\s*\}|\s*\\[A-Za-z]+|\s+[A-Za-z])",
    "COMMAND": rf"{_FONT}\{{\s*[^\W\d_]\w*\s*\}}|\\log_(?:2|\{{2\}}|\{{10\}})"
    r"|\\[A-Za-z]+(?:_(?:[0-9]+|[A-Za-z]))?",
    "OTHER": ".",
}
_SCANNER = re.compile("|".join(f"(?P<{kind}>{rule})" for kind, rule in _PATTERNS.items()))
_PAIR_STATE = r"[xXyY](?:_\{[tT]\}|\([tT]\)|\\left\([tT]\\right\)|_[tT]|ₜ)"
_PAIR_SCANNER = re.compile(
    rf"(?P<PAIR_STATE>{_PAIR_STATE}|[xXyY](?=[xXyY]+(?![A-Za-z0-9])))|{_SCANNER.pattern}"
)
"""For costs, which have no parameters: there xy can only be a product."""
_INDICATOR_END = re.compile(r"(?:\b1|\{[1I]\})_\{(?:\\\{)?[^{}]*(?:\\\})?\}$")
_GREEK_FACTOR = re.compile(r"([µ\u0370-\u03ff](?:_[A-Za-z0-9]+|[0-9₀-₉]*))")
_STATE_FACTOR = re.compile(r"(?<=[A-Za-z0-9])([xX](?:_t|ₜ))$")
_STYLED = re.compile("[\U0001d400-\U0001d7ffℎℯⅆⅇ]")
_FUNCTION_POWER = re.compile(rf"\s*(?:(?:\^|\*\*)\s*(?:[{{(]-?[0-9]+[}})]|-?[0-9]+)|{_RAISED})")
_OPENING = re.compile(rf"(?:{_FUNCTION_POWER.pattern})?\s*{_SIZE}[(\[{{]")
_RELATIONS = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", r"\le": "<=", r"\ge": ">="}
_RELATIONS |= {r"\lt": "<", r"\gt": ">"}
_PARTNERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_BARE_ARGUMENT = {"NUMBER", "NAME", "STATE", "EULER", "SUPERSCRIPT", "POWER", "FRACTION", "ROOT"}

OPERAND_ENDS = {"NUMBER", "NAME", "STATE", "EULER", "SUPERSCRIPT", "POSITIVE", "CLOSE", "BAR_CLOSE"}
NESTING = {"OPEN": 1, "BAR_OPEN": 1, "CLOSE": -1, "BAR_CLOSE": -1}


def tokenise(text: str, declared: Collection[str], *, pair: bool = False) -> list[Token]:
    """The tokens of `text`, each with its place. With `pair`, y is a state as well as x."""
    check_length(text)
    scanner = _Scanner(text, declared, pair=pair)
    delays.refuse_subscripts(scanner.text, declared)
    for state in "xXyY" if pair else "xX":
        delays.refuse_arguments(scanner.text, state, usual_factor=state.islower())
    tokens = list(_pair_brackets(text, scanner.tokens()))
    return _bracket_bare_arguments(text, tokens)


def check_length(text: str) -> None:
    if len(text) > MAX_LENGTH:
        reason = f"A formula may have at most {MAX_LENGTH} characters. Shorten it."
        raise FormulaError(reason, text[: MAX_LENGTH + 30], MAX_LENGTH)


def span(token: Token) -> tuple[int, int]:
    """Where a token starts and ends in its text."""
    return token.start_pos or 0, token.end_pos or 0


def unstyled(text: str, declared: Collection[str]) -> str:
    """The text with plain letters for 𝑥, 𝜎 and 𝟙. Every character keeps its place."""

    def plain(part: str) -> str:
        if part in declared or spelled_out(part) in map(spelled_out, declared):
            return part
        return _STYLED.sub(lambda letter: unicodedata.normalize("NFKC", letter.group()), part)

    def word(match: re.Match[str]) -> str:
        whole = match.group()
        return whole if whole in declared else "".join(map(plain, _GREEK_FACTOR.split(whole)))

    return re.sub(rf"{NAME.pattern}|\d", word, text) if _STYLED.search(text) else text


def _token(kind: str, value: str, start: int, end: int) -> Token:
    return Token(kind, value, start_pos=start, end_pos=end)


class _Scanner:
    """One pass over a formula."""

    def __init__(self, text: str, declared: Collection[str], *, pair: bool) -> None:
        self.pattern = _PAIR_SCANNER if pair else _SCANNER
        self.states = STATE_NAMES | SECOND_STATE_NAMES | {"Yt"} if pair else STATE_NAMES
        self.typed = text
        self.text = unstyled(text, declared)
        self.declared = declared
        self.spellings = set(map(spelled_out, declared))
        self.place = 0

    def take(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        if match := re.compile(pattern).match(self.text, self.place):
            self.place = match.end()
        return match

    def tokens(self) -> Iterator[Token]:
        while match := self.take(self.pattern):
            kind, word, start = str(match.lastgroup), match.group(), match.start()
            if kind == "INDICATOR" and word in self.declared:
                kind = "NAME"
            if kind == "SPACE":
                continue
            found = list(self.read(kind, word, start))
            yield from found
            if found[-1].type == "FUNCTION" and (raised := self.take(_FUNCTION_POWER)):
                yield _token("SUPERSCRIPT", raised.group().strip().strip("^*{}() "), *raised.span())
            if kind == "CLOSE" and _INDICATOR_END.search(self.text[: self.place]):
                self.take(r"\s*\((?:[xX](?:_t)?|t)\)")  # Its argument, and no factor.
            if kind == "FRACTION":
                for _ in range(2):  # \frac12 is a half.
                    if digit := self.take(r"\s*[0-9]"):
                        yield _token("NUMBER", digit.group()[-1], *digit.span())

    def read(self, kind: str, word: str, start: int) -> Iterator[Token]:
        match kind:
            case "OTHER":
                raise FormulaError(self.why_meaningless(word, start), self.typed, start)
            case "NAME":
                yield from self.words(word, start)
                return
            case "PAIR_STATE":
                kind = "STATE"
            case "PREFIXED" | "COMMAND":
                kind, word = self.command(word, start)
            case "ACCENTED":
                accent, *_, stem = re.findall(r"\w+", word)
                kind, word = "NAME", f"{stem}_{accent.replace('overline', 'bar')}"
            case "COMPARE":
                word = _RELATIONS.get(word[:3], word)
            case "ROOT":
                word = re.sub(r"\D", "", word) or ("3" if word == "∛" else "2")
            case "OPEN" | "CLOSE":
                word = word[-1]
            case "BAR" | "BAR_OPEN" | "BAR_CLOSE":
                word = "|"
        yield _token(kind, word, start, self.place)

    def why_meaningless(self, character: str, place: int) -> str:
        if character == "=" and re.search(r"\w\(.*,\s*[A-Za-z_]{2,}\s*$", self.text[:place]):
            advice = "Give a function's arguments in order, without their names."
        elif character == "=" and re.search(r"d\s*\S", self.text[:place]):
            advice = "Give a whole equation to SDE.parse, or keep the coefficient alone."
        elif character == "_":
            advice = "A subscript follows its name at once, as in X_t^2."
        elif character in "=!≠":
            advice = "Compare with <, <=, > or >=, and leave out any left-hand side."
        elif character == "&":
            advice = "Multiply conditions to join them, as in (x > 0)*(x < 1)."
        elif character == "%":
            advice = "Write a percentage as a decimal, as in 0.05."
        else:
            advice = "Remove it."
        return f"{character!r} has no meaning in a formula. {advice}"

    def is_declared(self, word: str) -> bool:
        return spelled_out(word) in self.spellings

    def index(self) -> str:
        """A subscript in LaTeX's braces, if one follows, as the end of a name."""
        found = self.take(_INDEX)
        return "_" + re.findall(r"\w+", found.group()[1:])[-1] if found else ""

    def words(self, word: str, start: int) -> Iterator[Token]:
        # People write σx, 2πt and aX_t for products, but kx could be a name.
        parts = [word] if word in self.declared else list(filter(None, _GREEK_FACTOR.split(word)))
        if parts[-1] == "_":
            parts[-2:] = ["".join(parts[-2:])]
        if parts[-1].endswith("_") and not self.is_declared(parts[-1]):
            self.place -= 1
            index = self.index()
            self.place += not index
            parts[-1] = parts[-1][:-1] + (index or "_")
        if not self.is_declared(parts[-1]):
            parts[-1:] = filter(None, _STATE_FACTOR.split(parts[-1]))
        for part in parts[:-1]:
            yield _token(self.kind_of(part, last=False), part, start, start + len(part))
            start += len(part)
        yield _token(self.kind_of(parts[-1], last=True), parts[-1], start, self.place)

    def kind_of(self, word: str, *, last: bool) -> str:
        if word in FUNCTIONS or word in self.states:
            return "FUNCTION" if word in FUNCTIONS else "STATE"
        if self.is_declared(word):
            return "NAME"
        if word in SHORTHANDS and last and (opening := _OPENING.match(self.text, self.place)):
            # H^2 (1 - x) is more likely a parameter than a step.
            return "NAME" if word == "H" and _FUNCTION_POWER.match(opening.group()) else "FUNCTION"
        return {"e": "EULER", "Xt": "STATE"}.get(word, "NAME")

    def command(self, word: str, start: int) -> tuple[str, str]:
        """The kind and the plain spelling of \\kappa, \\operatorname{sign} or np.exp."""
        prefixed, in_font = not word.startswith("\\"), bool(re.match(_FONT + r"\{", word))
        if prefixed or in_font:
            name = re.findall(r"\w+", word)[-1]
        else:
            name = re.sub(r"[_{}]", "", word[1:]) if word.startswith(r"\log_") else word[1:]
            name = name.removeprefix("var")
        if name in FUNCTIONS or (name in SHORTHANDS and not (in_font and self.is_declared(name))):
            return "FUNCTION", name
        if name == "e" and (prefixed or not self.is_declared(name)):
            return "EULER", name
        if name == "pi" or in_font or (not prefixed and name.split("_")[0] in {*LETTERS, "ell"}):
            name += self.index()
            return "STATE" if name in self.states else "NAME", name
        reason = f"{word} is not supported. Build it from functions such as exp, log, sqrt and max."
        raise FormulaError(reason, self.typed, start)


def _pair_brackets(text: str, tokens: Iterator[Token]) -> Iterator[Token]:
    """Check that brackets pair up, and decide which bars open and which close."""
    opened: list[Token] = []
    after_operand = False
    for token in tokens:
        place, end = span(token)
        if token.type == "BAR":
            closes = after_operand and opened and opened[-1].type == "BAR_OPEN"
            if after_operand and not closes and text[end:].lstrip()[:1] in tuple("+-−–"):
                reason = "These bars can be read in two ways. Write abs(...) instead."
                raise FormulaError(reason, text, place)
            token = _token("BAR_CLOSE" if closes else "BAR_OPEN", "|", place, end)

        if token.type in ("OPEN", "BAR_OPEN"):
            opened.append(token)
            if len(opened) > MAX_BRACKETS:
                reason = f"Brackets may be nested at most {MAX_BRACKETS} deep. Remove some."
                raise FormulaError(reason, text, place)
        elif token.type in NESTING and (not opened or _PARTNERS[opened.pop().value] != token.value):
            reason = f"This {token.value!r} has no partner. Check the brackets before it."
            raise FormulaError(reason, text, place)

        after_operand = token.type in OPERAND_ENDS
        yield token

    if opened:
        reason = f"This {opened[-1].value!r} is never closed. Close it or remove it."
        raise FormulaError(reason, text, opened[-1].start_pos or 0)


def _bracket_bare_arguments(text: str, tokens: list[Token]) -> list[Token]:
    """Read LaTeX's \\sin 2\\pi t as sin(2πt): the argument runs to the next operator or bracket."""
    for index in reversed(range(len(tokens) - 1)):
        if tokens[index].type != "FUNCTION" or text[span(tokens[index])[0]] != "\\":
            continue
        first = end = index + 1 + (tokens[index + 1].type == "SUPERSCRIPT")
        depth = 0
        for token in tokens[first:]:
            grouped = token.type == "BAR_OPEN" or (token == "{" and end > first)
            if not (depth or grouped or token.type in _BARE_ARGUMENT) or token in DIFFERENTIALS:
                break
            depth += NESTING.get(token.type, 0)
            end += 1
        if end > first:
            left, right = span(tokens[first])[0], span(tokens[end - 1])[1]
            tokens.insert(end, _token("CLOSE", ")", right, right))
            tokens.insert(first, _token("OPEN", "(", left, left))
    return tokens
